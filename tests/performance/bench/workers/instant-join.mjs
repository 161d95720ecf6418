// Prints the median times of a one-to-one join from endpoints that answer at once, and of JSON.parse on the same
// replies. The two take turns.
import assert from "node:assert/strict";
import { execute } from "tributary-sparql";
import { chunked } from "./chunked.mjs";

const [rows = 0, turns = 0] = process.argv.slice(2).map(Number);
/** A prime, by which the second endpoint lists the keys in another order. */
const STRIDE = 7919;

/** @param {string} variable @param {(row: number) => number} keyOf */
function replyWith(variable, keyOf) {
  const bindings = Array.from({ length: rows }, (_, row) => ({
    item: { type: "uri", value: `http://example.org/item/${keyOf(row)}` },
    [variable]: { type: "literal", value: `${variable} ${keyOf(row)}` },
  }));
  return Buffer.from(JSON.stringify({ head: { vars: ["item", variable] }, results: { bindings } }));
}

/** @type {Record<string, Buffer>} */
const replies = {
  "a.example": replyWith("name", (row) => row),
  "b.example": replyWith("note", (row) => (row * STRIDE) % rows),
};

/** @param {RequestInfo | URL} url */
async function fetch(url) {
  const reply = /** @type {Buffer} */ (replies[new URL(String(url)).host]);
  return new Response(chunked(reply), { headers: { "content-type": "application/sparql-results+json" } });
}

const QUERY = `SELECT ?item ?name ?note {
  SERVICE <https://a.example/sparql> { ?item <http://example.org/name> ?name }
  SERVICE <https://b.example/sparql> { ?item <http://example.org/note> ?note }
}`;

async function join() {
  // These endpoints do not read the query, so each must be asked just once, for everything.
  const result = await execute(QUERY, { fetch, strategy: "symhash", verify: "never" });
  let matching = 0;
  for await (const row of /** @type {import("tributary-sparql").BindingsResult} */ (result)) {
    const [item, name, note] = [row.get("item"), row.get("name"), row.get("note")];
    if (item && name && name.value.length === note?.value.length) matching++;
  }
  assert.deepEqual([matching, (await result.report).requests.length], [rows, 2]);
}

const texts = Object.values(replies).map(String);
function parse() {
  for (const text of texts) assert.equal(JSON.parse(text).results.bindings.length, rows);
}

const times = { join: /** @type {number[]} */ ([]), parse: /** @type {number[]} */ ([]) };
for (let turn = 0; turn < turns; turn++) {
  for (const [action, taken] of /** @type {const} */ ([
    [join, times.join],
    [parse, times.parse],
  ])) {
    globalThis.gc?.();
    const start = performance.now();
    await action();
    taken.push(performance.now() - start);
  }
}
console.log(JSON.stringify(Object.values(times).map((taken) => taken.sort((a, b) => a - b)[turns >> 1])));
