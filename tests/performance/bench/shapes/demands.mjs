// Queries in which a top k or an aggregate has to pass other operators to reach its endpoint.
import { BASE } from "../datasets.mjs";
import { groupBy, join } from "../reference.mjs";
import { asQuery, lookUp, read, select, service, textIn } from "./shape.mjs";

/**
 * @typedef {import("./shape.mjs").Row} Row
 * @typedef {import("./shape.mjs").Shape} Shape
 */

const ENTRIES = "?entry lists:product ?product";
const LOCALS = `?user lists:country <${BASE}country/0>`;
const AUTHORS = "?review reviews:author ?user";
const REVIEWED = `${AUTHORS} ; reviews:product ?product`;
const REVIEWS = "?review reviews:product ?product";
const NAMES = "?product labels:name ?name";
const ALIASES = "?product labels:alias ?alias";
const PRICES = "?product shop:price ?price";
const SUBCATEGORIES = `?category shop:broader <${BASE}category/0>`;
const PRICED = `?product shop:category ?category ; shop:price ?price`;

/** @param {string | undefined} cell */
const numberIn = (cell) => Number(textIn(cell));
/** @type {(name: string) => (a: Row, b: Row) => number} */
const byText = (name) => (a, b) => (textIn(a[name]) < textIn(b[name]) ? -1 : 1);
/** @type {(a: Row, b: Row) => number} */
const byPrice = (a, b) => numberIn(a.price) - numberIn(b.price);
/** @type {(rows: Row[], key: string) => Row[][]} */
const groupsOf = (rows, key) => [...groupBy(rows, (row) => String(row[key])).values()];
/** @type {(left: Row[], right: Row[]) => Row[]} Both have ?product, and the right side has each at most once. */
function withOptional(left, right) {
  const byProduct = new Map(right.map((row) => [row.product, row]));
  return left.map((row) => ({ ...byProduct.get(row.product), ...row }));
}

/**
 * A copy of a subquery for each key, in one UNION for every 50.
 * @type {(at: string, subquery: string, key: string, from: string) => import("./shape.mjs").Step}
 */
