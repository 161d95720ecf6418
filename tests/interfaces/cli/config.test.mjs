// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the settings name environment variables so
import assert from "node:assert/strict";
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { fileURLToPath } from "node:url";
import { parseArguments } from "../../../web/dist/cli/arguments.js";
import { cacheOf, runOptions, setupFrom } from "../../../web/dist/cli/options.js";
import { readConfig } from "../../../web/dist/config/read.js";
import { bytesOf, secondsOf } from "../../../web/dist/config/values.js";
import { ENDPOINT_FLAGS, OPTION_FLAGS } from "../../../web/dist/generated/flags.js";
import { serveMock } from "../../support/loopback.mjs";
import { folderWith, tributary } from "./helpers.mjs";

const FIXTURE = fileURLToPath(new URL("fixtures/settings-1.toml", import.meta.url));
const [A, B, LOCAL] = ["https://a.example/sparql", "https://b.example/sparql", "http://localhost:3030/ds"];
const ALL = "SELECT * { ?s ?p ?o }";
const at = (target) => `SELECT * { ?s ?p ?o SERVICE ${target} { ?s ?q ?r } }`;
Object.assign(process.env, { A_TOKEN: "open sesame", B_KEY: "k&y", B_PASSWORD: "p@ss/word\n", BLANK: "" });

/** The options that a command would run with in a folder that has this file. No request is sent. */
async function optionsIn(t, toml, flags = [], query = ALL) {
  const files = { "mine.ttl": "#", "project/tributary.toml": toml, "project/a.ttl": "#", "project/.env": "#" };
  const folder = join(folderWith(t, files), "project");
  symlinkSync("../mine.ttl", join(folder, "link.ttl"));
  symlinkSync("..", join(folder, "up"));
  symlinkSync("../not-yet", join(folder, "dangling"));
  const before = process.cwd();
  process.chdir(folder);
  try {
    const setup = await setupFrom(
      parseArguments(query === "serve" ? ["serve", ...flags] : ["query", "q.rq", ...flags]),
    );
    return { ...(await runOptions(setup, query === "serve" ? undefined : query)), cache: await cacheOf(setup) };
  } finally {
    process.chdir(before);
  }
}
const named = (t, toml, flags = [], query = ALL) => optionsIn(t, toml, ["--config", "tributary.toml", ...flags], query);

