// What a Federator's cache costs and saves: memory, the time of a warm run, and the bytes that edits fetch.
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { say } from "../../../scripts/lib/programs.mjs";
import { EDITED_DATASETS, EDITS, FIRST_QUERY, NEW_CLAUSE_ALONE, WITH_NEW_CLAUSE } from "./edits.mjs";
import { startFederation } from "./federation.mjs";
import { megabytes, ratio, table, whole } from "./format.mjs";
import { preparationOf } from "./preparation.mjs";
import { NEAR } from "./profiles.mjs";
import { isRight } from "./reference.mjs";
import { machineSetting } from "./report.mjs";
import { cached } from "./sessions.mjs";
import { select, service, withAddresses } from "./shapes/shape.mjs";
import { geometricMean } from "./targets.mjs";
import { EVERYDAY, PAPERS } from "./workloads.mjs";

/**
 * @typedef {import("./targets.mjs").Verdict} Verdict
 * @typedef {import("./workers/job.mjs").Job} Job
 * @typedef {{ query: string, variables: string[] }} Query
 * @typedef {import("./workers/job.mjs").Outcome & import("./proxy.mjs").Traffic} Run
 * @typedef {object} Rig
 * @property {Record<string, string>} urls
 * @property {string} cachePath A new folder.
 * @property {(query: Query, how?: Partial<Job>) => Promise<Run>} run
 * @property {() => Promise<void>} restart Gives the next run a process of its own.
 * @typedef {{ ms: number, requests: number }} Warm `requests` is the most that any of its runs sent.
 * @typedef {{ name: string, instantMs: number, same: Warm, edited: Warm }} WarmResult
 */

/** A query gets turns until they have taken this long, and three anyway. */
const TURNS_MS = 1000;
/** On an instant network a query may choose other requests, which then have to be fetched once. */
const MAX_RECORDINGS = 5;
/** How much more memory may grow than it does without a cache. */
const FLAT_BYTES = { wasm: 8e6, process: 25e6 };

/**
 * @template T
 * @param {string[]} datasets
 * @param {(rig: Rig) => Promise<T>} measure
 */
async function withRig(datasets, measure) {
  const federation = await startFederation(datasets, NEAR);
  const cachePath = await mkdtemp(join(tmpdir(), "tributary-bench-"));
  let session = await cached();
  try {
    return await measure({
      urls: federation.urls,
      cachePath,
      async run({ query, variables }, how) {
        await federation.takeTraffic();
        const job = { query: withAddresses(query, federation.urls), variables, sources: [], ...how };
        return { ...(await session.ask(job)), ...(await federation.takeTraffic()) };
      },
      async restart() {
        await session.close();
        session = await cached();
      },
    });
  } finally {
    await Promise.all([session.close(), federation.stop()]);
    await rm(cachePath, { recursive: true, force: true });
  }
}

let comments = 0;

/** A whole answer is kept under its query's text, so a new comment makes the run go through the patterns. @param {Query} query */
const commented = ({ query, variables }) => ({ query: `${query}\n# ${++comments}`, variables });

/** @returns {Promise<Verdict[]>} */
function memory() {
  return withRig(["left"], async ({ run, restart, cachePath }) => {
    /** @param {(query: Query) => Query} change @param {Partial<Job>} how @param {boolean} [isWarm] */
    async function growthOf(change, how, isWarm) {
      const [wasm, process] = /** @type {[number[], number[]]} */ ([[], []]);
      for (const rows of [100_000, 1_000_000]) {
        await restart();
        // The answer of a lone pattern would not be kept apart from it.
        const lines = [service("left", `?item left:of${rows} ?left`), "OPTIONAL { VALUES ?one { 1 } }"];
        const query = change(select("?item ?left ?one", lines));
        const { fingerprint, requests, report, wasmBytes = 0, peakBytes = 0 } = await run(query, how);
        if (fingerprint?.rows !== rows) throw new Error(`${fingerprint?.rows} rows, not ${rows}`);
        if (isWarm && requests > 0) throw new Error(`${rows} rows were not kept`);
        if (isWarm && report?.cache?.isReplay !== (change !== commented))
          throw new Error("it was replayed another way");
        wasm.push(wasmBytes);
        process.push(peakBytes);
      }
      const spell = (/** @type {number[]} */ sizes) => sizes.map(megabytes).join(", then ");
      const growth = (/** @type {number[]} */ [small = 0, large = 0]) => large - small;
      return { text: `WASM ${spell(wasm)}; process ${spell(process)}`, wasm: growth(wasm), process: growth(process) };
    }
    const same = (/** @type {Query} */ query) => query;
    const plain = await growthOf(same, {});
    return Object.entries({
      kept: await growthOf(same, { cachePath }),
      "replayed as a whole answer": await growthOf(same, { cachePath }, true),
      "replayed as a pattern": await growthOf(commented, { cachePath }, true),
    }).map(([what, { text, wasm, process }], index) => ({
      target: `Memory stays flat while 100,000 and then a million rows are ${what}`,
      result: index === 0 ? `${text}. Without a cache: ${plain.text}` : text,
      isMet: wasm < plain.wasm + FLAT_BYTES.wasm && process < plain.process + FLAT_BYTES.process,
    }));
  });
}

