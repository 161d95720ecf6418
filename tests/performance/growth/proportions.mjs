// How often real queries use each operator. `node tests/performance/growth/count-operators.mjs` counts them again.
//
// The queries are the SIB Swiss Institute of Bioinformatics' sparql-examples (CC BY 4.0), and those by Wikidata's
// contributors in JervenBolleman/wikibase-sparql-examples (CC BY-SA 4.0).

export const QUERIES = 1876;

/** How many of the queries use it, and how many uses they have in all. */
export const OPERATORS = {
  triple: [1868, 9677],
  constant: [1323, 2684],
  distinct: [761, 761],
  sequence: [714, 993],
  class: [599, 850],
  order: [581, 581],
  optional: [479, 1315],
  closure: [399, 557],
  bind: [300, 610],
  aggregate: [283, 283],
  subquery: [214, 290],
  values: [201, 231],
  limit: [176, 176],
  notExists: [165, 212],
  union: [165, 186],
  filterConstant: [147, 189],
  filterList: [139, 151],
  minus: [135, 220],
  filterText: [128, 147],
  filterLanguage: [127, 229],
  filterVariables: [97, 116],
  variablePredicate: [84, 116],
  filterBound: [74, 168],
  alternative: [54, 69],
  cycle: [35, 42],
  having: [28, 28],
  inverse: [20, 33],
  exists: [16, 19],
  graph: [14, 18],
};
