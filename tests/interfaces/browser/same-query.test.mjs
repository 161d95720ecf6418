// What leaves the page is the same query. Seeded: TRIBUTARY_CASES=n tries that many jobs, and TRIBUTARY_SEED=n one.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { test } from "node:test";
import { inflateRawSync } from "node:zlib";
import { endpointAddresses } from "tributary-sparql/assist";
import { runnerImport } from "vite";
import { root } from "../../../scripts/lib/paths.mjs";
import { parseArguments } from "../../../web/dist/cli/arguments.js";
import { analysisOptions, setupFrom } from "../../../web/dist/cli/options.js";
import { folderWith } from "../cli/helpers.mjs";
import { runSnippets, snippets } from "./support/copied-code.mjs";
import { randomJob, rowsIn, SECRET, seeds, serveEndpoints } from "./support/jobs.mjs";
import { useWorkbench } from "./support/workbench.mjs";

const { open } = useWorkbench();

const sources = ["recipe", "javascript", "command-line", "link"].map((name) =>
  runnerImport(join(root, `www/src/code/${name}.ts`)),
);
const code = Object.assign({}, ...(await Promise.all(sources)).map(({ module }) => module));

const filesOf = (job) => job.files.map(({ name, reading }) => ({ name, reading }));
const contentsOf = (job) => Object.fromEntries(job.files.map(({ name, bytes }) => [name, bytes]));

/** Without the gaps and empty members that mean nothing to the engine. */
const essence = (value) =>
  JSON.parse(JSON.stringify(value), (_, member) =>
    member?.constructor === Object && Object.keys(member).length === 0 ? undefined : member,
  );

async function recipeOf(job, language) {
  const { tuning, ...settings } = job.settings;
  const options = { ...settings, language: settings.language ?? language, endpoints: job.endpoints };
  const recipe = code.recipeOf(
    { query: job.query, options, files: [] },
    {
      addresses: await endpointAddresses(job.query),
      usedEndpoints: Object.keys(job.endpoints),
      isRelayed: () => false,
      files: filesOf(job),
    },
  );
  const variables = Object.fromEntries(Array.from(code.secretsOf(recipe), ([name, { value }]) => [name, value]));
  return { recipe, options, variables };
}

/** What the module passes to `execute`. */
async function callOfJavaScript(javascript, env) {
  const body = javascript.replace(/^import .*\n/gm, "").replace("const result = await execute", "return Array.of");
  return new (async () => {}).constructor("process", "readFile", body)({ env }, () => undefined);
}

/** What the command reads from its standard input and its arguments. */
async function callOfCommand(command, shell, env, folder) {
  const input = `tributary() { printf '%s\\0' "$@"; cat; }\n${command}`;
  const args = execFileSync(shell, { input, env: { ...env, PATH: process.env.PATH }, encoding: "utf8" }).split("\0");
  const inFolder = args.slice(0, -1).map((each, index) => (args[index - 1] === "--data" ? join(folder, each) : each));
  const { data, ...options } = await analysisOptions(await setupFrom(parseArguments(inFolder)));
  const items = data.map(({ bytes, name, ...details }) => ({ ...details, name: name.slice(folder.length + 1) }));
  const query = args.at(-1).replace(/\\u(00..)/g, (_, digits) => String.fromCharCode(Number.parseInt(digits, 16)));
  return [query, { ...options, data: items }];
}

test("code and links hold every option of a job, and none of its secrets", async (t) => {
  const servers = { echo: "http://echo.example", wikibase: "http://wikibase.example/sparql" };
  const defaults = { strategy: "auto", optimise: true, verify: "auto", partial: false };
  for (const seed of seeds(60)) {
    const job = randomJob(seed, servers, "de");
    const { recipe, options, variables } = await recipeOf(job, "de");
    const [javascript, command] = [code.asJavaScript(recipe), code.asCommandLine(recipe)];
    const link = (withKeys) => code.asSharedQuery(recipe, "Title", { withKeys });
    assert.ok(!(javascript + command + JSON.stringify(link(false))).includes(SECRET), `seed ${seed}`);

    const data = filesOf(job).map(({ name, reading }) => ({
      name,
      baseIRI: `file:///${encodeURIComponent(name)}`,
      ...reading,
    }));
    for (const [query, given] of [
      await callOfJavaScript(javascript, variables),
      await callOfCommand(command, seed % 2 ? "sh" : "bash", variables, folderWith(t, contentsOf(job))),
    ]) {
      const expected = { seed, query: job.query, ...options, data };
      assert.deepEqual(essence({ seed, query, ...defaults, ...essence(given) }), essence(expected));
    }

    const withoutLogins = (value) => JSON.parse(JSON.stringify(value).replace(/ada:sesame\d@/g, ""));
    const { endpoints, ...settings } = options;
    const tuning = Object.fromEntries(Object.entries(endpoints).map(([iri, { url, headers, ...rest }]) => [iri, rest]));
    const expected = { seed, title: "Title", query: job.query, settings: { ...settings, tuning }, files: filesOf(job) };
    assert.deepEqual(essence({ seed, ...link(true) }), essence(withoutLogins(expected)));
  }
});

const endpointRecords = (saved) =>
  Object.entries(saved).map(([address, { headers, proxy = "", tuning }]) => {
    const list = Object.entries(headers).map(([name, value]) => ({ name, value }));
    const record = { version: 1, headers: list, proxy, sendCookies: false, alwaysAllow: true, tuning };
    return [`tributary.endpoint.${address}`, JSON.stringify(record)];
  });

/** The tab already names the files, and so reads each in its own way. */
async function rowsOnPage(w, job) {
  for (const { name, bytes } of job.files) {
    await w.drop(name, bytes);
    await w.button(name).waitFor();
  }
  assert.match(await w.run(), /Complete/);
  return rowsIn((await w.download("TSV")).text);
}

for (const seed of seeds(3)) {
  const [author, reader] = seed % 3 ? ["de-DE", "en-GB"] : ["en-GB", "de-DE"];
  test(`job ${seed} gives the same rows on the page in ${author}, as code, and from its link in ${reader}`, async (t) => {
    const job = randomJob(seed, await serveEndpoints(t), author.slice(0, 2));
    const state = { createdAt: 1, editedAt: 1, fromLink: false, closed: false };
    const tab = { version: 2, title: "Job", query: job.query, settings: job.settings, files: filesOf(job), ...state };
    const storage = Object.fromEntries([["tributary.v2.tab.1", JSON.stringify(tab)], ...endpointRecords(job.saved)]);
    const w = await open(t, { locale: author, storage });
    assert.deepEqual(await rowsOnPage(w, job), job.rows);

    const copied = await snippets(w);
    const { variables } = await recipeOf(job, "en");
    for (const name in variables) assert.ok(copied.notes.includes(`${name}: `), name);
    for (const output of await Promise.all(runSnippets(t, copied, contentsOf(job), variables))) {
      assert.deepEqual(rowsIn(output), job.rows);
    }

    await w.button("Share").click();
    const link = () => w.dialog.getByLabel("Share link").inputValue();
    const content = inflateRawSync(Buffer.from((await link()).split("#share=")[1], "base64url"));
    assert.ok(!(copied.javascript + copied.shell + content).includes(SECRET));
    if (content.includes("YOUR_KEY")) await w.dialog.getByLabel("Put the keys in the link").check();
    const own = Object.fromEntries(endpointRecords(job.owned));
    assert.deepEqual(
      await rowsOnPage(await open(t, { url: await link(), locale: reader, storage: own }), job),
      job.rows,
    );
  });
}
