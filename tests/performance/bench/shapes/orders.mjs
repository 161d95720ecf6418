// Queries that are not written in the order in which they should run, or that leave it open.
import { BASE } from "../datasets.mjs";
import { join } from "../reference.mjs";
import { lookUp, read, select, service } from "./shape.mjs";

/**
 * @typedef {import("./shape.mjs").Row} Row
 * @typedef {import("./shape.mjs").Shape} Shape
 */

/** Each pattern's endpoint and text. */
const PATTERNS = {
  likes: ["lists", "lists:me lists:likes ?product"],
  entries: ["lists", "?entry lists:product ?product"],
  codedEntries: ["lists", "?entry lists:product ?product ; lists:code ?code"],
  countries: ["lists", "?user lists:country ?country"],
  names: ["labels", "?product labels:name ?name"],
  prices: ["shop", "?product shop:price ?price"],
  codes: ["shop", "?product shop:code ?code"],
  members: ["shop", `?product shop:category <${BASE}category/0>`],
  reviews: ["reviews", "?review reviews:product ?product ; reviews:author ?user"],
  ownReviews: ["reviews", `?review reviews:product ?product ; reviews:author <${BASE}user/0>`],
};
/** @typedef {keyof typeof PATTERNS} Name */

/** @param {Name} name */
const sourceOf = (name) => /** @type {[string, string]} */ (PATTERNS[name]);
/** @param {Name} name */
const at = (name) => service(...sourceOf(name));
/** @param {Name} name */
const optional = (name) => `OPTIONAL { ${at(name)} }`;
/** @param {Name[]} names */
const whole = (...names) => Object.fromEntries(names.map((name) => [name, read(...sourceOf(name))]));

/**
 * A plan in which each of some patterns is sent the keys that another found.
 * @param {Partial<Record<Name, string>>} keysFrom
 * @returns {import("./shape.mjs").HandPlan}
 */
const keyed = (keysFrom) => ({
  name: `keys to ${Object.keys(keysFrom).join(", ")}`,
  steps: Object.fromEntries(
    Object.entries(keysFrom).map(([name, from]) => [
      name,
      lookUp(...sourceOf(/** @type {Name} */ (name)), { key: name === "countries" ? "user" : "product", from }),
    ]),
  ),
});

/** @type {Shape[]} */
export const ORDER_SHAPES = [
  {
    name: "optional-first",
    ...select("?entry ?name", [optional("names"), at("entries")]),
    parts: whole("names", "entries"),
    answer: ({ names, entries }) => join(join([{}], names, true), entries),
    plans: [keyed({ names: "entries" })],
  },
  {
    name: "optional-between",
    ...select("?price ?name", [at("prices"), optional("names"), at("likes")]),
    parts: whole("prices", "names", "likes"),
    answer: ({ prices, names, likes }) => join(join(prices, names, true), likes),
    plans: [keyed({ prices: "likes", names: "likes" })],
  },
  {
    name: "optional-shared",
    ...select("?entry ?name", [at("names"), optional("codes"), at("codedEntries")]),
    parts: whole("names", "codes", "codedEntries"),
    answer: ({ names, codes, codedEntries }) => join(join(names, codes, true), codedEntries),
    plans: [keyed({ names: "codedEntries", codes: "codedEntries" })],
  },
  {
    name: "large-first",
    ...select("?entry ?name", [at("names"), at("entries")]),
    parts: whole("names", "entries"),
    answer: ({ names, entries }) => join(names, entries),
    plans: [keyed({ names: "entries" })],
  },
  {
    name: "chain-backwards",
    ...select("?product ?country", [at("countries"), at("reviews"), at("likes")]),
    parts: whole("countries", "reviews", "likes"),
    answer: ({ countries, reviews, likes }) => join(join(likes, reviews), countries),
    plans: [keyed({ reviews: "likes" }), keyed({ reviews: "likes", countries: "reviews" })],
  },
  {
    name: "star",
    ...select("?entry ?name ?price ?user", [at("entries"), at("names"), at("prices"), at("reviews")]),
    parts: whole("entries", "names", "prices", "reviews"),
    answer: ({ entries, names, prices, reviews }) => join(join(join(entries, names), prices), reviews),
    plans: [keyed({ names: "entries", prices: "entries", reviews: "entries" })],
  },
  {
    name: "nested-optional",
    ...select("?entry ?review ?country", [at("entries"), `OPTIONAL { ${at("reviews")} ${optional("countries")} }`]),
    parts: whole("entries", "reviews", "countries"),
    answer: ({ entries, reviews, countries }) => join(entries, [...join(reviews, countries, true)], true),
    plans: [keyed({ reviews: "entries" }), keyed({ reviews: "entries", countries: "reviews" })],
  },
  {
    name: "members",
    ...select("?product ?name", [at("names"), at("members")]),
    parts: whole("names", "members"),
    answer: ({ names, members }) => join(names, members),
    plans: [keyed({ names: "members" })],
  },
  {
    name: "two-constants",
    ...select("?review", [at("members"), at("ownReviews")]),
    parts: whole("members", "ownReviews"),
    answer: ({ members, ownReviews }) => join(members, ownReviews),
    plans: [keyed({ ownReviews: "members" }), keyed({ members: "ownReviews" })],
  },
  {
    name: "union-first",
    ...select("?product ?price", [`{ ${at("likes")} } UNION { ${at("ownReviews")} }`, at("prices")]),
    parts: whole("likes", "ownReviews", "prices"),
    answer: ({ likes, ownReviews, prices }) => join([...likes, ...ownReviews], prices),
    plans: [
      {
        name: "the keys of both",
        steps: {
          prices: {
            after: ["likes", "ownReviews"],
            requests: ({ likes, ownReviews }, batchCount) =>
              lookUp(...sourceOf("prices"), { key: "product", from: "both" }).requests(
                { both: [...likes, ...ownReviews] },
                batchCount,
              ),
          },
        },
      },
    ],
  },
  {
    name: "exists-selective",
    ...select("?product ?name", [at("names"), `FILTER EXISTS { ${at("likes")} }`]),
    parts: whole("names", "likes"),
    answer: ({ names, likes }) => join(names, likes),
    plans: [keyed({ names: "likes" })],
  },
  {
    name: "subquery-last",
    ...select("?product ?price", [at("prices"), `{ SELECT DISTINCT ?product { ${at("ownReviews")} } }`]),
    parts: {
      ...whole("prices"),
      ownReviews: read("reviews", `SELECT DISTINCT ?product { ${PATTERNS.ownReviews[1]} }`),
    },
    answer: ({ prices, ownReviews }) => join(prices, ownReviews),
    plans: [keyed({ prices: "ownReviews" })],
  },
  {
    name: "first-page",
    ...select("?product ?price ?name", [at("prices"), optional("names")], "LIMIT 20"),
    limit: 20,
    parts: whole("prices", "names"),
    answer: ({ prices, names }) => join(prices, names, true),
    plans: [
      {
        name: "twenty, keys",
        steps: {
          prices: read("shop", `SELECT * { ${PATTERNS.prices[1]} } LIMIT 20`),
          ...keyed({ names: "prices" }).steps,
        },
      },
    ],
  },
];
