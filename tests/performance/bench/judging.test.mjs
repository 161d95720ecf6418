// The benchmark's checks must be able to fail. Nothing here is timed.
import assert from "node:assert/strict";
import { test } from "node:test";
import { addRow, emptyFingerprint } from "./digest.mjs";
import { lineUp } from "./measure.mjs";
import { expectedFrom, isRight, joinAll } from "./reference.mjs";
import { everydayVerdicts, repeatVerdicts, speedVerdicts } from "./targets.mjs";

const parts = [
  { at: "left", pattern: "?a :p ?key" },
  { at: "right", pattern: "?key :q ?b", optional: true },
];
const tables = { left: [{ a: "1", key: "k" }, { a: "2" }, { a: "3", key: "none" }], right: [{ key: "k", b: "x" }] };
const variables = ["a", "key", "b"];
const RIGHT = [
  ["3", "none", undefined],
  ["1", "k", "x"],
  ["2", "k", "x"],
];

function fingerprintOf(rows) {
  const fingerprint = emptyFingerprint();
  for (const row of rows) addRow(fingerprint, row);
  return fingerprint;
}

test("an answer is right in any order, and wrong with a row changed, lost or repeated", () => {
  const expected = expectedFrom(joinAll(parts, tables), { variables });
  const answers = [RIGHT, RIGHT.with(0, ["3", undefined, "none"]), RIGHT.slice(1), RIGHT.with(1, RIGHT[2])];
  assert.deepEqual(
    answers.map((rows) => isRight(fingerprintOf(rows), expected)),
    [true, false, false, false],
  );
});

test("under LIMIT any different rows of the full answer are right", () => {
  const expected = expectedFrom(joinAll(parts, tables), { variables, limit: 2 });
  const answers = [RIGHT.slice(1), [RIGHT[0], RIGHT[0]], [RIGHT[0], ["4", "k", "x"]]];
  assert.deepEqual(
    answers.map((rows) => isRight(fingerprintOf(rows), expected)),
    [true, false, false],
  );
});

test("targets are met or missed by the ratios, and a wrong answer meets none", () => {
  const ok = (ms) => ({ status: "ok", ms });
  const verdicts = (by) => speedVerdicts([{ query: { name: "B0" }, by }], 40).flatMap(({ isMet }) => isMet ?? []);
  assert.deepEqual(verdicts({ floor: ok(100), auto: ok(125) }), [true, true]);
  assert.deepEqual(verdicts({ floor: ok(100), auto: ok(140) }), [false, true]);
  assert.deepEqual(verdicts({ floor: ok(100), auto: { status: "wrong", ms: 1 } }), [false, false]);
  assert.deepEqual(verdicts({ auto: ok(80), values: ok(45) }), [true]);
  assert.deepEqual(verdicts({ auto: ok(140), values: ok(45), union: ok(500) }), [false]);
  assert.deepEqual(verdicts({ rows: ok(100), comunica: { status: "stopped", ms: 1000 } }), [false, true]);
});

test("a repeated request is a miss, and is named", () => {
  const verdict = (sentAgain) => repeatVerdicts([{ query: { name: "B0" }, by: { auto: { sentAgain } } }])[0];
  assert.equal(verdict([]).isMet, true);
  const { isMet, result } = verdict(["count, try 1: SELECT"]);
  assert.deepEqual([isMet, result], [false, "missed on B0 auto (count, try 1: SELECT)"]);
});

test("the everyday targets are the floor's, and Oxigraph's time", () => {
  const ok = (ms) => ({ status: "ok", ms });
  const verdicts = (auto, pyoxigraph) =>
    everydayVerdicts([
      { query: { name: "top" }, by: { floor: ok(100), auto: ok(auto), pyoxigraph: ok(pyoxigraph) } },
    ]).map(({ isMet }) => isMet);
  assert.deepEqual(verdicts(140, 130), [true, true, true]);
  assert.deepEqual(verdicts(140, 120), [true, true, false]);
  assert.deepEqual(verdicts(260, 900), [false, false, true]);
});

test("turns rotate, and end for a contender that is far behind or has had its time", () => {
  const after = (runs, ms) => ({ ms, times: Array(runs).fill(ms) });
  const standings = Object.entries({
    auto: after(2, 3000),
    close: after(3, 5000),
    quick: after(5, 100),
    slow: after(1, 9000),
    spent: after(2, 9000),
    stopped: { ms: 1000 },
  });
  assert.deepEqual(lineUp(1, standings, true), ["close", "quick", "slow", "auto"]);
  assert.deepEqual(lineUp(2, standings, true), ["quick", "slow", "auto", "close"]);
  assert.deepEqual(lineUp(0, standings, false), ["auto", "quick"]);
});