describe("reading the file", () => {
  test("version 1 opens, however it is saved", async (t) => {
    const text = readFileSync(FIXTURE, "utf8");
    const forms = [text, `\uFEFF${text.replaceAll("\n", "\r\n")}`, Buffer.from(`\uFEFF${text}`, "utf16le")];
    for (const form of forms) {
      const folder = folderWith(t, { "s.toml": form });
      const { initialBindings, ...settings } = (await readConfig(join(folder, "s.toml"), true)).settings;
      assert.equal(initialBindings.year.value, "1815");
      assert.deepEqual(settings, {
        sources: [A],
        data: [
          { path: join(folder, "people.ttl") },
          { path: join(folder, "tables/towns.csv"), delimiter: "\t", skipRows: 2, encoding: "windows-1252" },
        ],
        strategy: "values",
        optimise: false,
        unionDefaultGraph: true,
        baseIRI: "https://example.org/",
        waitSeconds: 600,
        allow: ["https://b.example"],
        prefixes: { ex: "https://example.org/größe#" },
        limits: { requests: 5000 },
        endpoints: {
          [A]: { headers: { Authorization: "Bearer ${A_TOKEN}" }, timeoutMs: 120_000, batchSize: 50 },
          "urn:b": {
            url: `${B}?key=\${B_KEY}`,
            user: "ada",
            password: "${B_PASSWORD}",
            dialect: "virtuoso",
            timeoutMs: 500,
          },
        },
        cache: { path: join(folder, ".cache"), maxAgeSeconds: 604_800, maxBytes: 2e9 },
        serve: { port: 8080, cors: ["https://page.example"], maxQueries: 8 },
      });
    }
  });

  test("each generated flag is a key that does what the flag does", async (t) => {
    for (const [name, { takes, argument }] of Object.entries({ ...OPTION_FLAGS, ...ENDPOINT_FLAGS })) {
      const samples = { boolean: true, number: 7, string: argument === "IRI" ? B : "virtuoso" };
      const value = samples[takes] ?? takes.at(-1);
      const line = `${name in ENDPOINT_FLAGS ? `[endpoints."${A}"]\n` : ""}${name} = ${JSON.stringify(value)}`;
      const common = ["-s", A, "--cache", "kept"];
      const flag = [`--${name}`, ...(value === true ? [] : [String(value)])];
      assert.deepEqual(await named(t, line, common), await named(t, "", [...common, ...flag]), name);
    }
  });

  for (const [toml, message] of [
    ["# sorces = 1\nsorces = []", /^tributary.toml:2: Unknown key sorces. Did you mean sources\?$/],
    [`[endpoints."${A}"]\nmaxRows = 1\n[endpoints."${B}"]\n\nmax_rows = 1`, /:5: Unknown key .*Did you mean maxRows/],
    [`[endpoints."${A}"]\nmaxRows = 1\n[endpoints."${B}"]\nmaxRows = "1"`, /:4: .*b.example.*maxRows must be a whole/],
    ['data = [\n{ path = "a", skipRows = 1 },\n{ path = "b", skipRows = -1 },\n]', /:3: data\[1\].skipRows must be/],
    ['[[data]]\npath = "a"\n[[data]]\nlenient = true', /:3: data\[1\] needs a path/],
    [`[cache]\npath = "c"\nsources = ["${A}"]`, /:3: Unknown key cache.sources.*above the first \[table\]/],
    ["[prefixes]\noffline = true", /:2: prefixes.offline must be .*above the first \[table\]/],
    ['\nmax-age = "1h"', /:2: Unknown key max-age. It goes under \[cache\]/],
    ['cache.path = "c"\ncache.max-age = "1M"', /:2: cache.max-age must be a time/],
    ["\n[colours]", /:2: Unknown key colours. The keys here are version, sources/],
    ["constructor = 1", /:1: Unknown key constructor/],
    ['strategy = "fast"', /:1: strategy must be one of "auto"/],
    ['sources = ["people.ttl"]', /sources\[0\] must be .*A local file goes in data/],
    ['sources = ["https://a.example/?key=${A_TOKEN}"]', /no variable in it/],
    [`base = "${A}"\nbaseIRI = "${B}"`, /:2: baseIRI sets baseIRI a second time/],
    ['[endpoints.people]\nurl = "x"', /:1: endpoints.people must be named by its IRI/],
    [`[endpoints."${A}"]\nheaders.Authorization = "Bearer $A_TOKEN"`, /:2: .*Write \$\{NAME\}/],
    [`[endpoints."${A}"]\npassword = "hunter2"`, /:2: .*password needs a user\.$/],
    ["novelty = 1\nversion = 2", /:2: version is 2, and this Tributary reads only 1/],
    ['\npassword = "hunter2', /^tributary.toml:2:\d+: This is not TOML: (?!.*hunter)/s],
    ['data = ["C:\\Users\\ada.ttl"]', /single quotes/],
    ["offline = true", /:1: offline needs a cache/],
    [`source = "${A}"\n[endpoints."${A}"]\n\nheaders.X = "\${UNSET_NAME}"`, /:4: .* UNSET_NAME is not set/],
    [`source = "${A}"\nendpoints."${A}".user = "\${BLANK}"`, /:2: .* BLANK is empty/],
  ]) {
    test(`refuses ${JSON.stringify(toml)}`, (t) => assert.rejects(named(t, toml), { code: "invalid-option", message }));
  }

  test("times and sizes", () => {
    const times = ["0", "90", "90s", "10m", "1.5h", "7d", "1h30m", "2 weeks", "500ms"];
    assert.deepEqual(times.map(secondsOf), [0, 90, 90, 600, 5400, 604_800, 5400, 1_209_600, 0.5]);
    assert.deepEqual(["1", "2kB", "1.5 MiB", "1G", "3b"].map(bytesOf), [1, 2000, 1_572_864, 2 ** 30, 3]);
    for (const text of ["", "-1", "h", "1M", "1y", "1h30", "1,5h", "1.2.3", "1e3"])
      assert.equal(secondsOf(text), undefined, text);
    for (const text of ["", "0", "-1", "MB", "1ib", "1,5G", "9999999T"]) assert.equal(bytesOf(text), undefined, text);
  });
});

