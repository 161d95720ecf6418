// Several times the memory limit passes through each way of reading a result. The Rust tests cover the operators.
import assert from "node:assert/strict";
import { createServer } from "node:http";
import { Readable } from "node:stream";
import { test } from "node:test";
import { execute, termAt } from "tributary-sparql";
import { tributary } from "../../interfaces/cli/helpers.mjs";
import { endlessFetch, KINDS, replyTo, TEXTS } from "../../support/endless-endpoint.mjs";
import { listen } from "../../support/processes.mjs";

const ROWS = 20_011;
const SUM = (ROWS * (ROWS - 1)) / 2;
const OPTIONS = { fetch: endlessFetch(ROWS), limits: { memoryBytes: 6 << 20 } };

test("rows that the caller keeps stay valid after the engine has freed their terms", async () => {
  const kept = [];
  let count = 0;
  for await (const row of await execute(`SELECT * { ${KINDS} ${TEXTS} }`, OPTIONS)) {
    if (count++ % 997 === 0) kept.push(row);
  }
  assert.equal(count, ROWS);
  for (const row of kept) {
    const number = Number(row.get("text").value);
    assert.deepEqual([row.get("item").value, row.get("name").value], [`urn:item:${number}`, `kind ${number % 11}`]);
  }
});

test("batches pass through the caller's own function", async () => {
  const functions = { "urn:same": ([text]) => text };
  const result = await execute(`SELECT (<urn:same>(?text) AS ?same) { ${TEXTS} }`, { ...OPTIONS, functions });
  let sum = 0;
  for await (const batch of result.batches()) {
    for (let row = 0; row < batch.rows; row++) sum += Number(termAt(batch, row, 0).value);
  }
  assert.equal(sum, SUM);
});

test("the command line writes them", async (t) => {
  const server = createServer((request, response) => {
    const query = new URL(request.url, "http://localhost").searchParams.get("query");
    response.writeHead(200, { "content-type": "application/sparql-results+json" });
    Readable.from(replyTo(query, ROWS)).pipe(response);
  });
  const pattern = TEXTS.replace("large.example", `127.0.0.1:${await listen(server)}`);
  t.after(() => server.close());
  const flags = ["--format", "csv", "--limit", `memoryBytes=${OPTIONS.limits.memoryBytes}`];
  const { status, stdout, stderr } = await tributary(["query", "-", ...flags], {
    input: `SELECT ?text { ${pattern} }`,
  });
  assert.equal(status, 0, stderr);
  assert.equal(
    stdout.split("\r\n").reduce((sum, line) => sum + (Number(line) || 0), 0),
    SUM,
  );
});
