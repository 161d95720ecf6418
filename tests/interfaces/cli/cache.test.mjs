// The cache as a researcher meets it: through the command, across processes, kills and bad disks.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { existsSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { filesUnder } from "../../../scripts/lib/folders.mjs";
import { seededRandom } from "../../interop/corpora/harness/random.mjs";
import { PREFIXES, times } from "../../support/example-data.mjs";
import { serveMock } from "../../support/loopback.mjs";
import { storeOf, textReply } from "../../support/mock-endpoint.mjs";
import { silence } from "../../support/mock-network.mjs";
import { square } from "../api/helpers.mjs";
import { folderWith, MAIN, outcomeOf, start, tributary } from "./helpers.mjs";

const SIZE = 1500;
const PEOPLE = storeOf(times(SIZE, (i) => `:p${i} :home :t${i} ; :age ${i % 90} .`));
const TOWNS = storeOf(times(SIZE, (i) => `:t${i} :name "Town ${i}" ; :size ${i * 7} .`));
const BATCHES = ["--strategy", "values", "-e", "urn:towns", "--batch-size", "25"];

const joined = (head = "*", more = "", tail = "") => `${PREFIXES}SELECT ${head} {
  SERVICE <urn:people> { ?person :home ?town ; :age ?age } SERVICE <urn:towns> { ?town :name ?name } ${more} } ${tail}`;

/** Two endpoints and a folder. `lab.before` sees each request first. */
async function labFor(t, towns = {}) {
  const cwd = folderWith(t);
  let reports = 0;
  const lab = { cwd, before: () => undefined };
  const before = (request) => lab.before(request);
  const mocks = [await serveMock(t, { store: PEOPLE, before }), await serveMock(t, { store: TOWNS, before, ...towns })];
  const argsOf = (query, flags) => [
    "query",
    query,
    "-f",
    "csv",
    "-e",
    `urn:people=${mocks[0].url}`,
    "-e",
    `urn:towns=${mocks[1].url}`,
    ...flags,
  ];
  return Object.assign(lab, {
    mocks,
    argsOf,
    files: () => filesUnder(join(cwd, "kept")),
    requests: () => mocks.flatMap(({ requests }) => requests),
    rowsSent: () => lab.requests().reduce((sum, { rows = 0 }) => sum + rows, 0),
    start: (query, flags) => start(argsOf(query, flags), { cwd }),
    async run(query, flags = [], status = 0) {
      const path = join(cwd, `${++reports}.json`);
      const outcome = await outcomeOf(lab.start(query, [...flags, "--report", path]));
      assert.equal(outcome.status, status, outcome.stderr);
      const report = JSON.parse(readFileSync(path, "utf8"));
      const total = (key) => report.endpoints.reduce((sum, each) => sum + each[key], 0);
      return { ...outcome, report, digest: report.answer?.digest, bytes: total("bytes"), requests: total("requests") };
    },
    /** Runs a query with the cache until `isTime` holds at some request, which gets no reply. */
    async kill(query, flags, isTime, delayMs) {
      const child = lab.start(query, [...CACHE, ...flags]);
      lab.before = () => {
        if (!isTime()) return undefined;
        setTimeout(() => child.kill("SIGKILL"), delayMs);
        return silence();
      };
      await outcomeOf(child);
      lab.before = () => undefined;
      assert.equal(child.signalCode, "SIGKILL");
    },
  });
}
const CACHE = ["--cache", "kept"];
const lines = (text) => text.trim().split("\r\n").slice(1);

