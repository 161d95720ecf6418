// The real queries that fall short, each with its reason. A test fails if one is missing here, or no longer belongs.

/** Queries from Wikidata's pages that get an error as written. */
export const REFUSED = {};

/** Federated queries that fail, or say that their answer is not whole, on generated data. */
export const NOT_ANSWERED = {};

/** Federated queries whose answer the oracle cannot judge. */
export const NOT_JUDGED = {
  "wikidata/7d1bb94c7f3eef2fc5d13103bd39a490": "a subquery's LIMIT 1 under SERVICE ?variable may keep any row",
};
