// The speed targets, as ratios between contenders in one run.
import { FORCED } from "./contenders.mjs";
import { ratio } from "./format.mjs";

/**
 * @typedef {import("./measure.mjs").Measurement} Measurement
 * @typedef {{ query: { name: string, limit?: number, isReorderable?: boolean }, by: Record<string, Measurement> }} QueryResult
 * @typedef {{ target: string, result: string, isMet: boolean | undefined }} Verdict Undefined: not measured.
 * @typedef {{ name: string, ours: number, theirs: number, isStopped: boolean }} Pair
 */

/** @param {number[]} values */
export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/**
 * Our time beside the best of the rivals', for each query that both ran. A run of ours without the right
 * answer takes for ever. A rival that was stopped counts for the time that it had; one that failed is left out.
 * @param {QueryResult[]} results
 * @param {string} ours
 * @param {readonly string[]} rivals
 * @returns {Pair[]}
 */
function pairsOf(results, ours, rivals) {
  return results.flatMap(({ query, by }) => {
    const [best] = rivals
      .flatMap((name) => by[name] ?? [])
      .filter(({ status }) => status === "ok" || status === "stopped")
      .sort((a, b) => a.ms - b.ms);
    const own = by[ours];
    if (!own || !best) return [];
    const ms = own.status === "ok" ? own.ms : Number.POSITIVE_INFINITY;
    return [{ name: query.name, ours: ms, theirs: best.ms, isStopped: best.status === "stopped" }];
  });
}

/** A target stays in the list when the runs that it rests on were left out. @param {string} target */
const notMeasured = (target) => ({ target, result: "", isMet: undefined });

/** @param {Pair} pair */
const slowdown = ({ ours, theirs }) => ours / theirs;
/** @param {Pair[]} pairs */
const countOf = ({ length }) => (length === 1 ? "1 query" : `${length} queries`);

/**
 * @param {string} target
 * @param {Pair[]} pairs
 * @param {(pair: Pair) => number} score Larger is worse.
 * @param {(pair: Pair) => boolean} passes
 * @param {(score: number) => string} show
 * @returns {Verdict[]}
 */
function onEachQuery(target, pairs, score, passes, show = ratio) {
  const sorted = pairs.toSorted((a, b) => score(b) - score(a));
  const missed = sorted.filter((pair) => !passes(pair));
  const named = (missed.length > 0 ? missed : sorted.slice(0, 1)).map((pair) => `${pair.name} ${show(score(pair))}`);
  const result = `${missed.length > 0 ? "missed on" : "worst:"} ${named.join(", ")}`;
  return pairs.length > 0 ? [{ target, result, isMet: missed.length === 0 }] : [notMeasured(target)];
}

/**
 * @param {string} target
 * @param {Pair[]} pairs
 * @param {number} factor
 * @returns {Verdict[]}
 */
function fasterOnAverage(target, pairs, factor) {
  const speedUp = 1 / geometricMean(pairs.map(slowdown));
  const stopped = pairs.filter(({ isStopped }) => isStopped).length;
  const result = `${stopped ? "at least " : ""}${ratio(speedUp)} over ${countOf(pairs)}${stopped ? `, ${stopped} of its runs stopped` : ""}`;
  return pairs.length > 0 ? [{ target, result, isMet: speedUp >= factor }] : [notMeasured(target)];
}

/**
 * @param {QueryResult[]} results
 * @returns {Verdict[]}
 */
export function repeatVerdicts(results) {
  const repeats = results.flatMap(({ query, by }) =>
    Object.entries(by).flatMap(([name, { sentAgain }]) =>
      sentAgain?.length ? [`${query.name} ${name} (${sentAgain[0]})`] : [],
    ),
  );
  const result = repeats.length > 0 ? `missed on ${repeats.join(", ")}` : "none in any run that finished";
  return results.length > 0 ? [{ target: "No request is sent twice", result, isMet: repeats.length === 0 }] : [];
}

