// Times one contender on one query, and checks its answer.
import { referenceOf } from "./cache.mjs";
import { datasetsOf, textOf, variablesOf } from "./queries.mjs";
import { isRight } from "./reference.mjs";

/**
 * @typedef {import("./workers/job.mjs").Job} Job
 * @typedef {import("./workers/job.mjs").Outcome & Partial<import("./proxy.mjs").Traffic>} Run
 * @typedef {Run & { status: "ok" | "stopped" | "wrong" | "failed", note?: string }} Measurement
 *   For a stopped run, `ms` is when it was stopped.
 * @typedef {{ repeats: number, limitMs: number }} Budget
 */

/** Once a contender's runs of a query have taken this long, it is not repeated. */
const REPEAT_UP_TO_MS = 3000;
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
    timer = setTimeout(() => reject(new Stopped()), limitMs);
  });
  try {
    return await Promise.race([session.ask(job), deadline]);
  } finally {
    clearTimeout(timer);
  }
}

/** @param {Run[]} runs */
const byTime = (runs) => runs.toSorted((a, b) => a.ms - b.ms);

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
 * @param {import("./federation.mjs").Federation} federation
 * @param {import("./queries.mjs").Query} query
 * @param {import("./contenders.mjs").Contender} contender
 * @param {Budget} budget
 * @returns {Promise<Measurement>}
 */
export async function measure(federation, query, contender, { repeats, limitMs }) {
  const { urls } = federation;
  const { expected, floorPlans } = await referenceOf(query, urls);
  const sources = contender.withoutService ? (query.sources ?? []).map((name) => String(urls[name])) : [];
  const text = textOf(query, contender.withoutService ? undefined : urls);
  /** @type {Job} */
  const job = { query: text, variables: variablesOf(query), sources, ...contender.job };
  const session = await contender.open();

  /** @param {Job} job @returns {Promise<Run>} */
  async function timed(job) {
    await federation.takeTraffic();
    return { ...(await within(session, job, limitMs)), ...(await federation.takeTraffic()) };
  }

  /** The run with the median time. @param {Job} job @param {Run[]} runs */
  async function repeated(job, runs = []) {
    while (runs.length < repeats && runs.reduce((sum, { ms }) => sum + ms, 0) < REPEAT_UP_TO_MS)
      runs.push(await timed(job));
    const median = /** @type {Run} */ (byTime(runs)[Math.floor((runs.length - 1) / 2)]);
    // Memory is that of a single query, before repeats have left garbage about.
    return { ...median, peakBytes: runs[0]?.peakBytes, wasmBytes: runs[0]?.wasmBytes, runs };
  }

  /** Tries every hand-made plan once, and repeats the two fastest. @returns {Promise<Measurement>} */
  async function bestPlan() {
    const tried = [];
    for (const { name, steps } of floorPlans) {
      const addressed = steps.map(({ requests, waits }) => ({
        waits,
        requests: requests.map(({ at, query }) => ({ url: String(urls[at]), query })),
      }));
      const planJob = { ...job, steps: addressed };
      // The servers' caches are filled first, or the first plan would lose for being first.
      if (tried.length === 0) await timed(planJob);
      tried.push({ name, planJob, first: await timed(planJob) });
    }
    /** @type {Measurement[]} */
    const finalists = [];
    for (const { name, planJob, first } of tried.toSorted((a, b) => a.first.ms - b.first.ms).slice(0, 2)) {
      const { ms, requests, bytes } = await repeated(planJob, [first]);
      finalists.push({ status: "ok", ms, requests, bytes, note: name });
    }
    return finalists.reduce((best, each) => (each.ms < best.ms ? each : best));
  }

  /** @returns {Promise<Measurement>} */
  async function checkedRuns() {
    const { runs, ...median } = await repeated(job);
    const wrong = runs.find(({ fingerprint }) => fingerprint?.rows !== expected.rows);
    if (wrong) return { ...median, status: "wrong", note: `${wrong.fingerprint?.rows} rows, not ${expected.rows}` };
    const { fingerprint } = await within(session, { ...job, check: true }, UNTIMED_LIMIT_MS);
    if (fingerprint && isRight(fingerprint, expected)) return { ...median, status: "ok" };
    return { ...median, status: "wrong", note: "the right number of rows, but not the right rows" };
  }

  try {
    await within(session, warmUp([...new Set(datasetsOf(query))].map((name) => String(urls[name]))), UNTIMED_LIMIT_MS);
    const measurement = await (contender.name === "floor" ? bestPlan() : checkedRuns());
    await session.close();
    return measurement;
  } catch (error) {
    await session.close();
    const traffic = await federation.takeTraffic();
    await federation.restart();
    if (error instanceof Stopped) return { status: "stopped", ms: limitMs, ...traffic };
    return { status: "failed", ms: Number.NaN, note: /** @type {Error} */ (error).message.slice(0, 300) };
  }
}