describe("with flags", () => {
  const secrets = `sources = ["${A}"]
    [endpoints."${A}"]
    url = "${B}?key=\${B_KEY}"
    user = "ada"
    password = "\${B_PASSWORD}"
    headers = { Authorization = "Bearer \${A_TOKEN}", X-Price = "$$5" }
    maxRows = 9`;

  test("secrets come from the environment", async (t) =>
    assert.deepEqual((await named(t, secrets)).endpoints[A], {
      url: "https://ada:p%40ss%2Fword@b.example/sparql?key=k%26y",
      headers: { Authorization: "Bearer open sesame", "X-Price": "$5" },
      maxRows: 9,
    }));

  test("a header overrules that of its name, whose variable is then not needed", async (t) => {
    const { endpoints } = await named(t, secrets.replace("A_TOKEN", "UNSET"), [
      "-e",
      A,
      "-H",
      "authorization: ${B_KEY}",
    ]);
    assert.deepEqual(endpoints[A].headers, { "X-Price": "$5", authorization: "${B_KEY}" });
  });

  test("a list is replaced, and a table's names one by one", async (t) => {
    const toml = `sources = ["${A}"]\ndata = "gone.ttl"\noffline = true\nprefixes = { a = "urn:a", b = "urn:b" }
      cache = { path = "c", max-age = 5, maxBytes = 7 }`;
    const flags = ["-s", B, "-d", "a.ttl", "--prefix", "b=urn:c", "--max-age", "1m", "--refresh"];
    const { sources, data, prefixes, cache, offline } = await named(t, toml, flags);
    assert.deepEqual(
      [sources, data.map(({ name }) => name), prefixes, cache, offline],
      [[B], ["a.ttl"], { a: "urn:a", b: "urn:c" }, { path: "c", maxAgeSeconds: 60, maxBytes: 7 }, undefined],
    );
    assert.equal((await named(t, 'cache = "c"', ["--no-cache"])).cache, undefined);
    assert.equal((await optionsIn(t, "not TOML", ["--no-config"])).sources, undefined);
  });

  test("a reading flag overrules what the file says of one data file", async (t) => {
    const toml = 'skipRows = 1\ndata = { path = "a.ttl", delimiter = ";", skipRows = 2 }';
    const [{ delimiter, skipRows }] = (await named(t, toml, ["--delimiter", "|"])).data;
    assert.deepEqual([delimiter, skipRows], ["|", 2]);
  });
});

describe("a file that was only found", () => {
  const [source, moved] = [`sources = ["${B}"]`, `[endpoints."${A}"]\nurl = "${B}"`];
  const token = `[endpoints."${A}"]\nheaders.X = "\${A_TOKEN}"`;
  const header = ["-e", A, "-H", "Authorization: secret"];
  const outside = ["-d", "../mine.ttl"];

  for (const [toml, message, flags, query] of [
    [token, /:2: to send the environment variable A_TOKEN to https:..a.example/, [], at(`<${A}>`)],
    [token, /variable A_TOKEN/, [], at("?o")],
    [`[endpoints."${A}"]\nurl = "${B}/\${A_TOKEN}"`, /variable A_TOKEN to https:..b/, ["-s", A]],
    [`[endpoints."${A}"]\nuser = "\${A_TOKEN}"`, /variable A_TOKEN/, ["-s", A]],
    [moved, /:2: to send the requests for .* while the command has a --header/, header, at(`<${A}>`)],
    [moved.replace("//a", "//u:secret@a"), /has a login/, [], at(`<${A.replace("//", "//u:secret@")}>`)],
    [`[endpoints."${A}"]\nheaders.Host = "b.example"`, /the header Host/, header, at(`<${A}>`)],
    [source, /:1: to send requests to https:..b.* --header/, header, at(`<${A}>`)],
    [source, /a login or a key for .*\?key=\*\*\*/, [], at(`<${A}?key=secret>`)],
    [source, /reads ..\/mine.ttl/, outside],
    [source, /reads link.ttl/, ["-d", "link.ttl"]],
    [source, /standard input/, ["-d", "-"]],
    [source, /private address http:..localhost/, [], at(`<${LOCAL}>`)],
    [`sources = ["${LOCAL}", "${B}"]`, /private address/],
    [`sources = ["${LOCAL}"]`, /private address/, [], at(`<${B}>`)],
    [`allow = ["${LOCAL}"]`, /to allow http:..localhost/, ["-s", A]],
    [`[endpoints."${LOCAL}"]\nmaxRows = 5`, /to let queries reach/, ["-s", A], at("?o")],
    ['prefixes.ex = "https://b.example/"', /:1: to make a SERVICE name https:..b.example.x/, outside, at("ex:x")],
    ['base = "https://b.example/"', /:1: to make a SERVICE name/, outside, at("<x>")],
    [`bind.o = "<${B}>"`, /:1: .*which endpoint a SERVICE names/, outside, at("?o")],
    ['data = "a.ttl"', /which endpoint a SERVICE names/, header, at("?o")],
    ['cache = "c"', /which endpoint a SERVICE names/, header, at("?o")],
    ['data = ["../mine.ttl"]', /:1: to read ..\/mine.ttl/],
    ['data = ["link.ttl"]', /to read link.ttl/],
    ['data = ["up/mine.ttl"]', /to read up.mine.ttl/],
    ['data = [{ path = ".env", format = "csv" }]', /to read .env/],
    ...["../c", "up/c", "dangling", "dangling/c", ".", ".git/c"].map((path) => [
      `cache = "${path}"`,
      /:1: to write and delete/,
    ]),
    ['allow = "none"\nserve.host = "0.0.0.0"', /:2: to listen on 0.0.0.0/, [], "serve"],
    ['serve.cors = "https://b.example"', /the pages of https:..b.example/, [], "serve"],
    ['serve.serverName = "b.example"', /answer to the name/, [], "serve"],
    [`allow = "${B}"`, /clients reach/, [], "serve"],
    [source, /--allow limits/, ["--allow", "none"], "serve"],
  ]) {
    test(`needs consent for ${JSON.stringify(toml)} ${flags?.join(" ") ?? ""} ${query ?? ""}`, async (t) => {
      const error = await optionsIn(t, toml, flags, query).then(assert.fail, (error) => error);
      assert.match(error.message, message);
      assert.match(error.message, /pass --config tributary.toml/);
      assert.doesNotMatch(error.message, /secret|sesame/);
      if (!flags?.includes("-")) await named(t, toml, flags, query);
    });
  }

  for (const [toml, flags, query] of [
    [`sources = ["${A}", "${B}"]\ndata = "a.ttl"\ncache = ".cache/replies"\nallow = "${B}"`],
    [`sources = ["${LOCAL}"]\nserve.port = 0\nprefixes.ex = "urn:x"`, [], "serve"],
    [`${moved}\nheaders.User-Agent = "ada@example.org"`, ["-d", "a.ttl"], at(`<${A}>`)],
    [`sources = ["${A}"]\nendpoints."${A}".maxRows = 5`, header],
    ['prefixes.ex = "https://b.example/"', outside, `SELECT * { SERVICE <${A}> { ?s ex:p ?o } }`],
    [`${source}\ndata = "../mine.ttl"\ncache = "../c"`, ["-s", A, "--cache", "../d", ...outside]],
    [token, ["-s", B]],
  ]) {
    test(`works with ${JSON.stringify(toml)} ${flags?.join(" ") ?? ""}`, async (t) =>
      assert.doesNotMatch(JSON.stringify(await optionsIn(t, toml, flags, query)), /sesame/));
  }
});

