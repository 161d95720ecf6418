// A federator's cache: what a later query need not fetch, and what it must.
import assert from "node:assert/strict";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { execute, Federator } from "tributary-sparql";
import { filesUnder } from "../../../scripts/lib/folders.mjs";
import { PREFIXES, times, turtle } from "../../support/example-data.mjs";
import { storeOf, textReply } from "../../support/mock-endpoint.mjs";
import { A, B, isSelfTest, mockNetwork } from "../../support/mock-network.mjs";
import { installOxigraph, loadOxigraph, serveOxigraph } from "../../support/oxigraph-server.mjs";
import { assertSameBag, assertWhole, shortRow } from "../../support/rows.mjs";
import { federate } from "./fixtures.mjs";

const ITEMS = times(40, (i) => `:item${i} :name "item ${i}" ; :group :group${i % 4} .`);
const PRICES = times(30, (i) => `:item${i} :price ${(i * 7) % 30} .${i % 3 ? "" : ` :item${i} :stock ${i} .`}`);
const SHOP = { a: { data: ITEMS }, b: { data: PRICES } };

const named = (at = A) => `SERVICE <${at}> { ?item :name ?name ; :group ?group }`;
const priced = (at = B) => `SERVICE <${at}> { ?item :price ?price }`;
const NAMES = `SELECT * { ${named()} }`;
const JOIN = `SELECT ?name ?price { ${named()} ${priced()} }`;

const editsOf = (both) => [
  `SELECT ?name ?price { ${both} } ORDER BY DESC(?price)`,
  `SELECT ?name ?price { ${both} } ORDER BY ?price LIMIT 3 OFFSET 1`,
  `SELECT ?group ?item { ${both} }`,
  `SELECT DISTINCT ?group { ${both} }`,
  `SELECT ?name (?price * 2 AS ?double) { ${both} }`,
  `SELECT ?name { ${both} FILTER(?price > 20 && CONTAINS(?name, "1")) }`,
  `SELECT ?group (SUM(?price) AS ?sum) { ${both} } GROUP BY ?group`,
  `SELECT ?cost ?thing { ${both.replaceAll("?item", "?thing").replace("?price", "?cost")} }`,
];

let comments = 0;
/** A whole answer is kept under its query's text, so this is answered from the patterns. */
const edited = (query) => `${query} # ${++comments}`;

function folder(t) {
  const path = mkdtempSync(join(tmpdir(), "tributary-cache-"));
  t.after(() => rmSync(path, { recursive: true, force: true, maxRetries: 3 }));
  return path;
}

const rowsOf = async (result) => (await result.toArray()).map(shortRow);

/** `check` runs a query, and holds its rows against those of a run without a cache. */
function cached(behaviours = SHOP, defaults = {}) {
  const federation = federate(behaviours, { cache: true, ...defaults });
  async function check(query, options) {
    const outcome = await federation.run(query, options);
    const plain = { ...options, offline: false, fetch: mockNetwork(behaviours).fetch };
    const expected = await rowsOf(await execute(PREFIXES + query, plain));
    assertWhole(outcome, expected);
    if (query.includes("ORDER BY")) assert.deepEqual(outcome.rows, expected);
    return { ...outcome, sent: outcome.sent.filter((request) => !isSelfTest(request)) };
  }
  return { ...federation, check };
}

const textsOf = ({ sent }) => sent.map(({ query }) => query);

