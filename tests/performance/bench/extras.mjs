// The targets that are not about one query's time: round trips, memory, growth, download size and the analysis.
import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { realQueries } from "../../support/corpora.mjs";
import { AUTO, SOURCES } from "./contenders.mjs";
import { download } from "./download.mjs";
import { startFederation } from "./federation.mjs";
import { megabytes, milliseconds, ratio } from "./format.mjs";
import { local } from "./local.mjs";
import { lookUps } from "./look-ups.mjs";
import { FAR, NEAR } from "./profiles.mjs";
import { joinOf } from "./queries.mjs";
import { startTrial } from "./trial.mjs";
import { PAPERS, workloadOf } from "./workloads.mjs";

/** @typedef {import("./targets.mjs").Verdict} Verdict */

const LIMIT_MS = 180_000;

/**
 * Measures two queries, which take turns. Throws if an answer is not right, or a request is sent twice.
 * @param {[import("./workloads.mjs").Workload, import("./contenders.mjs").Contender][]} pair
 * @param {{ profile?: import("./profiles.mjs").Profile, repeats?: number }} [settings]
 */
async function measurePair(pair, { profile = NEAR, repeats = 1 } = {}) {
  const datasets = pair.flatMap(([query]) => query.datasets);
  const federation = await startFederation(datasets, profile);
  const results = [];
  try {
    const trials = [];
    for (const [query, contender] of pair) {
      trials.push({ query, trial: await startTrial(federation, query, contender, LIMIT_MS) });
    }
    for (let turn = 1; turn < repeats; turn++) for (const { trial } of trials) await trial.repeat();
    // All are finished before any is judged, or a failure would leave the others' processes running.
    const outcomes = [];
    for (const { query, trial } of trials) outcomes.push({ query, ...(await trial.finish()) });
    for (const { query, status, note, ms, sentAgain, wasmBytes = 0, peakBytes = 0 } of outcomes) {
      if (status !== "ok") throw new Error(`${query.name}: ${status} ${note ?? ""}`);
      if (sentAgain?.length) throw new Error(`${query.name}: a request was sent twice (${sentAgain[0]})`);
      results.push({ ms, wasmBytes, peakBytes });
    }
  } finally {
    await federation.stop();
  }
  return /** @type {[(typeof results)[0], (typeof results)[0]]} */ (results);
}

/** @returns {Promise<Verdict[]>} */
async function memory() {
  const [small, large] = await measurePair(
    [
      [workloadOf(joinOf(100_000)), AUTO],
      [workloadOf(joinOf(1_000_000)), AUTO],
    ],
    { repeats: 3 },
  );
  const [time, space] = [large.ms / small.ms, large.wasmBytes / small.wasmBytes];
  return [
    {
      target: "A million-row join in under 300 MB of WASM memory",
      result: megabytes(large.wasmBytes),
      isMet: large.wasmBytes < 300e6,
    },
    {
      target: "Ten times the data costs at most 12× the time and memory",
      result: `time ${ratio(time)} (${milliseconds(large.ms)} ms), memory ${ratio(space)}`,
      isMet: time <= 12 && space <= 12,
    },
  ];
}

/** @returns {Promise<Verdict[]>} */
async function streaming() {
  const query = /** @type {import("./workloads.mjs").Workload} */ (PAPERS.find(({ name }) => name === "B5"));
  const [fast, slow] = await measurePair([
    [query, AUTO],
    [query, { ...AUTO, job: { read: "slowly" } }],
  ]);
  const heldBytes = Number(query.rows?.answer) * query.variables.length * 4;
  const extraBytes = slow.peakBytes - fast.peakBytes;
  return [
    {
      target: `B5 streams to a slow reader (holding its rows would take ${megabytes(heldBytes)})`,
      result: `WASM ${megabytes(slow.wasmBytes)}; process ${megabytes(slow.peakBytes)}, against ${megabytes(fast.peakBytes)} for a fast reader`,
      isMet: slow.wasmBytes < heldBytes / 2 && extraBytes < heldBytes / 2,
    },
  ];
}

/** @returns {Promise<Verdict[]>} */
async function longStream() {
  const worker = fileURLToPath(new URL("workers/long-stream.mjs", import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, [worker, "3000001"]);
  const [wasmBytes, peakBytes] = JSON.parse(stdout);
  return [
    {
      target: "Three million rows of 1 KB pass through a scan, and through a join, in under 64 MB of WASM memory",
      result: `WASM ${megabytes(wasmBytes)}; process ${megabytes(peakBytes)}`,
      isMet: wasmBytes < 64e6,
    },
  ];
}

/** @returns {Promise<Verdict[]>} */
async function trips() {
  const more = [];
  for (const query of PAPERS.filter(({ withoutService }) => withoutService)) {
    const [withService, without] = await measurePair(
      [
        [query, AUTO],
        [query, SOURCES],
      ],
      { profile: FAR },
    );
    more.push({ name: query.name, trips: (without.ms - withService.ms) / FAR.roundTripMs });
  }
  return [
    {
      target: "Without SERVICE, at most two round trips more, when a round trip takes a second",
      result: more.map(({ name, trips }) => `${name} ${trips.toFixed(1)}`).join(", "),
      isMet: more.every(({ trips }) => trips <= 2),
    },
  ];
}

/** @returns {Promise<Verdict[]>} */
async function speed() {
  const worker = fileURLToPath(new URL("workers/instant-join.mjs", import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, ["--expose-gc", worker, "1000000", "5"]);
  const [joinMs, parseMs] = JSON.parse(stdout);
  return [
    {
      target: "A million-row join from instant endpoints, read row by row, in 0.7× the time of `JSON.parse`",
      result: `${ratio(joinMs / parseMs)}: ${milliseconds(joinMs)} ms against ${milliseconds(parseMs)}`,
      isMet: joinMs <= 0.7 * parseMs,
    },
  ];
}

/** @returns {Promise<Verdict[]>} */
async function analysis() {
  const target = "`analyse` takes under 5 ms for 95% of the real queries";
  const { queries, skip } = realQueries();
  if (skip) return [{ target, result: skip, isMet: undefined }];
  const { analyse } = await import("tributary-sparql");
  const times = [];
  for (const isTimed of [false, true]) {
    for (const { query, endpoint } of queries) {
      const start = performance.now();
      await analyse(query, { sources: [endpoint] });
      if (isTimed) times.push(performance.now() - start);
    }
  }
  const sorted = times.sort((a, b) => a - b);
  /** @param {number} share */
  const at = (share) => Number(sorted[Math.ceil(share * sorted.length) - 1]);
  const result = `95%: ${at(0.95).toFixed(2)} ms; median ${at(0.5).toFixed(2)} ms; slowest ${at(1).toFixed(1)} ms`;
  return [{ target, result, isMet: at(0.95) < 5 }];
}

/** @type {Record<string, () => Promise<Verdict[]>>} */
export const EXTRAS = {
  trips,
  memory,
  streaming,
  "long-stream": longStream,
  "look-ups": lookUps,
  local,
  speed,
  size: download,
  analysis,
};