describe("with --cache", { concurrency: 2 }, () => {
  test("ten small edits fetch next to nothing, and a new clause only its own rows", async (t) => {
    const lab = await labFor(t);
    const first = await lab.run(joined("?person ?name", "", "ORDER BY ?name LIMIT 1000"), CACHE);
    const all = times(SIZE, (i) => ({ i, age: i % 90, name: `Town ${i}` }));
    const names = (rows) => rows.map(({ name }) => name).sort();
    for (const [query, expected] of [
      [joined("?name"), names(all)],
      [joined("?name", "", "ORDER BY ?name LIMIT 5"), names(all).slice(0, 5)],
      [joined("?name", "", "ORDER BY DESC(?name) LIMIT 3 OFFSET 1"), names(all).slice(-4, -1)],
      [joined("?age ?name"), all.map(({ age, name }) => `${age},${name}`)],
      [joined("DISTINCT ?age"), times(90, String)],
      [joined("(COUNT(*) AS ?n)"), [String(SIZE)]],
      [joined("?loud", "BIND(UCASE(?name) AS ?loud)"), names(all).map((name) => name.toUpperCase())],
      [joined("?name", "FILTER(?age > 80)"), names(all.filter(({ age }) => age > 80))],
      [joined("?name", 'FILTER(STRENDS(?name, "77"))'), names(all.filter(({ i }) => i % 100 === 77))],
      [joined("?name").replaceAll("?name", "?label").replaceAll("?town", "?x"), names(all)],
    ]) {
      const { stdout, bytes } = await lab.run(query, CACHE);
      assert.deepEqual(lines(stdout).sort(), expected.sort(), query);
      assert.ok(bytes < first.bytes * 0.05, `${bytes} of ${first.bytes} bytes for ${query}`);
    }
    const before = lab.requests().length;
    const { stdout } = await lab.run(joined("?size", "SERVICE <urn:towns> { ?town :size ?size }"), CACHE);
    assert.equal(lines(stdout).length, SIZE);
    const repeats = lab
      .requests()
      .slice(before)
      .filter(({ query, rows }) => rows > 1 && !query.includes("size"));
    assert.deepEqual(repeats, []);
  });

  for (const [name, query, flags, towns] of [
    ["a join in many batches", joined(), BATCHES, {}],
    ["a capped endpoint", `${PREFIXES}SELECT * { SERVICE <urn:towns> { ?town ?p ?o } }`, [], { cap: 100 }],
  ]) {
    test(`${name}, killed at 80%, fetches at most 30% again`, async (t) => {
      const lab = await labFor(t, towns);
      const whole = await lab.run(query, flags);
      const rows = lab.rowsSent();
      await lab.kill(query, flags, () => lab.rowsSent() >= rows * 1.8, 150);
      const rerun = await lab.run(query, [...CACHE, ...flags]);
      assert.equal(rerun.digest, whole.digest);
      assert.ok(rerun.bytes <= whole.bytes * 0.3, `${rerun.bytes} of ${whole.bytes} bytes`);
      t.diagnostic(`${Math.round((100 * rerun.bytes) / whole.bytes)}% of the bytes`);
    });
  }

  test("a run is replayed with the servers gone, and what is not kept fails, SILENT or not", async (t) => {
    const lab = await labFor(t);
    const first = await lab.run(joined(), CACHE);
    assert.match(first.stderr, /Nothing came from the cache/);
    const sent = lab.requests().length;
    lab.before = () => Promise.reject(new Error("The connection breaks."));
    const replay = await lab.run(joined(), [...CACHE, "--offline"]);
    assert.equal(replay.digest, first.digest);
    assert.match(replay.stderr, /0 requests.* came from the cache; the oldest part is \d+ seconds? old. Complete/);
    const miss = await lab.run(
      joined("*", "SERVICE SILENT <urn:towns> { ?town :mayor ?who }"),
      [...CACHE, "--offline"],
      3,
    );
    assert.match(miss.stderr, /error\[not-kept\].*mayor/);
    assert.equal(lab.requests().length, sent);
  });

  test("--refresh and --max-age fetch again, and the commands list and clear what is kept", async (t) => {
    const lab = await labFor(t);
    const cache = async (...args) => await tributary(["cache", ...args, ...CACHE], { cwd: lab.cwd });
    const patternsAt = async () => {
      const { entries } = JSON.parse((await cache("list", "-f", "json")).stdout);
      return [...new Set(entries.filter(({ kind }) => kind === "pattern").map(({ endpoint }) => endpoint))];
    };
    const first = await lab.run(joined(), CACHE);
    for (const flags of [["--refresh"], ["--max-age", "1ms"]]) {
      assert.ok((await lab.run(joined(), [...CACHE, ...flags])).bytes > first.bytes * 0.9, flags[0]);
    }
    assert.match(
      (await cache("list")).stdout,
      /^endpoint +kind +rows.* pattern +1,500 .*name.*\nkept holds \d+ items: [\d,]+ rows, [\d.]+ kB\.\n$/s,
    );
    assert.equal((await patternsAt()).length, 2);
    await cache("clear", "urn:towns");
    assert.equal((await patternsAt()).length, 1);
    await lab.run(joined(), [...CACHE, "--offline"], 3);
    writeFileSync(join(lab.cwd, "kept/notes"), "mine");
    assert.match((await cache("clear")).stderr, /^Cleared .* kept holds nothing/);
    assert.deepEqual(lab.files(), [join(lab.cwd, "kept/notes")]);
  });

  test("kills at random points, and two processes at once, change no answer", async (t) => {
    const lab = await labFor(t);
    const { digest } = await lab.run(joined(), BATCHES);
    const { pick } = seededRandom(process.env.TRIBUTARY_SEED ?? "kills");
    for (let round = 0; round < 4; round++) {
      const last = lab.requests().length + pick([1, 2, 3, 5, 8, 11]);
      await lab.kill(joined(), BATCHES, () => lab.requests().length >= last, pick([0, 1, 2, 3]));
    }
    const both = await Promise.all([BATCHES, ["--refresh"]].map((flags) => lab.run(joined(), [...CACHE, ...flags])));
    // Another text, so that it is put together from the parts.
    const offline = await lab.run(joined("*", "FILTER(BOUND(?name))"), [...CACHE, "--offline"]);
    for (const run of [...both, offline]) assert.deepEqual([run.digest, run.report.warnings], [digest, []]);
  });

  test("a damaged, cut or newer file is fetched again, and never gives rows", async (t) => {
    const lab = await labFor(t);
    const { digest } = await lab.run(joined(), CACHE);
    const changed = (change) => (file) => {
      const bytes = readFileSync(file);
      change(bytes);
      writeFileSync(file, bytes);
    };
    for (const spoil of [
      changed((bytes) => bytes.fill(bytes[bytes.length >> 1] ^ 1, bytes.length >> 1, (bytes.length >> 1) + 1)),
      (file) => truncateSync(file, readFileSync(file).length >> 1),
      changed((bytes) => bytes.write("tributary cache 9")),
    ]) {
      lab.files().forEach(spoil);
      await lab.run(joined(), [...CACHE, "--offline"], 3);
      const again = await lab.run(joined(), CACHE);
      assert.equal(again.digest, digest);
    }
    assert.equal((await lab.run(joined(), [...CACHE, "--offline"])).digest, digest);
  });

  test("a full disk costs the cache, and not the answer", async (t) => {
    const lab = await labFor(t);
    const { stdout: whole } = await lab.run(joined());
    // A real one, where a user may mount it. Otherwise a limit on the size of files stands in.
    const mount = "mkdir -p kept && mount -t tmpfs -o size=16k none kept";
    const canMount = spawnSync("unshare", ["-rm", "sh", "-c", mount], { cwd: lab.cwd }).status === 0;
    const [program, ...shell] = canMount ? ["unshare", "-rm", "sh", "-c"] : ["sh", "-c"];
    const script = `${canMount ? mount : "ulimit -f 4"} && "$@" > /dev/null && "$@"`;
    const command = [process.execPath, MAIN, ...lab.argsOf(joined(), CACHE)];
    const { status, stdout, stderr } = await outcomeOf(
      spawn(program, [...shell, script, "sh", ...command], { cwd: lab.cwd }),
    );
    assert.equal(status, 0, stderr);
    assert.match(stderr, /warning\[cache-failed\]/);
    assert.deepEqual(lines(stdout).sort(), lines(whole).sort());
  });

  test("no secret is written, and what one login fetched is not another's", async (t) => {
    const { url } = await serveMock(t, { store: TOWNS });
    const cwd = folderWith(t);
    const [login, key] = [url.replace("//", "//ada:hunter1@"), `${url}?key=hunter2`];
    const towns = (target) => `{ SERVICE <${target}> { ?town :size 7 } }`;
    const query = `${PREFIXES}SELECT * { ${[login, key, "urn:a", "urn:b"].map(towns).join(" UNION ")} }`;
    const run = (token, ...flags) => {
      const endpoints = [
        "-e",
        `urn:b=${url}?key=hunter3`,
        "-e",
        `urn:a=${url}`,
        "-H",
        `Authorization: Bearer ${token}`,
      ];
      return tributary(["query", query, ...endpoints, ...CACHE, "--report", "r.json", ...flags], { cwd });
    };
    assert.match((await run("hunter4")).stderr, /^4 rows/m);
    assert.equal((await run("hunter5", "--offline")).status, 3);
    assert.equal((await run("hunter4", "--offline")).status, 0);
    const secrets = new RegExp(`hunter\\d|${btoa("ada:hunter1").slice(0, 12)}`);
    for (const file of filesUnder(cwd)) assert.equal(secrets.exec(readFileSync(file, "latin1"))?.[0], undefined, file);
    assert.doesNotMatch((await tributary(["cache", "list", "-f", "json", ...CACHE], { cwd })).stdout, secrets);
  });

  test("a reader that leaves early still gets what was fetched kept, and a report", async (t) => {
    const lab = await labFor(t);
    const towns = "SERVICE <urn:towns> { ?town :size 7 }";
    // A reply is kept only once its end has been read. Without the order, rows can be printed before that.
    const query = `${PREFIXES}SELECT * { ${towns} { ${square(200)} } } ORDER BY ?town ?a`;
    const child = lab.start(query, [...CACHE, "--report", "r.json"]);
    child.stdout.once("data", () => child.stdout.destroy());
    assert.equal(await new Promise((ended) => child.once("close", ended)), 0);
    assert.ok(existsSync(join(lab.cwd, "r.json")));
    await lab.run(`${PREFIXES}SELECT * { ${towns} }`, [...CACHE, "--offline"]);
  });
});

test("--wait says that it waits while the endpoint is still down", async (t) => {
  let said = "";
  const { url } = await serveMock(t, {
    data: ":a :p 1 .",
    before: () => (/wait/i.test(said) ? undefined : textReply(503, "Down")),
  });
  const child = start(["query", "SELECT * { ?s ?p ?o }", "-s", url, "--wait", "20s", "--quiet"]);
  child.stderr.on("data", (text) => {
    said += text;
  });
  child.stdout.resume();
  assert.equal(await new Promise((ended) => child.once("close", ended)), 0, said);
});