describe("what a later query need not fetch", () => {
  test("the same query is replayed, and its report says so", async () => {
    const { check } = cached();
    const { cache: cold } = (await check(JOIN)).report;
    assert.deepEqual([cold.rows, cold.bytes, cold.ageSeconds, cold.isReplay], [0, 0, null, false]);
    assert.ok(cold.writtenBytes > 0);
    const { report } = await check(JOIN);
    assert.deepEqual([report.requests, report.cache.isReplay, report.cache.rows], [[], true, 30]);
    assert.ok(report.cache.bytes > 0 && report.cache.ageSeconds >= 0);
  });

  for (const query of editsOf(`${named()} ${priced()}`)) {
    test(`an edit: ${query.replace(/SERVICE <\S+> /g, "")}`, async () => {
      const { check } = cached();
      await check(JOIN);
      const outcome = await check(query);
      assert.deepEqual([textsOf(outcome), outcome.report.cache.isReplay], [[], false]);
    });
  }

  test("a new clause fetches only its own rows", async () => {
    const { check } = cached();
    await check(JOIN);
    const texts = textsOf(await check(JOIN.replace(/}$/, `OPTIONAL { SERVICE <${B}> { ?item :stock ?stock } } }`)));
    assert.ok(texts.length > 0 && texts.every((text) => /stock/.test(text) && !/price|name/.test(text)), String(texts));
  });

  test("a narrower FILTER is answered from a wider one, but not the other way round", async () => {
    // A smaller pattern would be fetched whole.
    const store = storeOf(times(21_000, (i) => `:item${i} :price ${i < 30 ? i : 0} .`));
    const { check } = cached({ b: { store } });
    const where = (condition) => `SELECT * { SERVICE <${B}> { ?item :price ?price } ${condition} }`;
    await check(where("FILTER(?price > 10)"));
    assert.deepEqual(textsOf(await check(where("FILTER(?price > 10) FILTER(?price < 15)"))), []);
    assert.deepEqual(textsOf(await check(where("FILTER(?price > 20)"))), []);
    assert.notDeepEqual(textsOf(await check(where("FILTER(?price > 5)"))), []);
  });

  test("only new keys are sent, and a key without rows is remembered", async () => {
    const { check } = cached();
    const keysSent = async (numbers, options) => {
      const query = `SELECT * { VALUES ?item { ${numbers.map((n) => `:item${n}`).join(" ")} } ${priced()} }`;
      const texts = textsOf(await check(query, { strategy: "values", ...options }));
      return Array.from(texts.join().matchAll(/item(\d+)/g), ([, n]) => Number(n)).sort((a, b) => a - b);
    };
    assert.deepEqual(await keysSent([1, 2, 38]), [1, 2, 38]);
    assert.deepEqual(await keysSent([38, 2, 2, 3, 39]), [3, 39]);
    assert.deepEqual(await keysSent([39, 38]), []);
    assert.deepEqual(await keysSent([1, 3, 39], { strategy: "union", endpoints: { [B]: { batchSize: 1 } } }), []);
  });

  test("a document is kept", async () => {
    const url = "http://d.example/prices.ttl";
    const document = () => textReply(200, turtle(PRICES), { "content-type": "text/turtle" });
    const { check, federator } = cached({ [url]: { before: document } });
    await check(`SELECT * { ${priced(url)} }`);
    federator.forget();
    const { report, rows } = await check("SELECT * { ?item :stock ?stock }", { sources: [url], offline: true });
    assert.deepEqual([report.requests, rows.length], [[], 10]);
    assert.ok((await federator.cacheEntries()).some(({ kind, endpoint }) => kind === "document" && endpoint === url));
  });

  test("at a real Oxigraph, edits and a replay need no server", async (t) => {
    const path = folder(t);
    writeFileSync(join(path, "shop.ttl"), turtle([ITEMS, PRICES]));
    await installOxigraph();
    await loadOxigraph(join(path, "store"), join(path, "shop.ttl"));
    const { url, stop } = await serveOxigraph(join(path, "store"));
    const both = `${named(url)} ${priced(`${url}?second`)}`;
    const queries = [`SELECT ?name ?price { ${both} }`, ...editsOf(both)].map((query) => PREFIXES + query);
    const [first, second] = times(2, () => new Federator({ cache: { path } }));
    const expected = [];
    try {
      for (const query of queries) expected.push(await rowsOf(await execute(query)));
      await rowsOf(await first.execute(queries[0]));
    } finally {
      await Promise.all([first.close(), stop()]);
    }
    for (const [index, query] of queries.entries()) {
      assertSameBag(await rowsOf(await second.execute(query, { offline: true })), expected[index]);
    }
    await second.close();
  });
});

