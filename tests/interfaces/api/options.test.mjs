import assert from "node:assert/strict";
import { test } from "node:test";
import { DataFactory } from "n3";
import { analyse, execute, Federator, parse } from "tributary-sparql";
import { PREFIXES } from "../../support/example-data.mjs";
import { A, B, mockNetwork } from "../../support/mock-network.mjs";
import { column, failure, local, NAMES, PEOPLE, REMOTE } from "./helpers.mjs";

const MISTAKES = [
  [{ optimize: false }, /"optimize".*Did you mean "optimise"/],
  [{ source: [A] }, /Did you mean "sources"/],
  [{ colour: 1 }, /"colour".*data, sources/],
  [{ sources: A }, /"sources" must be a list/],
  [{ strategy: "fast" }, /fast/],
  [{ optimise: "no" }, /optimise/],
  [{ limits: { rows: 1 } }, /rows/],
  [{ endpoints: { [A]: "http://mirror.example/" } }, /"endpoints" must be/],
  [{ endpoints: { [A]: { batchsize: 1 } } }, /batchsize/],
  [{ endpoints: { [A]: { batchSize: -1 } } }, /batchSize: -1 is not a whole number/],
  [
    { endpoints: { [A]: {}, [B]: { maxRows: 1, headers: { a: 1 } } } },
    /option endpoints\.http:\/\/b\.[^ ]*\.headers\.a: /,
  ],
  [{ endpoints: { [A]: { headers: { "X-Key": undefined } } } }, /header "X-Key" for http:\/\/a\.\S+ has no value/],
  [{ endpoints: { [A]: { headers: "a" } } }, /\.headers: /],
  [{ partial: true, limits: { requests: { most: 1 } } }, /option limits\.requests: /],
  [{ signal: new AbortController() }, /"signal" must be an AbortSignal/],
  [{ fetch: "yes" }, /"fetch" must be a function/],
  [{ initialBindings: { who: "Ada" } }, /\?who.*not a string/],
  [{ data: "people.ttl" }, /data must be \{ text \}.*not a string/],
  [{ data: [{ file: "people.ttl" }] }, /data\[0\]\.file must be a File/],
  [{ data: [{ text: "", bytes: new Uint8Array() }] }, /exactly one of/],
  [{ data: [{ text: "", mediaType: "text/turtle" }] }, /"mediaType"/],
  [{ data: [{ text: "", format: 1 }] }, /format must be a string/],
  [null, /options must be an object/],
];

for (const [options, message] of MISTAKES) {
  test(`the options ${JSON.stringify(options)} are refused`, async () => {
    await assert.rejects(execute(NAMES, options), failure("invalid-option", message));
    await assert.rejects(analyse(NAMES, options), failure("invalid-option", message));
  });
}

for (const [cache, message] of [
  ["./cache", /"cache" must be true or \{ path.*not a string/],
  [new URL("file:///cache"), /"cache" must be true or/],
  [{ path: "" }, /"path" must be the name of a folder/],
  [{ maxAge: 5 }, /"maxAge".*maxAgeSeconds/],
  [{ maxAgeSeconds: "1d" }, /"maxAgeSeconds" must be a number/],
  [{ maxAgeSeconds: -1 }, /"maxAgeSeconds" must be a number/],
  [{ maxBytes: 0.5 }, /"maxBytes" must be a whole number/],
]) {
  test(`the cache ${JSON.stringify(cache)} is refused`, () => {
    assert.throws(() => new Federator({ cache }), failure("invalid-option", message));
  });
}

test("a federator without a cache has none to list or clear", async () => {
  const federator = new Federator({ cache: false });
  await assert.rejects(federator.cacheEntries(), failure("invalid-option", /has no cache/));
  await assert.rejects(federator.clearCache(), failure("invalid-option", /has no cache/));
});

test("a query that is not a string is refused", async () => {
  for (const call of [parse, analyse, execute]) {
    await assert.rejects(call(Buffer.from(NAMES)), failure("invalid-option", /must be a string/));
  }
});

test("one options object serves parse, analyse and execute, with gaps in it", async () => {
  const options = { ...local(), signal: undefined, sources: null, limits: { requests: undefined }, onEvent() {} };
  assert.equal((await parse(NAMES, options)).form, "select");
  assert.deepEqual((await analyse(NAMES, options)).diagnostics, []);
  assert.deepEqual(await column(NAMES, options, "name"), ["Ada", "Alan"]);
});

test("URL and Headers objects are understood", async () => {
  const network = mockNetwork({ b: { data: PEOPLE } });
  const endpoints = { [A]: { url: new URL(B), headers: new Headers({ "x-key": "k" }) } };
  assert.deepEqual(await column(NAMES, { fetch: network.fetch, sources: [new URL(A)], endpoints }, "name"), [
    "Ada",
    "Alan",
  ]);
  assert.equal(network.requests[0].headers.get("x-key"), "k");
});

test("`allow` takes a boolean, endpoints, origins or a function", async () => {
  const { fetch } = mockNetwork({ a: { data: `:x :at <${B}> .` }, b: { data: PEOPLE } });
  const query = `${PREFIXES}SELECT ?n { SERVICE <${A}> { :x :at ?e } SERVICE ?e { :alan :name ?n } }`;
  for (const allow of [
    true,
    [B],
    ["http://B.example:80"],
    async (endpoint, { isPrivate }) => endpoint === B && !isPrivate,
  ]) {
    assert.deepEqual(await column(query, { fetch, allow }, "n"), ["Alan"]);
  }
  for (const allow of [false, [], ["http://b.example/other"], ["https://b.example"], ["http://b.exam"], () => false]) {
    await assert.rejects(column(query, { fetch, allow }, "n"), failure("endpoint-not-allowed"));
  }
  await assert.rejects(execute(REMOTE, { fetch, allow: ["b.example"] }), failure("invalid-option", /b\.example/));
});

test("`sourceMemory` saves the next query from asking which source holds what", async () => {
  const { fetch } = mockNetwork({ a: { data: ':ada :name "Ada" .' }, b: { data: ":ada :age 36 ." } });
  const sourceMemory = new Map();
  const probes = async () => {
    const result = await execute(NAMES, { fetch, sources: [A, B], sourceMemory });
    assert.equal((await result.toArray())[0].get("age").value, "36");
    return (await result.report).requests.filter(({ purpose }) => purpose === "sources").length;
  };
  assert.deepEqual([await probes(), await probes()], [2, 0]);
});

test("Infinity lifts a limit", async () => {
  const { fetch } = mockNetwork({ a: { data: ':ada :name "Ada" .' } });
  const limits = { requests: Number.POSITIVE_INFINITY, memoryBytes: 8e9 };
  const endpoints = { [A]: { concurrency: Number.POSITIVE_INFINITY, batchSize: Number.POSITIVE_INFINITY } };
  assert.equal((await (await execute(REMOTE, { fetch, limits, endpoints })).toArray()).length, 1);
});

test("a binding that the query lacks is a warning in the report, and the answer is still whole", async () => {
  const result = await execute("SELECT ?town { VALUES ?town { 1 2 } }", {
    initialBindings: { twon: DataFactory.literal("x") },
  });
  assert.equal((await result.toArray()).length, 2);
  const { complete, warnings } = await result.report;
  assert.deepEqual([complete, warnings.map(({ code }) => code)], [true, ["unused-binding"]]);
});