/** @param {number} limit @returns {(pair: Pair) => boolean} */
const within = (limit) => (pair) => slowdown(pair) <= limit;

/** @param {QueryResult[]} results @param {number} mostMean @returns {Verdict[]} */
function nearTheFloor(results, mostMean) {
  const pairs = pairsOf(results, "auto", ["floor"]);
  const target = `At most ${mostMean}× the floor (geometric mean)`;
  const mean = geometricMean(pairs.map(slowdown));
  return [
    pairs.length > 0
      ? { target, result: `${ratio(mean)} over ${countOf(pairs)}`, isMet: mean <= mostMean }
      : notMeasured(target),
    ...onEachQuery("No query over 2.5× the floor", pairs, slowdown, within(2.5)),
  ];
}

/** @param {string} peer @param {Pair[]} pairs */
const neverFarBehind = (peer, pairs) =>
  onEachQuery(`On no query more than 10% behind ${peer}`, pairs, slowdown, within(1.1));

/** @param {QueryResult[]} results */
export const everydayVerdicts = (results) => [
  ...nearTheFloor(results, 1.5),
  ...neverFarBehind("native Oxigraph", pairsOf(results, "auto", ["pyoxigraph"])),
];

/**
 * The verdict on each target for the papers' shapes.
 * @param {QueryResult[]} results
 * @param {number} roundTripMs
 * @returns {Verdict[]}
 */
export function speedVerdicts(results, roundTripMs) {
  const forced = FORCED.filter((name) => results.some(({ by }) => by[name]));
  const hasComunicaSources = results.some(({ by }) => by["comunica-sources"]);
  const limited = results.flatMap(({ query, by: { auto } }) =>
    query.limit && auto
      ? [
          {
            name: query.name,
            ours: auto.status === "ok" ? auto.ms : Number.POSITIVE_INFINITY,
            theirs: 0,
            isStopped: false,
          },
        ]
      : [],
  );
  /** @param {Pair} pair */
  const tripsMore = ({ ours, theirs }) => (ours - theirs) / roundTripMs;
  /** @param {number} count */
  const trips = (count) => `${count.toFixed(1)} trips`;

  return [
    ...nearTheFloor(results, 1.3),
    ...fasterOnAverage("At least 15× faster than Comunica", pairsOf(results, "rows", ["comunica"]), 15),
    ...fasterOnAverage("At least 2× faster than native Oxigraph", pairsOf(results, "rows", ["pyoxigraph"]), 2),
    ...neverFarBehind("Comunica", pairsOf(results, "rows", ["comunica"])),
    ...neverFarBehind("native Oxigraph", pairsOf(results, "rows", ["pyoxigraph"])),
    ...onEachQuery(
      `At most 1.3× the best forced strategy${forced.length > 0 ? ` (of ${forced.join(", ")})` : ""}, or one round trip more`,
      pairsOf(results, "auto", FORCED),
      slowdown,
      (pair) => slowdown(pair) <= 1.3 || tripsMore(pair) <= 1,
    ),
    ...fasterOnAverage(
      "Reordering at least 4× faster than `optimise: false`",
      pairsOf(
        results.filter(({ query }) => query.isReorderable),
        "auto",
        ["unoptimised"],
      ),
      4,
    ),
    ...onEachQuery(
      "LIMIT 10 over a large join within 4 round trips",
      limited,
      tripsMore,
      (pair) => tripsMore(pair) <= 4,
      trips,
    ),
    ...onEachQuery(
      "Without SERVICE, at most two round trips more",
      pairsOf(results, "sources", ["auto"]),
      tripsMore,
      (pair) => tripsMore(pair) <= 2,
      trips,
    ),
    ...fasterOnAverage(
      `Without SERVICE, at least 10× faster than Comunica${hasComunicaSources ? "" : " is with SERVICE"}`,
      pairsOf(results, "sources-rows", [hasComunicaSources ? "comunica-sources" : "comunica"]),
      10,
    ),
  ];
}
