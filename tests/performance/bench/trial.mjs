// One contender on one query: its process, its timed runs, and the check of its answer.
import { preparationOf } from "./preparation.mjs";
import { isRight } from "./reference.mjs";
import { withAddresses } from "./shapes/shape.mjs";

/**
 * @typedef {import("./workers/job.mjs").Job} Job
 * @typedef {import("./workers/job.mjs").Outcome & Partial<import("./proxy.mjs").Traffic>} Run
 * @typedef {Run & { status: "ok" | "stopped" | "wrong" | "failed", note?: string, times?: number[] }} Measurement
 *   For a stopped run, `ms` is when it was stopped. `times` has every timed run, in order.
 * @typedef {{ job: Job, runs: Run[], note?: string }} Series
 * @typedef {Awaited<ReturnType<typeof startTrial>>} Trial
 */

const UNTIMED_LIMIT_MS = 180_000;
/** Two runs of the same requests differ by up to this factor. */
const NOISE = 1.5;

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
    steps: { ask: { after: [], requests: urls.map((url) => ({ url, query: `ASK ${ask}` })) } },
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
  const sentAgain = runs.flatMap((run) => run.sentAgain ?? []);
  return { ...median, status: "ok", note, sentAgain, peakBytes, wasmBytes, times: runs.map(({ ms }) => ms) };
}

/**
 * Opens the contender and times its first run, which is stopped at `firstLimitMs`.
 * @param {import("./federation.mjs").Federation} federation
 * @param {import("./workloads.mjs").Workload} query
 * @param {import("./contenders.mjs").Contender} contender
 * @param {number} firstLimitMs
 */
export async function startTrial(federation, query, contender, firstLimitMs) {
  const { urls } = federation;
  const { expected, floorPlans } = await preparationOf(query, urls);
  const form = (contender.withoutService && query.withoutService) || { query: query.query, sources: [] };
  const sources = form.sources.map((name) => String(urls[name]));
  /** @type {Job} */
  const job = { query: withAddresses(form.query, urls), variables: query.variables, sources, ...contender.job };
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

  /** Tries every hand-made plan once, and keeps the fastest, and the next if noise could have put it behind. */
  async function bestPlans() {
    const tried = [];
    for (const { name, steps } of floorPlans) {
      const addressed = Object.entries(steps).map(([step, { requests, after }]) => [
        step,
        { after, requests: requests.map(({ at, query }) => ({ url: String(urls[at]), query })) },
      ]);
      const planJob = { ...job, steps: Object.fromEntries(addressed) };
      // The servers' caches are filled first, or the first plan would lose for being first.
      if (tried.length === 0) await timed(planJob, firstLimitMs);
      tried.push({ note: name, job: planJob, runs: [await timed(planJob, firstLimitMs)] });
    }
    const bestMs = Math.min(...tried.map((each) => medianOf(each).ms));
    const close = tried.filter((each) => medianOf(each).ms <= NOISE * bestMs);
    return close.toSorted((a, b) => medianOf(a).ms - medianOf(b).ms).slice(0, 2);
  }

  /** @returns {Measurement} */
  const soFar = () => verdict ?? series.map(medianOf).reduce((best, each) => (each.ms < best.ms ? each : best));

  /** @param {boolean} isHashed @returns {Promise<Measurement>} */
  async function checked(isHashed) {
    if (isFloor) return { ...soFar(), peakBytes: undefined };
    const wrong = series[0]?.runs.find(({ fingerprint }) => fingerprint?.rows !== expected.rows);
    if (wrong) return { ...soFar(), status: "wrong", note: `${wrong.fingerprint?.rows} rows, not ${expected.rows}` };
    if (!isHashed) return soFar();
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
    await within(session, warmUp(query.datasets.map((name) => String(urls[name]))), UNTIMED_LIMIT_MS);
    series = isFloor ? await bestPlans() : [{ job, runs: [await timed(job, firstLimitMs)] }];
  });

  return {
    soFar,
    repeat: () =>
      attempt(async () => {
        for (const { job, runs } of series) runs.push(await timed(job, UNTIMED_LIMIT_MS));
      }),
    /** Checks the number of rows, or every term in one more run, and ends the contender's process. */
    async finish(isHashed = true) {
      await attempt(async () => {
        verdict = await checked(isHashed);
        await session.close();
      });
      return soFar();
    },
  };
}
