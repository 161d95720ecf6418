// The promises to endpoints. They are in requests and simulated time, so they hold exactly.
import assert from "node:assert/strict";
import { test } from "node:test";
import { BASE } from "../bench/datasets.mjs";
import { join } from "../bench/reference.mjs";
import { read, select, service, urlOf } from "../bench/shapes/shape.mjs";
import { CASES } from "./cases.mjs";
import { answerTo, floorOf } from "./reference.mjs";
import { expectedOf, runEngine } from "./simulate.mjs";
import { verdictsOn } from "./targets.mjs";

for (const [name, isChosen] of Object.entries({
  "an anchored query does no harm": ({ group }) => group === "harm",
  "each of 50 sources gets one request a round": ({ group, variant }) => group === "sources" && variant === "50",
})) {
  test(name, async () => {
    const results = [];
    for (const each of CASES.filter(isChosen)) {
      results.push({ each, floor: await floorOf(each), engine: await runEngine(each, await answerTo(each)) });
    }
    const verdicts = verdictsOn(results);
    assert.ok(verdicts.length >= 2);
    assert.deepEqual(
      verdicts.filter(({ isMet }) => !isMet),
      [],
    );
  });
}

test("a probe that hangs gives up an endpoint's only slot to the keys", async () => {
  const each = CASES.find(({ id }) => id === "harm/four-optionals-hang/small");
  const { fault, ms } = await runEngine(each, await answerTo(each), {
    endpoints: { [urlOf("shop")]: { concurrency: 1 } },
  });
  assert.equal(fault, undefined);
  // The first pattern, and then the four others in turn.
  assert.equal(Math.floor(ms / 100), 5);
});

test("a pattern that shares no variable does not overtake a slow first one", async () => {
  const patterns = {
    lists: "?entry lists:product ?product ; lists:code ?code",
    shop: "?product shop:price ?price",
    labels: `<${BASE}product/1> labels:name ?name`,
  };
  const lines = Object.entries(patterns).map(([at, pattern]) => service(at, pattern));
  const each = {
    ...CASES.find(({ id }) => id === "harm/slow-first/skewed"),
    ...select("?entry ?price ?name", lines),
    faults: { lists: { slow: { on: "code", ms: 3000 } } },
    parts: Object.fromEntries(Object.entries(patterns).map(([at, pattern]) => [at, read(at, pattern)])),
    answer: ({ lists, shop, labels }) => join(join(lists, shop), labels),
  };
  const { fault, exchanges, report } = await runEngine(each, await expectedOf(each));
  assert.equal(fault, undefined);
  assert.equal(exchanges.filter(({ at }) => at === "lists").length, 1);
  assert.match(report.plan.text, /join no shared variable.*\n +join on \?product/);
});