/** @param {Run[]} runs */
const medianMs = (runs) => Number(runs.map(({ ms }) => ms).sort((a, b) => a - b)[(runs.length - 1) >> 1]);

/**
 * @param {import("./workloads.mjs").Workload} query
 * @param {number} repeats
 * @returns {Promise<WarmResult>}
 */
function warmRuns(query, repeats) {
  return withRig(query.datasets, async ({ run, urls, cachePath }) => {
    const { expected } = await preparationOf(query, urls);
    /** @type {Job["options"]} */
    let options = {};
    async function onInstantNetwork() {
      for (let recording = 1; recording <= 2 * MAX_RECORDINGS; recording++) {
        const outcome = await run(query, { isInstant: true, options });
        if (outcome.requests === 0) return outcome;
        // Its batches of keys depend on timing, so they would never all have been seen.
        if (recording === MAX_RECORDINGS) options = { strategy: "symhash" };
      }
      throw new Error("it sent new requests in every run on the instant network");
    }
    await run(query, { cachePath });
    const checks = [];
    for (const each of [query, commented(query)]) {
      const check = await run(each, { cachePath, check: true });
      if (!check.fingerprint || !isRight(check.fingerprint, expected)) throw new Error("a warm run has wrong rows");
      checks.push(check);
    }
    /** @type {[Run[], Run[], Run[]]} */
    const [instant, same, edited] = [[], [], []];
    const spentMs = () => [...instant, ...same, ...edited].reduce((sum, { ms }) => sum + ms, 0);
    while (same.length < repeats && (same.length < 3 || spentMs() < TURNS_MS)) {
      instant.push(await onInstantNetwork());
      same.push(await run(query, { cachePath }));
      edited.push(await run(commented(query), { cachePath }));
    }
    if ([...instant, ...same, ...edited].some(({ fingerprint }) => fingerprint?.rows !== expected.rows))
      throw new Error("a run has the wrong number of rows");
    /** @type {(runs: Run[], check?: Run) => Warm} */
    const warm = (runs, check) => ({
      ms: medianMs(runs),
      requests: Math.max(check?.requests ?? 0, ...runs.map(({ requests }) => requests)),
    });
    return {
      name: query.name,
      instantMs: medianMs(instant),
      same: warm(same, checks[0]),
      edited: warm(edited, checks[1]),
    };
  });
}

/** @param {string[]} misses */
const missedOn = (misses) =>
  `missed on ${misses.slice(0, 4).join(", ")}${misses.length > 4 ? ` and ${misses.length - 4} more` : ""}`;

/**
 * @param {WarmResult[]} results
 * @returns {Verdict[]}
 */
