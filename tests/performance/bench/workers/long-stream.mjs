// Prints the engine's and the process's memory after so many rows of 1 KB have been read and dropped: from a scan, and
// then from the large side of a join.
import assert from "node:assert/strict";
import { execute, wasmMemoryBytes } from "tributary-sparql";
import { endlessFetch, KINDS, TEXTS } from "../../../support/endless-endpoint.mjs";

const rows = Number(process.argv[2]);
for (const pattern of [TEXTS, `${KINDS} ${TEXTS}`]) {
  const result = await execute(`SELECT ?text { ${pattern} }`, { fetch: endlessFetch(rows) });
  let sum = 0;
  for await (const row of /** @type {import("tributary-sparql").BindingsResult} */ (result)) {
    sum += Number(row.get("text")?.value);
  }
  assert.equal(sum, (rows * (rows - 1)) / 2);
}
console.log(JSON.stringify([await wasmMemoryBytes(), process.resourceUsage().maxRSS * 1024]));
