// Times contenders on one query. They take turns, so that a machine whose speed drifts slows them all alike.
import { startTrial } from "./trial.mjs";

/**
 * @typedef {import("./trial.mjs").Measurement} Measurement
 * @typedef {import("./contenders.mjs").Contender} Contender
 * @typedef {{ repeats: number, limitMs: number, patient?: boolean }} Budget
 */

/** Once a contender's runs of a query have taken this long, it gets no more turns, unless it is close to `auto`. */
const REPEAT_UP_TO_MS = 10_000;
/** Within this factor of `auto`, noise could decide a verdict. */
const CLOSE = 2;

/**
 * Who runs in a turn, in order. Each turn starts with another, so that none is always first or last.
 * @param {number} turn
 * @param {[name: string, soFar: Pick<Measurement, "ms" | "times">][]} standings
 */
export function lineUp(turn, standings) {
  const autoMs = standings.find(([name]) => name === "auto")?.[1].ms ?? 0;
  const names = standings
    .filter(([, { ms, times }]) => times && (ms <= CLOSE * autoMs || ms * times.length < REPEAT_UP_TO_MS))
    .map(([name]) => name);
  return [...names.slice(turn % names.length), ...names.slice(0, turn % names.length)];
}

/**
 * @param {Contender} contender
 * @param {Map<string, import("./trial.mjs").Trial>} earlier
 * @param {Budget} budget
 */
function limitFor({ patience }, earlier, { patient, limitMs }) {
  const yardstick = patience && earlier.get(patience.of)?.soFar();
  if (patient || !patience || yardstick?.status !== "ok") return limitMs;
  return Math.min(limitMs, Math.max(patience.atLeastMs, Math.round(patience.times * yardstick.ms)));
}

/**
 * @param {import("./federation.mjs").Federation} federation
 * @param {import("./queries.mjs").Query} query
 * @param {Contender[]} contenders
 * @param {Budget} budget
 * @returns {Promise<Record<string, Measurement>>}
 */
export async function measure(federation, query, contenders, budget) {
  /** @type {Map<string, import("./trial.mjs").Trial>} */
  const trials = new Map();
  for (const contender of contenders) {
    trials.set(contender.name, await startTrial(federation, query, contender, limitFor(contender, trials, budget)));
  }
  for (let turn = 1; turn < budget.repeats; turn++) {
    const names = lineUp(
      turn,
      [...trials].map(([name, trial]) => [name, trial.soFar()]),
    );
    for (const name of names) await trials.get(name)?.repeat();
  }
  /** @type {Record<string, Measurement>} */
  const by = {};
  for (const [name, trial] of trials) by[name] = await trial.finish();
  return by;
}
