// Two endpoints that only a range relates are joined without comparing every pair of their rows.
import assert from "node:assert/strict";
import { test } from "node:test";
import { execute } from "tributary-sparql";
import { A, B, mockNetwork } from "../../support/mock-network.mjs";

const LEFT = Array.from({ length: 301 }, (_, n) => 10 * n);
const RIGHT = Array.from({ length: 403 }, (_, n) => 7 * n);
const turtle = (numbers) => numbers.map((number) => `<urn:n${number}> <urn:at> ${number} .`).join("\n");
const [X, Y] = [`SERVICE <${A}> { ?a <urn:at> ?x }`, `SERVICE <${B}> { ?b <urn:at> ?y }`];
const NEAR = "FILTER(?y > ?x && ?y < ?x + 3)";
const near = (x) => RIGHT.filter((y) => y > x && y < x + 3).map((y) => `${x} ${y}`);

for (const [pattern, rowsOf] of [
  [`${X} ${Y} ${NEAR}`, near],
  [`${X} OPTIONAL { ${Y} ${NEAR} }`, (x) => (near(x).length > 0 ? near(x) : [`${x} `])],
  [`${X} FILTER NOT EXISTS { ${Y} ${NEAR} }`, (x) => (near(x).length > 0 ? [] : [`${x} `])],
]) {
  test(pattern, async () => {
    const { fetch } = mockNetwork({ a: { data: turtle(LEFT) }, b: { data: turtle(RIGHT) } });
    const result = await execute(`SELECT ?x ?y { ${pattern} }`, { fetch });
    const rows = (await result.toArray()).map((row) => `${row.get("x").value} ${row.get("y")?.value ?? ""}`);
    assert.deepEqual(rows.sort(), LEFT.flatMap(rowsOf).sort());
    const { text } = (await result.report).plan;
    assert.ok(Number(text.match(/within range of each other were tried, (\d+)/)?.[1]) < LEFT.length, text);
  });
}