const forEachKey = (at, subquery, key, from) => ({
  after: [from],
  requests(tables) {
    const keys = [...new Set(tables[from].map((/** @type {Row} */ row) => row[key]))];
    const copies = keys.map((value) => `{ ${subquery.replace("{", `{ VALUES ?${key} { ${value} }`)} }`);
    return Array.from({ length: Math.ceil(copies.length / 50) }, (_, i) => ({
      at,
      query: asQuery(copies.slice(i * 50, i * 50 + 50).join(" UNION ")),
    }));
  },
});

const FIRST_REVIEWS = `SELECT ?user ?review { ${AUTHORS} } ORDER BY ?review LIMIT 3`;
const CHEAPEST = `SELECT ?category ?product ?price { ${PRICED} } ORDER BY ?price LIMIT 2`;
const PRODUCTS_EACH = `SELECT ?user (COUNT(DISTINCT ?product) AS ?count) { ${REVIEWED} } GROUP BY ?user`;
const REVIEWS_EACH = `SELECT ?product (COUNT(*) AS ?count) { ${REVIEWS} } GROUP BY ?product`;
const topPrices = (/** @type {number} */ rows) => read("shop", `SELECT * { ${PRICES} } ORDER BY ?price LIMIT ${rows}`);
const locals = read("lists", LOCALS);
const entries = read("lists", ENTRIES);

/** @type {Shape[]} */
export const DEMAND_SHAPES = [
  {
    name: "top-of-keys",
    ...select("?review ?user", [service("lists", LOCALS), service("reviews", AUTHORS)], "ORDER BY ?review LIMIT 10"),
    isOrdered: true,
    parts: { locals, reviews: read("reviews", AUTHORS) },
    answer: ({ locals, reviews }) => [...join(locals, reviews)].sort(byText("review")).slice(0, 10),
    plans: [
      {
        name: "keys, the top there",
        steps: {
          reviews: lookUp("reviews", `SELECT * { ${AUTHORS} } ORDER BY ?review LIMIT 10`, {
            key: "user",
            from: "locals",
          }),
        },
      },
    ],
  },
  {
    name: "top-renamed",
    ...select(
      "?product ?cost",
      [`{ SELECT ?product (?price AS ?cost) { ${service("shop", PRICES)} } }`],
      "ORDER BY ?cost LIMIT 5",
    ),
    isOrdered: true,
    parts: { prices: read("shop", PRICES) },
    answer: ({ prices }) =>
      prices
        .toSorted(byPrice)
        .slice(0, 5)
        .map((/** @type {Row} */ { product, price }) => ({ product, cost: price })),
    plans: [{ name: "the top there", steps: { prices: topPrices(5) } }],
  },
  {
    name: "top-tagged-union",
    ...select(
      "?product ?from ?name",
      [
        `{ ${service("shop", PRICES)} BIND("shop" AS ?from) } UNION`,
        `{ ${service("lists", "?entry lists:product ?product ; lists:number ?price")} BIND("lists" AS ?from) }`,
        `OPTIONAL { ${service("labels", NAMES)} }`,
      ],
      "ORDER BY DESC(?price) ?from LIMIT 5",
    ),
    isOrdered: true,
    parts: {
      prices: read("shop", PRICES),
      numbers: read("lists", "?entry lists:product ?product ; lists:number ?price"),
      names: read("labels", NAMES),
    },
    answer({ prices, numbers, names }) {
      const tagged = (/** @type {Row[]} */ rows, /** @type {string} */ from) => rows.map((row) => ({ ...row, from }));
      const all = [...tagged(numbers, '"lists"'), ...tagged(prices, '"shop"')];
      return withOptional(all.sort((a, b) => byPrice(b, a)).slice(0, 5), names);
    },
    plans: [
      {
        name: "the top of each, keys",
        steps: {
          prices: read("shop", `SELECT * { ${PRICES} } ORDER BY DESC(?price) LIMIT 5`),
          numbers: read(
            "lists",
            "SELECT * { ?entry lists:product ?product ; lists:number ?price } ORDER BY DESC(?price) LIMIT 5",
          ),
          names: {
            after: ["prices", "numbers"],
            requests: ({ prices, numbers }) =>
              lookUp("labels", NAMES, { key: "product", from: "top" }).requests({ top: [...prices, ...numbers] }, 1),
          },
        },
      },
    ],
  },
  {
    name: "top-unless",
    ...select(
      "?product",
      [service("shop", PRICES), `FILTER NOT EXISTS { ${service("labels", ALIASES)} }`],
      "ORDER BY ?price LIMIT 5",
    ),
    isOrdered: true,
    parts: { prices: read("shop", PRICES), aliases: read("labels", ALIASES) },
    answer({ prices, aliases }) {
      const known = new Set(aliases.map((/** @type {Row} */ row) => row.product));
      return prices
        .filter((/** @type {Row} */ row) => !known.has(row.product))
        .sort(byPrice)
        .slice(0, 5);
    },
    plans: [
      {
        name: "the top twenty, keys",
        steps: { prices: topPrices(20), aliases: lookUp("labels", ALIASES, { key: "product", from: "prices" }) },
      },
    ],
  },
  {
    name: "count-by-source",
    ...select(
      "?from (COUNT(*) AS ?count)",
      [
        `{ ${service("shop", PRICES)} BIND("shop" AS ?from) } UNION`,
        `{ ${service("labels", NAMES)} BIND("labels" AS ?from) }`,
      ],
      "GROUP BY ?from",
    ),
    parts: {
      shop: read("shop", `SELECT (COUNT(*) AS ?count) { ${PRICES} }`),
      labels: read("labels", `SELECT (COUNT(*) AS ?count) { ${NAMES} }`),
    },
    answer: (tables) => ["shop", "labels"].map((from) => ({ from: `"${from}"`, count: tables[from][0].count })),
    plans: [],
  },
  {
    name: "count-distinct-keyed",
    ...select(
      "?user (COUNT(DISTINCT ?product) AS ?count)",
      [service("lists", LOCALS), service("reviews", REVIEWED)],
      "GROUP BY ?user",
    ),
    parts: { locals, counts: read("reviews", PRODUCTS_EACH) },
    answer: ({ locals, counts }) => join(locals, counts),
    plans: [
      {
        name: "keys, counted there",
        steps: { counts: lookUp("reviews", PRODUCTS_EACH, { key: "user", from: "locals" }) },
      },
    ],
  },
  {
    name: "lateral-count",
    ...select("?entry ?count", [
      service("lists", ENTRIES),
      `LATERAL { SELECT ?product (COUNT(*) AS ?count) { ${service("reviews", REVIEWS)} } GROUP BY ?product }`,
    ]),
    parts: { entries, counts: read("reviews", REVIEWS_EACH) },
    answer: ({ entries, counts }) => join(entries, counts),
    plans: [
      {
        name: "keys, counted there",
        steps: { counts: lookUp("reviews", REVIEWS_EACH, { key: "product", from: "entries" }) },
      },
    ],
  },
  {
    name: "lateral-top",
    ...select("?user ?review", [service("lists", LOCALS), `LATERAL { ${service("reviews", FIRST_REVIEWS)} }`]),
    parts: { locals, reviews: read("reviews", AUTHORS) },
    answer: ({ locals, reviews }) =>
      join(
        locals,
        groupsOf(reviews, "user").flatMap((group) => group.sort(byText("review")).slice(0, 3)),
      ),
    plans: [
      { name: "a copy for each key", steps: { reviews: forEachKey("reviews", FIRST_REVIEWS, "user", "locals") } },
    ],
  },
  {
    name: "lateral-cheapest",
    ...select("?category ?product", [
      service("shop", SUBCATEGORIES),
      `LATERAL { SELECT ?category ?product { ${service("shop", PRICED)} } ORDER BY ?price LIMIT 2 }`,
    ]),
    parts: { categories: read("shop", SUBCATEGORIES), products: read("shop", PRICED) },
    answer: ({ categories, products }) =>
      join(
        categories,
        groupsOf(products, "category").flatMap((group) => group.sort(byPrice).slice(0, 2)),
      ),
    plans: [
      { name: "a copy for each key", steps: { products: forEachKey("shop", CHEAPEST, "category", "categories") } },
    ],
  },
  {
    name: "lateral-optional",
    ...select("?entry ?alias", [
      service("lists", ENTRIES),
      `LATERAL { OPTIONAL { SELECT ?product ?alias { ${service("labels", ALIASES)} } ORDER BY ?alias LIMIT 1 } }`,
    ]),
    parts: { entries, aliases: read("labels", ALIASES) },
    answer: ({ entries, aliases }) =>
      withOptional(
        entries,
        groupsOf(aliases, "product").flatMap((group) => group.sort(byText("alias")).slice(0, 1)),
      ),
    plans: [{ name: "keys", steps: { aliases: lookUp("labels", ALIASES, { key: "product", from: "entries" }) } }],
  },
];