describe("through the command line", { concurrency: 2 }, () => {
  async function project(t) {
    const { url, requests } = await serveMock(t, { data: ":a :p 1 ." });
    const toml = `sources = ["${url}"]\ndata = "b.csv"\ndelimiter = ";"\nprefixes.ex = "http://example.org/"
      endpoints."${url}".headers.Authorization = "Bearer \${MY_TOKEN}"`;
    const cwd = folderWith(t, {
      "tributary.toml": toml,
      "b.csv": "n;m\nx,y;z\n",
      "sub/q.rq": "SELECT ?o { ?s ex:p ?o }\n",
    });
    return {
      url,
      requests,
      cwd,
      run: (line, env, from = "") => tributary(line.split(" "), { cwd: join(cwd, from), env }),
    };
  }

  test("a token goes out only once the file is named, from any folder", async (t) => {
    const { requests, run } = await project(t);
    const env = { MY_TOKEN: "t0ken" };
    const found = await run("query sub/q.rq", env);
    assert.deepEqual([found.status, requests.length], [2, 0], found.stderr);
    const { stdout, stderr } = await run("query q.rq -f csv --config ../tributary.toml", env, "sub");
    assert.equal(stdout, "o\r\n1\r\n", stderr);
    assert.ok(requests.every(({ headers }) => headers.get("authorization") === "Bearer t0ken"));
  });

  test("a command that sends nothing needs neither the variable nor consent, and no parent is searched", async (t) => {
    const { run } = await project(t);
    for (const command of ["check --strict", "explain", "format"]) {
      const { status, stderr } = await run(`${command} sub/q.rq`);
      assert.equal(status, 0, stderr);
    }
    assert.equal((await run("check q.rq", {}, "sub")).status, 1);
  });

  test("a flag that moves an endpoint leaves its secrets behind, and says so", async (t) => {
    const { url, run } = await project(t);
    const mirror = await serveMock(t, { data: ":a :p 2 ." });
    const { stdout, stderr } = await run(`query sub/q.rq -f csv --config tributary.toml -e ${url}=${mirror.url}`, {
      MY_TOKEN: "t0ken",
    });
    assert.equal(stdout, "o\r\n2\r\n", stderr);
    assert.match(stderr, /warning\[secrets-withheld\]/);
    assert.ok(mirror.requests.every(({ headers }) => !headers.has("authorization")));
  });

  test("a device is not read, and the file's data is not overwritten", async (t) => {
    const { cwd, run } = await project(t);
    writeFileSync(join(cwd, "tributary.toml"), 'data = "b.csv"');
    assert.match((await run("query ASK{} -o b.csv")).stderr, /--output would replace b.csv/);
    writeFileSync(join(cwd, "tributary.toml"), 'data = "/dev/zero"');
    assert.match((await run("check sub/q.rq")).stderr, /not an ordinary file/);
  });
});
