// One contender on one query: its process, its timed runs, and the check of its answer.
import { referenceOf } from "./cache.mjs";
import { datasetsOf, textOf, variablesOf } from "./queries.mjs";
import { isRight } from "./reference.mjs";

/**
 * @typedef {import("./workers/job.mjs").Job} Job
 * @typedef {import("./workers/job.mjs").Outcome & Partial<import("./proxy.mjs").Traffic>} Run
 * @typedef {Run & { status: "ok" | "stopped" | "wrong" | "failed", note?: string, times?: number[] }} Measurement
 *   For a stopped run, `ms` is when it was stopped. `times` has every timed run, in order.
 * @typedef {{ job: Job, runs: Run[], note?: string }} Series
 * @typedef {Awaited<ReturnType<typeof startTrial>>} Trial
 */

const UNTIMED_LIMIT_MS = 180_000;

class Stopped extends Error {}

/**
 * @param {import("./sessions.mjs").Session} session
 * @param {Job} job
 * @param {number} limitMs
 */
async function within(session, job, limitMs) {
  let timer;
  /** @type {Promise<never>} */
  const deadline = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Stopped(`no answer in ${limitMs} ms`)), limitMs);
  });
  try {
    return await Promise.race([session.ask(job), deadline]);
  } finally {
    clearTimeout(timer);
  }
}

/**
 * Loads the contender's code and opens its connections, with a query that takes no work.
 * @param {string[]} urls
 * @returns {Job}
 */
function warmUp(urls) {
  const ask = "{ ?s <urn:none> ?o }";
  const query = `SELECT ?s { ${urls.map((url) => `{ SERVICE <${url}> ${ask} }`).join(" UNION ")} }`;
  return {
    query,
    variables: ["s"],
    sources: [],
    steps: [{ waits: false, requests: urls.map((url) => ({ url, query: `ASK ${ask}` })) }],
  };
}

/**
 * The run with the median time.
 * @param {Series} series
 * @returns {Measurement}
 */
function medianOf({ runs, note }) {
  const median = /** @type {Run} */ (runs.toSorted((a, b) => a.ms - b.ms)[Math.floor((runs.length - 1) / 2)]);
  // Memory is that of a single query, before repeats have left garbage about.
  const { peakBytes, wasmBytes } = /** @type {Run} */ (runs[0]);
  const sentAgain = runs.reduce((sum, run) => sum + (run.sentAgain ?? 0), 0);
  return { ...median, status: "ok", note, sentAgain, peakBytes, wasmBytes, times: runs.map(({ ms }) => ms) };
}

/**
 * Opens the contender and times its first run, which is stopped at `firstLimitMs`.
 * @param {import("./federation.mjs").Federation} federation
 * @param {import("./queries.mjs").Query} query
 * @param {import("./contenders.mjs").Contender} contender
 * @param {number} firstLimitMs
 */
export async function startTrial(federation, query, contender, firstLimitMs) {
  const { urls } = federation;
  const { expected, floorPlans } = await referenceOf(query, urls);
  const sources = contender.withoutService ? (query.sources ?? []).map((name) => String(urls[name])) : [];
  const text = textOf(query, contender.withoutService ? undefined : urls);
  /** @type {Job} */
  const job = { query: text, variables: variablesOf(query), sources, ...contender.job };
  const isFloor = contender.name === "floor";
  const session = await contender.open();
  /** @type {Series[]} */
  let series = [];
  /** @type {Measurement | undefined} Set once the trial has ended. */
  let verdict;

  /** @param {Job} job @param {number} limitMs @returns {Promise<Run>} */
  async function timed(job, limitMs) {
    await federation.takeTraffic();
    return { ...(await within(session, job, limitMs)), ...(await federation.takeTraffic()) };
  }

  /** Tries every hand-made plan once, and keeps the two fastest. */
  async function bestPlans() {
    const tried = [];
    for (const { name, steps } of floorPlans) {
      const addressed = steps.map(({ requests, waits }) => ({
        waits,
        requests: requests.map(({ at, query }) => ({ url: String(urls[at]), query })),
      }));
      const planJob = { ...job, steps: addressed };
      // The servers' caches are filled first, or the first plan would lose for being first.
      if (tried.length === 0) await timed(planJob, firstLimitMs);
      tried.push({ note: name, job: planJob, runs: [await timed(planJob, firstLimitMs)] });
    }
    return tried.toSorted((a, b) => medianOf(a).ms - medianOf(b).ms).slice(0, 2);
  }

  /** @returns {Measurement} */
  const soFar = () => verdict ?? series.map(medianOf).reduce((best, each) => (each.ms < best.ms ? each : best));

  /** @returns {Promise<Measurement>} */
  async function checked() {
    if (isFloor) return { ...soFar(), peakBytes: undefined };
    const wrong = series[0]?.runs.find(({ fingerprint }) => fingerprint?.rows !== expected.rows);
    if (wrong) return { ...soFar(), status: "wrong", note: `${wrong.fingerprint?.rows} rows, not ${expected.rows}` };
    const { fingerprint } = await within(session, { ...job, check: true }, UNTIMED_LIMIT_MS);
    if (fingerprint && isRight(fingerprint, expected)) return soFar();
    return { ...soFar(), status: "wrong", note: "the right number of rows, but not the right rows" };
  }

  /** Takes a step, unless the trial has ended. A step that fails ends it. @param {() => Promise<void>} step */
  async function attempt(step) {
    if (verdict) return;
    try {
      await step();
    } catch (error) {
      await session.close();
      const traffic = await federation.takeTraffic();
      await federation.restart();
      const { message } = /** @type {Error} */ (error);
      verdict =
        error instanceof Stopped && series.length === 0
          ? { status: "stopped", ms: firstLimitMs, ...traffic }
          : { status: "failed", ms: Number.NaN, note: message.slice(0, 300) };
    }
  }

  await attempt(async () => {
    await within(session, warmUp([...new Set(datasetsOf(query))].map((name) => String(urls[name]))), UNTIMED_LIMIT_MS);
    series = isFloor ? await bestPlans() : [{ job, runs: [await timed(job, firstLimitMs)] }];
  });

  return {
    soFar,
    repeat: () =>
      attempt(async () => {
        for (const { job, runs } of series) runs.push(await timed(job, UNTIMED_LIMIT_MS));
      }),
    /** Checks the answer, and ends the contender's process. */
    async finish() {
      await attempt(async () => {
        verdict = await checked();
        await session.close();
      });
      return soFar();
    },
  };
}
