import assert from "node:assert/strict";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { promisify } from "node:util";
import * as vite from "vite";
import webpack from "webpack";
import { root } from "../../../scripts/lib/paths.mjs";
import { launchChromium } from "../../support/browser.mjs";
import { freePort } from "../../support/processes.mjs";
import { Workbench } from "../browser/support/workbench.mjs";
import { serve } from "../serve/server.mjs";
import { openPage, serveFolder } from "./browser.mjs";
import { testAssistedEditor, testEditor } from "./editor.mjs";
import { testBundledElement, testElementOptions, testScriptedElement, testSeveralElements } from "./element.mjs";
import { ANSWER, createProject, output, serveFederation, tool } from "./project.mjs";

/** Flags that scripts may rely on. Add to the list; never take from it. */
const FLAGS =
  `data source bind base encoding format quiet spreadsheet-safe strict run strategy no-optimise verify partial
  allow limit endpoint header timeout max-rows batch-size concurrency help version output
  port host server-name cors max-queries max-seconds max-request-bytes workers
  config no-config cache no-cache max-age cache-size refresh offline wait report`.split(/\s+/);

const versionOf = (name) => JSON.parse(readFileSync(join(root, name, "package.json"), "utf8")).version;

describe("the packed package, in a project outside the checkout", () => {
  const project = createProject();
  const inProject = (...parts) => join(project.folder, ...parts);
  let packed;
  let browser;

  before(async () => {
    const args = ["pack", "--json", "--ignore-scripts", "--pack-destination", project.folder];
    [packed] = JSON.parse(await output("npm", args, root));
    await project.install([`./${packed.filename}`]);
    browser = await launchChromium();
  });
  after(async () => {
    await browser?.close();
    project.remove();
  });

  async function assertRunsInPageAndWorker(t, url) {
    const page = await openPage(t, browser, url);
    const answers = await page.evaluate((endpoints) => globalThis.run(endpoints), await serveFederation(t));
    assert.deepEqual(answers, { page: ANSWER, worker: ANSWER });
  }

  test("holds the build and the licences, and no sources", () => {
    const others = packed.files.map(({ path }) => path).filter((path) => !/^(web\/dist\/|README)/.test(path));
    assert.deepEqual(others.sort(), ["LICENSE-APACHE", "LICENSE-MIT", "package.json"]);
  });

  test("credits the crates inside the WebAssembly modules, and the command line's library", () => {
    const file = join(project.folder, "node_modules/tributary-sparql/web/dist/THIRD-PARTY-NOTICES.txt");
    const notices = readFileSync(file, "utf8");
    assert.match(notices, /^oxrdf \d\S+: MIT OR Apache-2.0/m);
    assert.match(notices, /^geo \d\S+: MIT OR Apache-2.0/m);
    assert.match(notices, /^smol-toml \d\S+: BSD-3-Clause\n\nCopyright/m);
    assert.match(notices, /Permission is hereby granted/);
    assert.doesNotMatch(notices, /^spareval /m);
  });

  test("runs a federated query in Node", async (t) => {
    const endpoints = JSON.stringify(await serveFederation(t));
    assert.equal(await output(process.execPath, ["node.js", endpoints], project.folder), `${ANSWER}\n`);
  });

  test("installs the command, with all its flags", async () => {
    const command = inProject("node_modules/.bin/tributary");
    assert.equal(await output(command, ["--version"]), `${versionOf(".")}\n`);
    const help = await output(command, ["--help"]);
    assert.deepEqual(
      FLAGS.filter((flag) => !help.includes(`--${flag}`)),
      [],
    );
  });

  test("reads a project's settings with no library installed", async () => {
    writeFileSync(inProject("settings.toml"), 'prefixes.mine = "urn:mine:"');
    const args = ["query", "SELECT (mine:a AS ?a) {}", "-f", "tsv", "--config", inProject("settings.toml")];
    assert.equal(await output(inProject("node_modules/.bin/tributary"), args), "?a\n<urn:mine:a>\n");
    assert.ok(!existsSync(inProject("node_modules/smol-toml")));
  });

  test("serves the workbench and an endpoint, with no build and one copy of the engine", async (t) => {
    const main = inProject("node_modules/.bin/tributary");
    const { origin } = await serve(t, [], { main, cwd: project.folder, input: '<urn:a> <urn:p> "served" .' });
    const workbench = new Workbench(await browser.newPage());
    t.after(() => workbench.page.close());
    await workbench.page.goto(origin);
    assert.match(await workbench.run(), /Complete/);
    assert.match((await workbench.rows()).join(), /served/);
    assert.deepEqual(
      packed.files.filter(({ path }) => /workbench\/.*\.wasm$/.test(path)),
      [],
    );
  });

  test("runs from a plain module script, even if the server does not know .wasm", async (t) => {
    const origin = await serveFolder(t, project.folder, { ".html": "text/html", ".js": "text/javascript" });
    await assertRunsInPageAndWorker(t, `${origin}/plain/index.html`);
  });

  for (const file of ["tributary.wasm", "geometry.wasm"]) {
    test(`says so if ${file} is missing, and tries again`, async (t) => {
      const page = await openPage(t, browser, `${await serveFolder(t, project.folder)}/plain/index.html`);
      await page.route(`**/${file}`, (route) => route.fulfill({ status: 404 }), { times: 1 });
      const endpoints = await serveFederation(t);
      const run = () =>
        page.evaluate((urls) => globalThis.run(urls).catch((e) => `${e.code}: ${e.message}`), endpoints);
      assert.match(await run(), new RegExp(`^load-failed: .*${file}.*404`));
      assert.equal((await run()).page, ANSWER);
    });
  }

  test("fetches the geometry module only for a query that needs it", async (t) => {
    const page = await openPage(t, browser, `${await serveFolder(t, project.folder)}/plain/index.html`);
    const modules = [];
    page.on("request", (request) => modules.push(...(request.url().match(/[\w-]+\.wasm$/) ?? [])));
    await page.evaluate(async () => {
      const { execute } = await import("/node_modules/tributary-sparql/web/dist/index.js");
      await (await execute("SELECT (<http://www.w3.org/2005/xpath-functions/math#pi>() AS ?pi) {}")).toArray();
    });
    assert.ok(modules.includes("tributary.wasm") && !modules.includes("geometry.wasm"), String(modules));
  });

  test("runs under Vite's development server", async (t) => {
    const address = { host: "127.0.0.1", port: await freePort() };
    const server = await vite.createServer({
      root: project.folder,
      logLevel: "silent",
      server: address,
      optimizeDeps: { entries: "bundled/index.html" },
    });
    t.after(() => server.close());
    await server.listen();
    await assertRunsInPageAndWorker(t, `${server.resolvedUrls.local[0]}bundled/index.html`);
  });

  test("runs when built by Vite, with no warning", async (t) => {
    const customLogger = vite.createLogger("silent");
    const warnings = [];
    customLogger.warn = customLogger.warnOnce = (message) => warnings.push(message);
    await vite.build({ root: inProject("bundled"), customLogger, logLevel: "warn" });
    assert.deepEqual(warnings, []);
    await assertRunsInPageAndWorker(t, `${await serveFolder(t, inProject("bundled/dist"))}/index.html`);
  });

  test("runs when built by webpack, with no warning", async (t) => {
    // The only warning expected is about the size of the WebAssembly file.
    const settings = { mode: "production", context: project.folder, entry: "./bundled/main.js", performance: false };
    const stats = await promisify(webpack)({ ...settings, output: { path: inProject("webpack") } });
    assert.equal(stats.toString("errors-warnings").replace(/webpack .*compiled successfully/, ""), "");
    cpSync(inProject("bundled/index.html"), inProject("webpack/index.html"));
    await assertRunsInPageAndWorker(t, `${await serveFolder(t, inProject("webpack"))}/index.html`);
  });

  describe("the custom element", () => {
    test("comes from another origin in one script tag, and keeps to itself", (t) =>
      testSeveralElements(t, browser, project.folder));

    test("can be driven by a script, and asks before it contacts an endpoint that the data names", (t) =>
      testScriptedElement(t, browser, project.folder));

    test("honours or refuses each option, and keeps its keys from the page's shortcuts", (t) =>
      testElementOptions(t, browser, project.folder));

    test("runs when built by Vite", async (t) => {
      await vite.build({ root: inProject("embedded"), logLevel: "silent" });
      await testBundledElement(t, browser, inProject("embedded/dist"));
    });
  });

  test("passes publint", async () => {
    assert.match(await tool("publint", ["run", "--strict", packed.filename], project.folder), /All good|Suggestions/);
  });

  test("passes are-the-types-wrong", async () => {
    await tool("attw", [packed.filename, "--profile", "esm-only", "--no-definitely-typed"], project.folder);
  });

  describe("with CodeMirror installed too", () => {
    const install = (names) => project.install(names.map((name) => `${name}@${versionOf(`node_modules/${name}`)}`));
    before(() => install(["@codemirror/lint", "@codemirror/state", "@codemirror/view"]));

    test("has lost nothing from its public interface", async () => {
      assert.equal(await tool("tsc", [], project.folder), "");
    });

    test("lints an editor", async (t) => {
      await vite.build({ root: inProject("editor"), logLevel: "silent" });
      await testEditor(t, await openPage(t, browser, `${await serveFolder(t, inProject("editor/dist"))}/index.html`));
    });

    test("colours, completes and labels, once the program has the packages for those", async (t) => {
      await install(["@codemirror/autocomplete", "@codemirror/language", "@lezer/highlight"]);
      await vite.build({ root: inProject("assisted"), logLevel: "silent" });
      await testAssistedEditor(
        await openPage(t, browser, `${await serveFolder(t, inProject("assisted/dist"))}/index.html`),
      );
    });
  });
});