describe("what must be fetched again", () => {
  test("rows that other credentials got, and no secret is written", async (t) => {
    const path = folder(t);
    const before = ({ headers }) =>
      headers.get("authorization") === "Bearer s3cr3t" ? undefined : textReply(401, "Who are you?");
    const { run, federator } = federate({ a: { data: ITEMS, before } }, { cache: { path } });
    const as = (token) => ({ endpoints: { [A]: { headers: { authorization: `Bearer ${token}` } } } });
    await run(NAMES, as("s3cr3t"));
    for (const query of [NAMES, edited(NAMES)]) {
      await assert.rejects(run(query), /401/);
      await assert.rejects(run(query, as("other")), /401/);
      assert.equal((await run(query, { ...as("s3cr3t"), offline: true })).rows.length, 40);
    }
    await federator.close();
    assert.ok(filesUnder(path).every((file) => !readFileSync(file).includes("s3cr3t")));
  });

  test("rows of another dataset", async () => {
    const store = storeOf(":default :p 0 .");
    store.load(turtle(":one { :one :p 1 } :two { :two :p 2 }"), { format: "application/trig" });
    const { check } = cached({ a: { store } });
    const answers = new Set();
    for (const graph of ["one", "two"]) {
      const byAddress = `${A}?default-graph-uri=http://example.org/${graph}`;
      answers.add(String((await check(`SELECT * { SERVICE <${byAddress}> { ?s :p ?o } }`)).rows));
      answers.add(String((await check(`SELECT * FROM :${graph} { ?s :p ?o }`, { sources: [A] })).rows));
    }
    answers.add(String((await check("SELECT * { ?s :p ?o }", { sources: [A] })).rows));
    assert.equal(answers.size, 3);
  });

  test("what failed under SILENT", async () => {
    let isDown = true;
    const { run, check } = cached({ a: { data: ITEMS, before: () => (isDown ? textReply(404, "No") : undefined) } });
    const query = NAMES.replace("SERVICE", "SERVICE SILENT");
    assert.deepEqual((await run(query)).rows, [""]);
    isDown = false;
    assert.equal((await check(query)).rows.length, 40);
  });

  test("a reply that was not read to its end", async () => {
    const { check, start } = cached({ a: { data: times(3000, (i) => `:item${i} :name "${i}" ; :group 1 .`) } });
    for await (const _ of await start(NAMES)) break;
    assert.equal((await check(NAMES)).rows.length, 3000);
  });

  for (const call of ["RAND()", "UUID()", "STRUUID()", "NOW()"]) {
    test(`what depends on ${call}`, async () => {
      const { run } = cached();
      const pattern = "?item :price 7";
      for (const where of [
        `SERVICE <${B}> { ${pattern} BIND(${call} AS ?v) }`,
        `SERVICE <${B}> { ${pattern} } BIND(${call} AS ?v)`,
      ]) {
        const first = await run(`SELECT ?v { ${where} }`);
        await sleep(3);
        assert.notDeepEqual((await run(`SELECT ?v { ${where} }`)).rows, first.rows, where);
      }
    });
  }

  test("an answer over local data that has changed", async () => {
    const { check } = cached();
    const query = `SELECT * { ?item :liked true ${priced()} }`;
    for (const item of [":item1", ":item2"]) await check(query, { data: { text: turtle(`${item} :liked true .`) } });
  });

  test("blank nodes stay the same within a reply, and apart between replies", async () => {
    const data = "_:x :p 1, 2 . _:y :p 3 . _:z :q 4 .";
    const { run } = cached({ a: { data } });
    const both = `{ SERVICE <${A}> { ?s :p ?o } } UNION { SERVICE <${A}> { ?s :q ?o } }`;
    for (const query of [`SELECT * { SERVICE <${A}> { ?s :p ?o } }`, `SELECT * { SERVICE <${A}> { ?s :q ?o } }`]) {
      await run(query);
    }
    const { rows } = await run(`SELECT (SUM(?o) AS ?sum) { ${both} } GROUP BY ?s`);
    assertSameBag(rows, ["sum=3", "sum=3", "sum=4"]);
  });
});

