// Every strategy against a real Virtuoso that cuts at 1,000 rows, and a real Oxigraph server.
import assert from "node:assert/strict";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { assertWhole, run, STRATEGIES } from "../support/answers.mjs";
import { PREFIXES, times, turtle } from "../support/example-data.mjs";
import { installOxigraph, loadOxigraph, serveOxigraph } from "../support/oxigraph-server.mjs";
import { CASES, DATA, LARGE } from "./cases.mjs";
import { installVirtuoso, ROW_CAP, serveVirtuoso } from "./virtuoso.mjs";

let folder;
const servers = {};

before(async () => {
  await installVirtuoso();
  await installOxigraph();
  folder = await mkdtemp(join(tmpdir(), "tributary-servers-"));
  const file = join(folder, "data.ttl");
  await writeFile(file, turtle(DATA));
  await loadOxigraph(join(folder, "oxigraph"), file);
  servers.Oxigraph = await serveOxigraph(join(folder, "oxigraph"));
  servers.Virtuoso = await serveVirtuoso(join(folder, "virtuoso"), file);
});

after(async () => {
  await Promise.all(Object.values(servers).map((server) => server.stop()));
  if (folder) await rm(folder, { recursive: true, force: true });
});

describe("Virtuoso, asked directly,", () => {
  async function rowCount(query) {
    const body = new URLSearchParams({ query: PREFIXES + query });
    const reply = await fetch(servers.Virtuoso.url, {
      method: "POST",
      body,
      headers: { accept: "application/sparql-results+json" },
    });
    return (await reply.json()).results.bindings.length;
  }

  test("cuts a reply and says 200", async () => assert.equal(await rowCount("SELECT * { ?k :large ?v }"), ROW_CAP));

  test("loses a row when VALUES meets a UNION that leaves the key unbound", async () =>
    assert.equal(await rowCount("SELECT * { VALUES ?X { :a } { { ?Y :d :e } UNION { ?X :d :e } } }"), 1));
});

for (const name of ["Virtuoso", "Oxigraph"]) {
  describe(name, () => {
    const on = (query) => query.replaceAll("<remote>", `<${servers[name].url}>`);

    for (const { title, local, query, rows } of CASES) {
      describe(title, () => {
        for (const strategy of STRATEGIES) {
          test(strategy, async () => assertWhole(await run(on(query), { local, strategy }), rows));
        }
      });
    }

    test("as one of two sources, it lets no unbound variable pass a negated test", async () => {
      for (const condition of ["?v != :n1", "?v NOT IN (:n1, :n2)", "!sameTerm(?v, :n1) || ?v = 7"]) {
        const query = `SELECT ?v { ?x a :T { { :n1 :p ?w } UNION { :n1 :q ?v } FILTER(${condition}) } }`;
        assertWhole(await run(query, { local: ":x a :T .", sources: [servers[name].url] }), ["v=:n3"]);
      }
    });

    test("a 25,000-row answer comes whole", async () => {
      assertWhole(
        await run(on("SELECT * { SERVICE <remote> { ?k :large ?v } }")),
        times(LARGE, (i) => `k=:k${i} v=${i}`),
      );
    });

    test("groups beyond the cap come whole", async () => {
      const query = "SELECT * { SERVICE <remote> { SELECT ?v (COUNT(*) AS ?n) { ?k :many ?v } GROUP BY ?v } }";
      assertWhole(
        await run(on(query)),
        times(2600, (i) => `n=1 v=${i}`),
      );
    });

    test("batches larger than the server may take are made smaller", async () => {
      for (const [strategy, count] of [
        ["values", 5001],
        ["filter", 801],
      ]) {
        const endpoints = { [servers[name].url]: { batchSize: count } };
        const local = times(count, (i) => `:k${i * 20} a :T .`);
        const answer = await run(on("SELECT * { ?k a :T SERVICE <remote> { ?k :number ?v } }"), {
          local,
          strategy,
          endpoints,
        });
        assertWhole(
          answer,
          times(15, (i) => `k=:k${i * 20} v=${i * 20}`),
        );
      }
    });

    test("as the home endpoint it answers ASK, aggregates and CONSTRUCT", async () => {
      const sources = [servers[name].url];
      assert.equal((await run("ASK { :a :d :e }", { sources })).boolean, true);
      assert.equal((await run("ASK { :a :d :a }", { sources })).boolean, false);
      assertWhole(await run("SELECT (COUNT(*) AS ?n) { ?k :large ?v }", { sources }), [`n=${LARGE}`]);
      assertWhole(
        await run("CONSTRUCT { ?k :copy ?v } { ?k :many ?v }", { sources }),
        times(2600, (i) => `:k${i < 1300 ? 0 : i % 13} :copy ${i}`),
      );
    });

    test("an error quotes the server", () =>
      assert.rejects(run(on("SELECT * { SERVICE <remote> { ?k :d ?v FILTER(<bif:no_such_function>(?v)) } }")), {
        code: "endpoint-error",
        message: /no_such_function/,
      }));
  });
}

describe("both servers", () => {
  for (const strategy of STRATEGIES) {
    test(`joined with each other, under ${strategy}`, async () => {
      const query = `SELECT * { SERVICE <${servers.Oxigraph.url}> { ?k :number ?v FILTER(?v < 40) } SERVICE <${servers.Virtuoso.url}> { ?k :number ?v } }`;
      assertWhole(
        await run(query, { strategy }),
        times(40, (i) => `k=:k${i} v=${i}`),
      );
    });
  }

  test("as two sources that hold the same triples", async () => {
    const sources = [servers.Oxigraph.url, servers.Virtuoso.url];
    assertWhole(await run("SELECT (COUNT(*) AS ?n) { ?k :number ?n0 ; :many ?v }", { sources }), ["n=2600"]);
  });
});