function warmVerdicts(results) {
  if (results.length === 0) return [];
  const kinds = /** @type {const} */ ([
    ["same", "The same query again"],
    ["edited", "With a comment added"],
  ]);
  return kinds.flatMap(([kind, title]) => {
    const runs = results
      .map(({ name, instantMs, [kind]: warm }) => ({ name, ...warm, instantMs, share: warm.ms / instantMs }))
      .sort((a, b) => b.share - a.share);
    const sending = runs.filter(({ requests }) => requests > 0).map(({ name, requests }) => `${name} ${requests}`);
    const slow = runs.filter(({ ms, instantMs }) => ms > Math.max(1.1 * instantMs, instantMs + 5));
    const mean = geometricMean(runs.map(({ share }) => share));
    /** @param {(typeof runs)[0]} [run] */
    const named = (run) => `${run?.name} ${ratio(run?.share ?? 0)}`;
    return [
      {
        target: `${title}: no request`,
        result: sending.length > 0 ? missedOn(sending) : `none in ${runs.length} queries`,
        isMet: sending.length === 0,
      },
      {
        target: `${title}: no longer than on an instant network (geometric mean)`,
        result: `${ratio(mean)} over ${runs.length} queries`,
        isMet: mean <= 1,
      },
      {
        target: `${title}: on no query longer by over 10% and 5 ms`,
        result: slow.length > 0 ? missedOn(slow.map(named)) : `worst: ${named(runs[0])}`,
        isMet: slow.length === 0,
      },
    ];
  });
}

/** @param {number} share */
const percent = (share) => `${(100 * share).toFixed(1)}%`;

/** @returns {Promise<Verdict[]>} */
function edits() {
  return withRig(EDITED_DATASETS, async ({ run, cachePath }) => {
    const totals = { cached: 0, plain: 0 };
    /** @param {string} name @param {Query} query */
    async function bytesOf(name, query) {
      const [warm, plain] = [await run(query, { cachePath, check: true }), await run(query, { check: true })];
      if (!warm.fingerprint || !plain.fingerprint || !isRight(warm.fingerprint, plain.fingerprint))
        throw new Error(`the edit "${name}" has other rows with a cache`);
      totals.cached += warm.bytes;
      totals.plain += plain.bytes;
      return warm.bytes;
    }
    const firstBytes = await bytesOf("none", FIRST_QUERY);
    const shares = [];
    for (const [name, query] of Object.entries(EDITS))
      shares.push({ name, share: (await bytesOf(name, query)) / firstBytes });
    const misses = shares.filter(({ share }) => share >= 0.05).map(({ name, share }) => `${name} ${percent(share)}`);
    const most = percent(Math.max(...shares.map(({ share }) => share)));
    const [added, alone] = [await bytesOf("a new clause", WITH_NEW_CLAUSE), (await run(NEW_CLAUSE_ALONE)).bytes];
    return [
      {
        target: `Each of ${shares.length} small edits fetches under 5% of the first run's bytes`,
        result: misses.length > 0 ? missedOn(misses) : `at most ${most} of ${megabytes(firstBytes)}`,
        isMet: misses.length === 0,
      },
      {
        target: "A new clause fetches at most 1.1× what it does alone",
        result: `${ratio(added / alone)}; the first run and all ten edits fetch ${megabytes(totals.cached)}, and ${megabytes(totals.plain)} without a cache`,
        isMet: added <= 1.1 * alone,
      },
    ];
  });
}

/**
 * @param {import("./parts.mjs").Flags} flags
 * @returns {Promise<import("./parts.mjs").Outcome>}
 */
export async function replyCache({ queries, repeats, isNarrowed }) {
  /** @type {import("./parts.mjs").Outcome} */
  const outcome = { setting: machineSetting({ hasOxigraph: true }), verdicts: [], tables: [], faults: [] };
  /** @template T @param {string} name @param {() => Promise<T[]>} measure */
  async function attempt(name, measure) {
    say(`Measuring ${name} with a cache`);
    try {
      return await measure();
    } catch (error) {
      outcome.verdicts.push({ target: name, result: /** @type {Error} */ (error).message, isMet: false });
      outcome.faults.push(`${name} with a cache`);
      return [];
    }
  }
  const results = [];
  for (const query of [...EVERYDAY, ...PAPERS].filter(({ name }) => queries.includes(name))) {
    results.push(...(await attempt(query.name, async () => [await warmRuns(query, repeats)])));
  }
  const others = isNarrowed ? [] : [...(await attempt("edits", edits)), ...(await attempt("memory", memory))];
  outcome.verdicts.push(...warmVerdicts(results), ...others);
  const rows = results.map(({ name, instantMs, same, edited }) => [
    name,
    ...[instantMs, same.ms, edited.ms, same.requests, edited.requests].map(whole),
  ]);
  const header = ["Query", "Instant (ms)", "Same (ms)", "Commented (ms)", "Same: requests", "Commented: requests"];
  outcome.tables.push(table(header, rows, true));
  return outcome;
}
