// What the simulation runs: each shape on data of several sizes, skews and widths, and on which network.
import { BROADBAND, NEAR } from "../bench/profiles.mjs";
import { DEMAND_SHAPES } from "../bench/shapes/demands.mjs";
import { HARM_SHAPES } from "../bench/shapes/harm.mjs";
import { IMPLIED_SHAPES } from "../bench/shapes/implied.mjs";
import { LOOK_UP_SHAPES } from "../bench/shapes/look-ups.mjs";
import { marketData, marketShapes } from "../bench/shapes/many-sources.mjs";
import { ORDER_SHAPES } from "../bench/shapes/orders.mjs";
import { PAPER_SHAPES, papersData } from "../bench/shapes/papers.mjs";
import { scatter, shopData } from "../bench/shapes/shop-data.mjs";
import { SUMMARY_SHAPES } from "../bench/shapes/summaries.mjs";
import { TIE_SHAPES } from "../bench/shapes/ties.mjs";
import { WIDE_ROWS, wideData } from "../bench/shapes/wide-rows.mjs";

/**
 * @typedef {import("../bench/shapes/shape.mjs").Shape} Shape
 * @typedef {import("../bench/shapes/shape.mjs").Data} Data
 * @typedef {"everyday" | "drawn" | "widths" | "papers" | "harm" | "sources"} Group
 * @typedef {Shape & { id: string, group: Group, variant: string, data: Data, profile: import("../bench/profiles.mjs").Profile }} Case
 */

const SHOPS = {
  small: shopData({ products: 300, keys: 10, width: 50 }),
  skewed: shopData({ products: 8000, keys: 60, width: 300, isSkewed: true }),
  "many-keys": shopData({ products: 1500, keys: 600, width: 1000 }),
  large: shopData({ products: 40_000, keys: 15, width: 50 }),
};

/** Evenly spread on a logarithmic scale. */
const draw = (least, most, i, series) => Math.round(least * (most / least) ** scatter(i, series));

/** Sizes that nobody chose. Those above are round, and a reply of a round length has to be checked for a cap. */
const DRAWN_SHOPS = Object.fromEntries(
  Array.from({ length: 6 }, (_, i) => {
    const products = draw(200, 30_000, i, 7);
    const [keys, width] = [draw(3, Math.min(products, 1500), i, 8), draw(20, 1000, i, 9)];
    return [`${products}-${keys}-${width}`, shopData({ products, keys, width, isSkewed: i % 2 === 1 })];
  }),
);

const WIDE = {
  "few-match": wideData({ keys: 2500, matches: 200, rows: 4000, width: 2000 }),
  "all-match": wideData({ keys: 2500, matches: 2500, rows: 2600, width: 2000 }),
  narrow: wideData({ keys: 2500, matches: 1250, rows: 4000, width: 20 }),
  "very-wide": wideData({ keys: 200, matches: 20, rows: 450, width: 10_000 }),
};

const PAPERS = papersData(0.1);

/** @type {(group: Group, shapes: Shape[], variants: Record<string, Data>, profile?: Case["profile"]) => Case[]} */
const casesOf = (group, shapes, variants, profile = BROADBAND) =>
  shapes.flatMap((shape) =>
    Object.entries(variants).map(([variant, data]) => ({
      ...shape,
      id: `${group}/${shape.name}/${variant}`,
      group,
      variant,
      data,
      profile,
    })),
  );

const EVERYDAY_SHAPES = [
  ...TIE_SHAPES,
  ...SUMMARY_SHAPES,
  ...LOOK_UP_SHAPES,
  ...IMPLIED_SHAPES,
  ...DEMAND_SHAPES,
  ...ORDER_SHAPES,
];

export const CASES = [
  ...casesOf("everyday", EVERYDAY_SHAPES, SHOPS),
  ...casesOf("drawn", EVERYDAY_SHAPES, DRAWN_SHOPS),
  ...casesOf("widths", [WIDE_ROWS], WIDE),
  ...[BROADBAND, NEAR].flatMap((profile) => casesOf("papers", PAPER_SHAPES, { [profile.name]: PAPERS }, profile)),
  ...casesOf("harm", HARM_SHAPES, { small: SHOPS.small, skewed: SHOPS.skewed }),
  ...[50, 200].flatMap((count) => {
    const data = marketData(count);
    return casesOf("sources", marketShapes(Object.keys(data)), { [count]: data });
  }),
];
