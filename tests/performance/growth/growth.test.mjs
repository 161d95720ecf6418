// A quick series of generated queries, and that its checks can fail. Costs are counts, so they are the same in each run.
import assert from "node:assert/strict";
import { test } from "node:test";
import { realQueries } from "../../support/corpora.mjs";
import { countOperators, countRealOperators } from "./count-operators.mjs";
import { caseOf, judge } from "./judge.mjs";
import { OPERATORS, QUERIES } from "./proportions.mjs";

const series = (length) => Array.from({ length }, (_, number) => caseOf("quick", number));

test("the proportions are those of the real queries", { skip: realQueries().skip }, async () => {
  assert.deepEqual(await countRealOperators(), { queries: QUERIES, operators: OPERATORS });
});

test("the generated queries have every operator, and the common ones about as often as the real queries", async () => {
  const { queries, operators } = await countOperators(series(600).map(({ text }) => ({ query: text })));
  assert.equal(queries, 600);
  for (const [name, [users]] of Object.entries(OPERATORS)) {
    const [real, drawn] = [users / QUERIES, operators[name]?.[0] / queries];
    assert.ok(Math.abs(drawn - real) < 0.12, `${name} is in ${drawn} of them, for ${real}`);
  }
});

test("30 queries get the right answer in both spellings, and at most one is flagged", async () => {
  const flagged = [];
  for (const [number, drawn] of series(30).entries()) {
    const { faults, flags } = await judge(drawn, {});
    assert.deepEqual(faults, [], drawn.text);
    if (flags.length > 0) flagged.push(number);
  }
  assert.ok(flagged.length <= 1, `see node tests/performance/growth/run.mjs --seed quick ${flagged.join(" ")}`);
});

test("without the optimiser, both growth and spelling are flagged", async () => {
  const kinds = new Set();
  for (const drawn of series(30)) {
    const { flags } = await judge(drawn, { largest: 640, options: { optimise: false } });
    for (const { kind } of flags) kinds.add(kind === "growth" ? kind : "spelling");
    if (kinds.size === 2) return;
  }
  assert.fail(`only ${[...kinds]}`);
});
