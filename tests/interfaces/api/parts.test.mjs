// A part of the engine that is called before it is loaded is an error, so each case starts from nothing.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { gzipSync } from "node:zlib";
import { Execution } from "../../../web/dist/core/execution.js";
import { Core } from "../../../web/dist/core/instance.js";
import { compileModule } from "../../../web/dist/core/module.js";
import { ALL_PARTS } from "../../../web/dist/core/parts.js";
import { modulesLoadedBy } from "../../support/fresh-engine.mjs";
import { A, B, C } from "../../support/mock-network.mjs";

const JOIN = `SERVICE <${A}> { ?s :name ?n } SERVICE <${B}> { ?s :age ?age }`;
const APART = `SERVICE <${A}> { ?s :name ?n } SERVICE <${B}> { ?t :age ?age }`;
const run = (query, options = "{}") => `run(${JSON.stringify(query)}, ${options})`;
const DOCUMENT = '{ fetch: async () => new Response("<urn:s> <urn:p> 1, 2 .") }';
const XML = `{ fetch: async () => new Response('<sparql xmlns="http://www.w3.org/2005/sparql-results#"><head><variable name="o"/></head>' +
  '<results><result><binding name="o"><uri>http://example.org/a</uri></binding></result></results></sparql>') }`;
const STORE = `{ data: { match: (s) => [{ termType: "Quad", subject: s, predicate: s, object: s, graph: { termType: "DefaultGraph" } }] } }`;

describe("loads only what it uses", { concurrency: 2 }, () => {
  for (const [expression, value, parts] of [
    [run(`SELECT ?n { ${JOIN} FILTER(?age > 40 && isLiteral(?n)) }`), ['n="Alan"'], []],
    [run('SELECT ?n { ?s :name ?n FILTER REGEX(?n, "l") }', `{ sources: ["${A}"] }`), ['n="Alan"'], []],
    [run(`SELECT ?n { ${JOIN} FILTER REGEX(?n, STR(?age) + 0) }`), [], ["regex", "rewrites"]],
    [run(`SELECT ?n { ${JOIN} FILTER(STRLEN(?n) + ?age = 45) }`), ['n="Alan"'], ["functions", "rewrites"]],
    [
      run("SELECT ?n { VALUES ?n { 1 } FILTER(<http://www.w3.org/2005/xpath-functions/math#sin>(?n) > 0) }"),
      ["n=1"],
      ["functions"],
    ],
    [run("SELECT (:f(1) AS ?v) {}", '{ functions: { "http://example.org/f": ([a]) => a } }'), ["v=1"], ["functions"]],
    [run('SELECT ?n { VALUES ?n { "a"@en-GB } FILTER(LANG(?n) = "en-GB") }'), ['n="a"@en-gb'], ["functions"]],
    [
      '(await T.diagnose("ASK { ?s <urn:q> ?o }", { data: { text: "<urn:s> <urn:p> 1 ." } })).isEmpty',
      true,
      ["diagnosis", "documents", "local", "rewrites"],
    ],
    [run(`SELECT (MAX(?age) AS ?m) { ${JOIN} }`), ["m=41"], ["rewrites", "sorting"]],
    [run(`SELECT ?n { ${APART} FILTER(STR(?s) = STR(?t) && ?age = 41) }`), ['n="Alan"'], ["rewrites"]],
    // Only the plan for a refused nested SERVICE has this tie.
    [
      run(`SELECT ?n { SERVICE <${A}> { ?s :name ?n SERVICE <${B}> { ?t :age 41 } FILTER(STR(?s) = STR(?t)) } }`),
      ['n="Alan"'],
      ["rewrites"],
    ],
    [run(`SELECT ?n { ${APART} FILTER(?age < ?n) }`), [], ["local", "paging", "rewrites"]],
    [run(`SELECT ?s { VALUES ?age { 41 } SERVICE <${B}> { ?s :age ?age } }`), ["s=:alan"], ["paging"]],
    [run("SELECT ?n { ?s :name ?n ; :age 41 }", `{ sources: ["${A}", "${B}"] }`), ['n="Alan"'], ["sources"]],
    [
      run("SELECT ?o { :ada (:knows|:age)+ ?o }", `{ sources: ["${A}", "${B}"] }`),
      ["o=:alan", "o=36", "o=41"],
      ["local", "sources"],
    ],
    [`(await ${run("DESCRIBE :alan", `{ sources: ["${B}"] }`)}).length`, 1, ["describe"]],
    [`(await ${run(`SELECT * { SERVICE <${C}> { ?s :likes ?o } }`, '{ verify: "always" }')}).length`, 5, ["paging"]],
    [run("SELECT ?o { ?s ?p ?o }", '{ local: ":a :p 1 ." }'), ["o=1"], ["documents", "local"]],
    [run("SELECT ?o { :a :a ?o }", STORE), ["o=:a"], ["documents", "local", "sources"]],
    [
      run("SELECT ?m { SERVICE <http://e.example/a.ttl> { SELECT (MAX(?o) AS ?m) { ?s ?p ?o } } }", DOCUMENT),
      ["m=2"],
      ["documents", "local", "sorting"],
    ],
    [run(`SELECT ?o { SERVICE <${A}> { ?s ?p ?o } }`, XML), ["o=:a"], ["xml"]],
    ['(await T.load({ text: "<urn:s> <urn:p> 1 ." })).size', 1, ["documents"]],
    ['T.format("ask{}")', "ASK {}\n", ["editing"]],
    ['(await T.analyse("ASK {}")).diagnostics', [], ["editing", "rewrites"]],
    ['await (await T.execute("SELECT (1 AS ?a) {}")).serialise("csv")', "a\r\n1\r\n", ["writers"]],
    [`(await T.diagnose("ASK { SERVICE <${A}> { ?s ?p ?o } }", { fetch })).isEmpty`, false, ["diagnosis", "rewrites"]],
  ]) {
    test(expression, async () => {
      const modules = [...parts.map((part) => `tributary-${part}.wasm`), "tributary.wasm"];
      assert.deepEqual(await modulesLoadedBy(expression), { value, modules });
    });
  }
});