describe("age, size and going offline", () => {
  const addItem = (store) => store.update(`${PREFIXES}INSERT DATA { :new :name "new" ; :group :group0 }`);

  test("offline, what is not kept is an error that names the pattern, under SILENT too", async () => {
    const { run, network } = cached();
    await run(NAMES);
    const sentBefore = network.requests.length;
    for (const query of [JOIN, JOIN.replaceAll("SERVICE", "SERVICE SILENT")]) {
      await assert.rejects(run(query, { offline: true }), { code: "not-kept", message: /price/, endpoint: B });
    }
    assert.equal(network.requests.length, sentBefore);
    await assert.rejects(federate(SHOP).run(NAMES, { offline: true }), { code: "invalid-option" });
  });

  test("refresh fetches again, and later queries get the new rows", async () => {
    const store = storeOf(ITEMS);
    const { run } = cached({ a: { store } });
    const other = edited(NAMES);
    await run(NAMES);
    addItem(store);
    assert.equal((await run(other)).rows.length, 40);
    const fresh = await run(NAMES, { refresh: true });
    assert.deepEqual([fresh.rows.length, fresh.report.cache.ageSeconds], [41, null]);
    for (const query of [NAMES, edited(NAMES), other]) assert.equal((await run(query)).rows.length, 41, query);
  });

  test("an answer is as old as its oldest part, which maxAgeSeconds bounds", async (t) => {
    t.mock.timers.enable({ apis: ["Date"], now: Date.parse("2030-01-01") });
    const store = storeOf(ITEMS);
    const { run } = cached({ ...SHOP, a: { store } }, { cache: { maxAgeSeconds: 3600 } });
    const query = `SELECT * { ${named()} OPTIONAL { ${priced()} } }`;
    await run(NAMES);
    addItem(store);
    for (const ageSeconds of [1500, 3000]) {
      t.mock.timers.tick(1_500_000);
      const { rows, report } = await run(query);
      assert.deepEqual([rows.length, Math.round(report.cache.ageSeconds)], [40, ageSeconds]);
    }
    t.mock.timers.tick(1_500_000);
    const { rows, sent } = await run(query);
    assert.equal(rows.length, 41);
    assert.ok(sent.length > 0);
  });

  test("maxBytes drops the least recently used", async (t) => {
    t.mock.timers.enable({ apis: ["Date"], now: Date.parse("2030-01-01") });
    const data = times(3, (p) => times(200, (i) => `:item${i} :p${p} "${Math.sin(i + p)}" .`));
    const queryOf = (p) => `SELECT * { SERVICE <${A}> { ?s :p${p} ?o } }`;
    const sizeOf = async ({ federator }) => (await federator.cacheEntries()).reduce((sum, { bytes }) => sum + bytes, 0);
    const unbounded = cached({ a: { data } });
    await unbounded.run(queryOf(0));
    const maxBytes = Math.floor(2.6 * (await sizeOf(unbounded)));
    const bounded = cached({ a: { data } }, { cache: { maxBytes } });
    for (const p of [0, 1, 0, 2]) {
      t.mock.timers.tick(3_600_000);
      await bounded.check(queryOf(p));
    }
    assert.ok((await sizeOf(bounded)) <= maxBytes);
    for (const p of [0, 2]) await bounded.check(queryOf(p), { offline: true });
    await assert.rejects(bounded.run(queryOf(1), { offline: true }), { code: "not-kept" });
  });

  test("it lists what it holds, and clears one endpoint or all", async () => {
    const { run, check, federator } = cached();
    await run(JOIN, { strategy: "symhash" });
    const patterns = (await federator.cacheEntries()).filter(({ kind }) => kind === "pattern");
    assertSameBag(
      patterns.map(({ endpoint, rows, keys }) => `${endpoint} ${rows} ${keys}`),
      [`${A} 40 null`, `${B} 30 null`],
    );
    await federator.clearCache(new URL(B));
    const { sent } = await check(JOIN, { strategy: "symhash" });
    assert.deepEqual([...new Set(sent.map(({ endpoint }) => endpoint))], [B]);
    await federator.clearCache();
    assert.deepEqual(await federator.cacheEntries(), []);
    await federator.close();
    await assert.rejects(federator.cacheEntries(), { code: "aborted" });
  });

  test("a damaged file or a folder that cannot be made is a warning, and the answer is whole", async (t) => {
    const path = folder(t);
    const codesOf = async (path) => {
      const { check, federator } = cached(SHOP, { cache: { path } });
      const { warnings } = (await check(JOIN)).report;
      await federator.close();
      return [...new Set(warnings.map(({ code }) => code))];
    };
    assert.deepEqual(await codesOf(path), []);
    for (const file of filesUnder(path)) writeFileSync(file, readFileSync(file).subarray(0, -3));
    assert.deepEqual(await codesOf(path), ["cache-damaged"]);
    assert.deepEqual(await codesOf(join(filesUnder(path)[0], "under-a-file")), ["cache-failed"]);
  });
});

test("another fetch may be another user, so its query neither reads nor fills the cache", async () => {
  const { run } = federate(SHOP, { cache: true });
  const other = mockNetwork({ a: { data: ITEMS.slice(0, 2) } });
  assert.equal((await run(NAMES, { fetch: other.fetch })).rows.length, 2);
  assert.equal((await run(NAMES)).rows.length, 40);
  assert.equal((await run(NAMES, { fetch: other.fetch })).rows.length, 2);
  assert.equal((await run(NAMES, { fetch: other.fetch, offline: true })).rows.length, 40);
});

test("a folder of version 1, which the crate wrote, opens", async (t) => {
  const path = folder(t);
  cpSync(new URL("../../support/fixtures/cache-v1", import.meta.url), path, { recursive: true });
  const { run } = federate({}, { cache: { path }, offline: true });
  const kept = "SERVICE <http://kept.example/sparql>";
  const { rows } = await run(`SELECT (STR(?as) AS ?name) { VALUES ?who { :a :c } ${kept} { ?who :name ?as } }`);
  assert.deepEqual(rows, ['name="Ada"']);
  assert.equal((await run(`SELECT ?p { ${kept} { ?s :born ?y ; ?p ?o } }`)).rows.length, 7);
});

test("a cache is refused for a single query", async () => {
  await assert.rejects(execute("ASK {}", { cache: true }), /give it to the constructor/);
});

test("a pattern that several sources hold serves edited queries too", async () => {
  const shops = { a: { data: PRICES.slice(0, 20) }, b: { data: PRICES.slice(10) } };
  const { run } = federate(shops, { cache: true, sources: [A, B] });
  assert.equal((await run("SELECT ?item { ?item :price ?price }")).rows.length, 30);
  const { rows, sent } = await run("SELECT DISTINCT ?price { ?item :price ?price FILTER(?price > 26) }");
  assert.deepEqual([rows.length, sent.filter((request) => !isSelfTest(request))], [3, []]);
});
