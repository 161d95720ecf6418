// The real queries that fall short, each with its reason. A test fails if one is missing here, or no longer belongs.

/** Queries from Wikidata's pages that get an error as written. */
export const REFUSED = {
  "wikidata/05e76ae476952c07534920910adced8c": "declares a prefix as a relative IRI, with no BASE",
  "wikidata/b9da2285c2abfe86f54d359ba7cdc5c8": "projects ?materjalLabel, which it does not group by",
  "wikidata/e8910c7fb9ef85d2b42f170b47d53064": "projects ?DGAC_LID, which it does not group by",
};

/** Federated queries that fail, or say that their answer is not whole, on generated data. */
export const NOT_ANSWERED = {};

/** These call geof:distance on rows from two endpoints. Generated data has no points, so they get the mocks' stand-in. */
export const MEASURED_HERE = [
  "wikidata/3b7e6c8eb2ca4fa0f49aa8fc6522184e",
  "wikidata/64a05f800836ae16ae3c1353e95b535e",
  "wikidata/96d497568f190b28cf4e479485299af6",
];

/** Federated queries whose answer the oracle cannot judge. */
export const NOT_JUDGED = {
  "wikidata/7d1bb94c7f3eef2fc5d13103bd39a490": "a subquery's LIMIT 1 under SERVICE ?variable may keep any row",
};

const KEY_IS_UNBOUND = "its BIND fails on some of that data, and a row without a key joins with every row";

/** Federated queries that read a later pattern whole on generated data. */
export const READ_WHOLE = {
  "UniProt/49_tissues_where_genes_metabolizing_cholestrol_are_expressed": KEY_IS_UNBOUND,
};