test("preload loads everything", async () => {
  assert.equal((await modulesLoadedBy("T.preload()")).modules.length, ALL_PARTS.length + 2);
});

test("each function of the grammar has its part loaded", async () => {
  const grammar = readFileSync(new URL("../../../crate/syntax/src/keywords.rs", import.meta.url), "utf8");
  const functions = [...grammar.matchAll(/\("(\w+)", Call\(.*\), (\d), /g)];
  assert.ok(functions.length > 50);
  const module = await compileModule();
  for (const [, name, fewest] of [...functions, ["", "<http://www.w3.org/2001/XMLSchema#integer>", 1]]) {
    const query = `SELECT (${name}(${Array(Number(fewest)).fill('"1"')}) AS ?v) {}`;
    const execution = new Execution(await Core.start(module), query, {}, {});
    assert.equal((await execution.next()).rows, 1, query);
    execution.abort();
  }
});

describe("a function whose part is not loaded says so, and works once it is", () => {
  const run = (core) => new core.Run("ASK {}", {}, { fetch });
  const request = { query: "", position: 0, hasData: false };
  for (const [part, call] of [
    ["editing", (core) => core.parse("ASK {}", {})],
    ["editing", (core) => core.analyse("ASK {}", {}, false)],
    ["editing", (core) => core.format("ASK {}", {})],
    ["editing", (core) => core.assist("completeSyntax", request, {}, () => null)],
    ["documents", (core) => core.gunzip(gzipSync("text"), "a.gz", 100)],
    ["documents", (core) => run(core).addQuads("")],
    ["diagnosis", (core) => new core.Investigation("ASK {}", {}, { fetch })],
    ["writers", (core) => new core.Serialiser("csv", "select", [], {}, false)],
  ]) {
    test(String(call), async () => {
      const core = await Core.start(await compileModule());
      const message = `the engine's part "${part}" was used before it was loaded`;
      assert.throws(() => core.call(call), { code: "internal-error", message });
      await core.parts.load(part);
      assert.doesNotThrow(() => core.call(call));
    });
  }
});

test("a part that cannot be fetched fails its query, and is tried again", async () => {
  const query = run(`SELECT (MAX(?age) AS ?m) { ${JOIN} }`);
  const { value } = await modulesLoadedBy(`{
    await T.wasmMemoryBytes();
    const { compile } = WebAssembly;
    WebAssembly.compile = () => Promise.reject(new Error("offline"));
    const code = await ${query}.catch((error) => error.code);
    WebAssembly.compile = compile;
    return [code, await ${query}];
  }`);
  assert.deepEqual(value, ["load-failed", ["m=41"]]);
});
