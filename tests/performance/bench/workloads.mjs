// The shapes that run on real servers, and the data that those serve.
import { DATASETS, SHARDS } from "./datasets.mjs";
import { QUERIES, textOf } from "./queries.mjs";
import { DEMAND_SHAPES } from "./shapes/demands.mjs";
import { IMPLIED_SHAPES } from "./shapes/implied.mjs";
import { LOOK_UP_SHAPES } from "./shapes/look-ups.mjs";
import { ORDER_SHAPES } from "./shapes/orders.mjs";
import { shapeOf } from "./shapes/papers.mjs";
import { urlOf } from "./shapes/shape.mjs";
import { shopData } from "./shapes/shop-data.mjs";
import { SUMMARY_SHAPES } from "./shapes/summaries.mjs";
import { TIE_SHAPES } from "./shapes/ties.mjs";
import { WIDE_ROWS, wideData } from "./shapes/wide-rows.mjs";

/**
 * @typedef {object} Extra
 * @property {string[]} datasets
 * @property {{ query: string, sources: string[] }} [withoutService]
 * @property {boolean} [isReorderable]
 * @property {{ answer: number, parts: Record<string, number> }} [rows] What a paper reports. Checked against the data.
 *
 * @typedef {import("./shapes/shape.mjs").Shape & Extra} Workload
 */

/** @type {import("./shapes/shape.mjs").Data} */
export const SERVED_DATA = {
  ...DATASETS,
  ...shopData({ products: 50_000, keys: 30, width: 50 }),
  ...wideData({ keys: 2500, matches: 200, rows: 4000, width: 2000 }),
};

/** @param {import("./queries.mjs").Query} query @returns {Workload} */
export const workloadOf = (query) => ({
  ...shapeOf(query),
  // At full size that plan is slow, and the query lists it wherever it can win.
  forbidsWholeReads: true,
  datasets: [
    ...new Set([...(query.sources ?? []), ...query.parts.flatMap(({ at }) => (at === "shards" ? SHARDS : [at]))]),
  ],
  withoutService: query.sources && { query: textOf(query), sources: query.sources },
  isReorderable: query.isReorderable,
  rows: { answer: query.rows, parts: Object.fromEntries(query.parts.map(({ at, rows }) => [at, rows])) },
});

export const PAPERS = QUERIES.map(workloadOf);

/** @type {Workload[]} Those with SERVICE throughout, which is all that native Oxigraph federates. */
export const EVERYDAY = [
  ...TIE_SHAPES,
  ...SUMMARY_SHAPES,
  WIDE_ROWS,
  ...LOOK_UP_SHAPES,
  ...ORDER_SHAPES,
  ...IMPLIED_SHAPES,
  ...DEMAND_SHAPES,
]
  .filter(({ sources }) => !sources)
  .map((shape) => ({
    ...shape,
    datasets: Object.keys(SERVED_DATA).filter((name) => shape.query.includes(urlOf(name))),
  }));

/** One or two of each kind. The simulation runs them all. */
export const USUAL_EVERYDAY = [
  ...["tie-equal", "tie-equal-optional", "tie-concat", "tie-concat-exists", "count-few-keys", "wide-rows"],
  ...["top-optional", "top-join", "distinct", "distinct-keyed", "grouped-subquery", "bind-keys"],
  ...["optional-first", "large-first", "exists-selective"],
  ...["range", "either-pair", "bind-exists", "top-of-keys", "count-distinct-keyed", "lateral-top"],
];
