// Runs one drawn query at several sizes and in other spellings, and says what is wrong with its answers or its costs.

import { seededRandom } from "../../interop/corpora/harness/random.mjs";
import { SIZES } from "./data.mjs";
import { drawQuery, PLACEMENTS } from "./draw.mjs";
import { measure, oracle } from "./measure.mjs";
import { respellings } from "./respell.mjs";
import { write } from "./write.mjs";

/** Work may grow this much faster than the data or the answer. A hierarchy's depth alone accounts for 1.3. */
const GROWTH_SLACK = 1.5;
const SPELLING_FACTOR = 3;
/** Costs that do not depend on the query's size: a batch of rows, and the self-test and probes of its endpoints. */
const ALLOWANCE = { rows: 1500, bytes: 100_000, requests: 6 };
/** A query is not run at the next size if it would cost more than this there. */
const TOO_COSTLY = { rows: 500_000, bytes: 10_000_000, requests: 2000 };
/** Oxigraph checks the second size if that touches so few rows, and otherwise the first. */
const CHEAP_ROWS = 5000;

/** The measures in which a cost is more than so many times another, and the allowance. */
const excesses = (cost, other, times) =>
  Object.keys(ALLOWANCE).filter((measure) => cost[measure] > times * other[measure] + ALLOWANCE[measure]);

function growthExcesses(small, large) {
  const growth = Math.max(large.size / small.size, large.answer.length / Math.max(1, small.answer.length));
  return excesses(large.cost, small.cost, GROWTH_SLACK * growth);
}

const spellingExcesses = (one, other) => [
  ...excesses(one.cost, other.cost, SPELLING_FACTOR),
  ...excesses(other.cost, one.cost, SPELLING_FACTOR),
];

/** All that the query settles about its answer: under a LIMIT, only the number of rows and their sort keys. */
function settled(answer, { columns, order, limit }) {
  const key = columns.findIndex((column) => column.match(/\?\w+(?=\)?$)/)[0] === order?.name);
  const keys = answer.map((row) => row[key]);
  return JSON.stringify([keys, limit ? [] : answer.map(String).sort()]);
}

function agreesWithOracle(query, { answer, size }) {
  const all = oracle(write({ ...query, limit: undefined }, true), size);
  const known = new Set(all.map(String));
  return (
    settled(answer, query) === settled(all.slice(0, query.limit), query) &&
    answer.every((row) => known.has(String(row)))
  );
}

/** The runs at ever larger sizes. */
async function climb(text, largest, options) {
  const runs = [];
  for (const size of SIZES.filter((size) => size <= largest)) {
    const [before, last] = runs.slice(-2).map(({ cost }) => cost);
    const isTooCostly = (measure) =>
      last[measure] ** 2 / (before[measure] + ALLOWANCE[measure] / 10) > TOO_COSTLY[measure];
    if (last && Object.keys(TOO_COSTLY).some(isTooCostly)) break;
    const run = await measure(text, size, options);
    if (!run) break;
    runs.push(run);
  }
  return runs;
}

export function caseOf(seed, number) {
  const random = seededRandom(`${seed} ${number}`);
  const placement = Object.keys(PLACEMENTS)[number % 3];
  const query = drawQuery(random, placement);
  return { placement, query, text: write(query), spellings: random.shuffled(respellings(query, random)) };
}

/**
 * @param {ReturnType<typeof caseOf>} drawn
 * @param {{ spellings?: number, largest?: number, options?: import("tributary-sparql").QueryOptions }} settings
 */
export async function judge({ query, text, spellings }, { spellings: count = 1, largest = SIZES.at(-1), options }) {
  const [faults, flags] = [[], []];
  const runs = await climb(text, largest, options);
  if (runs.length < 2) return { faults, flags, size: runs[0]?.size ?? 0 };
  const [small, large] = runs.slice(-2);
  if (!agreesWithOracle(query, runs[Number(runs[1]?.cost.rows < CHEAP_ROWS)]))
    faults.push("the answer is not Oxigraph's");
  flags.push({ kind: "growth", measures: growthExcesses(small, large), runs: [small, large] });
  for (const spelling of spellings.slice(0, count)) {
    const other = (await climb(spelling.text, large.size, options)).at(-1);
    if (!other) throw new Error(`too large even at the first size: ${spelling.text}`);
    const own = runs.find(({ size }) => size === other.size);
    if (settled(own.answer, query) !== settled(other.answer, query)) faults.push(`another answer to ${spelling.text}`);
    flags.push({ ...spelling, measures: spellingExcesses(own, other), runs: [own, other] });
  }
  return {
    faults,
    flags: flags.filter(({ measures }) => measures.length > 0),
    size: large.size,
    rows: large.answer.length,
  };
}
