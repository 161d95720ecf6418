// Queries that the planner rewrites, over data with values of many spellings. Each has two sides, `left` and `right`.
import { times } from "./example-data.mjs";

const LEFT_VALUES = {
  strings: ['"a"', '"b"', '"c"', '""'],
  resources: [":r1", ":r2", ":none"],
  numbers: ["1", "2.0", "2.5", "4e0", "77"],
  mixed: ["1", '"a"', '"a"@de', ":r1", '"a"@en', "true", '"2020-01-01T12:00:00Z"^^xsd:dateTime'],
};
const RIGHT_VALUES = [
  ...['"a"', '"b"', '"A"', '"a"@en', '"1"', '"http://example.org/r1"', ":r1", ":r2"],
  ...["1", "1.0", "2", "2.5e0", '"2.5"^^xsd:float', '"4"^^xsd:int', "true", '"2020-01-01T12:00:00Z"^^xsd:dateTime'],
];
/** More rows than a probe holds, so that keys are sent. */
const CROWD = 601;

export const LEFT = [
  ...Object.entries(LEFT_VALUES).flatMap(([name, values]) => values.map((value, i) => `:l${i} :${name} ${value} .`)),
  ...times(3, (i) => `:l${i} :id "${i * i * 7}" .`),
  ...["0", "2", "1.5", "9"].map((rank, i) => `:l${i} :rank ${rank} .`),
  ...times(9, (i) => `:item${i * 3} :shop :shop${i % 2}, :shop2 .`),
  ...times(CROWD, (i) => (i % 7 === 0 ? `:item${i} :name "item ${i}" .` : "")),
];
export const RIGHT = [
  ...RIGHT_VALUES.map((value, i) => `:r${i} :value ${value} .`),
  ...times(CROWD, (i) => `:crowd${i} :value ${1001 + i} . :item${i} :price ${(i * 37) % CROWD} .`),
  ...times(CROWD, (i) => `:review${i} :of :item${i % 23} ; :stars ${i % 4}${i % 2 ? ".5" : ""} .`),
];

const tied = (left, right, test) => ({
  "": `SELECT ?l ?r { ${left} ${right} FILTER(${test}) }`,
  " in OPTIONAL": `SELECT ?l ?r { ${left} OPTIONAL { ${right} FILTER(${test}) } }`,
  " in NOT EXISTS": `SELECT ?l { ${left} FILTER NOT EXISTS { ${right} FILTER(${test}) } }`,
});

/** By name: the query, and what its plan must say. `left` and `right` put a pattern where its data is. */
export function everydayJoins(left, right) {
  const values = right("?r :value ?b");
  const ties = {
    ...Object.fromEntries(Object.keys(LEFT_VALUES).map((name) => [name, [left(`?l :${name} ?a`), values, "?a = ?b"]])),
    "STR of a subject": [left("?l :id ?a"), values, 'STR(?r) = CONCAT("http://example.org/r", ?a)'],
    "STR of an object": [left("?l :resources ?a"), values, "STR(?a) = STR(?b)"],
    "a sum": [left("?l :numbers ?a"), values, "?a + 1 = ?b"],
  };
  const [shops, reviews] = [left("?item :shop ?shop"), right("?review :of ?item ; :stars ?stars")];
  const [prices, names] = [right("?item :price ?price"), left("?item :name ?name")];
  const grouped = (columns, body) => [`SELECT ?shop ${columns} { ${body} } GROUP BY ?shop`, /aggregate-before-join/];
  const top = (body, limit) => `SELECT ?item ?name { ${prices} ${body} } ORDER BY DESC(?price) LIMIT ${limit} OFFSET 1`;
  return {
    ...Object.fromEntries(
      Object.entries(ties).flatMap(([name, sides]) =>
        Object.entries(tied(...sides)).map(([place, query]) => [`a tie on ${name}${place}`, [query, /bind hash/]]),
      ),
    ),
    "a count": grouped("(COUNT(*) AS ?n) (COUNT(DISTINCT ?item) AS ?items)", `${shops} ${reviews}`),
    "a count over an OPTIONAL": grouped("(COUNT(*) AS ?n) (COUNT(?review) AS ?m)", `${shops} OPTIONAL { ${reviews} }`),
    "a count by keys that are numbers": [
      `SELECT ?l (COUNT(*) AS ?n) { ${left("?l :rank ?stars")} ${right("?review :stars ?stars")} } GROUP BY ?l`,
      /aggregate-before-join/,
    ],
    "a sum, a mean and a maximum": grouped(
      "(ROUND(SUM(?stars) * 2) = 0 AS ?none) (xsd:integer(AVG(?stars) * 1000) AS ?mean) (MAX(?stars) * 2 = 7 AS ?top)",
      `${shops} ${reviews}`,
    ),
    "the top rows before an OPTIONAL": [top(`OPTIONAL { ${names} }`, 9), /top-rows-first/],
    "the top rows before a join that keeps enough": [top(names, 1), /which settles it/],
    "the top rows before a join that keeps too few": [top(names, 40), /too few, so all were joined/],
  };
}
