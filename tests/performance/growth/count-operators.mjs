// Counts the operators of queries, from our parser's algebra. Run by itself, it prints the table of proportions.mjs.
import { parse } from "tributary-sparql";
import { realQueries } from "../../support/corpora.mjs";

/** A term or a path, in the algebra's text. */
const WORD = /"(?:[^"\\]|\\.)*"\S*|(?:<[^>]*>|[^\s<])+/g;
const QUOTED = /"(?:[^"\\]|\\.)*"|<[^>\s]*>/g;
const IS_A = /^a$|#type>$|^rdf:type$|[:/]P31>?$/;
const PATHS = { sequence: /\//, alternative: /\|/, inverse: /\^/, closure: /[*+]|.\?/ };
const MODIFIERS = {
  distinct: /^SELECT DISTINCT/,
  aggregate: /GROUP BY|\b(COUNT|SUM|AVG|MIN|MAX|SAMPLE|GROUP_CONCAT)\(/,
  having: /HAVING/,
  order: /ORDER BY/,
  limit: /LIMIT/,
};
/** A condition is of the first kind that it matches. */
const CONDITIONS = {
  notExists: /NOT EXISTS|!\s*\(?EXISTS/,
  exists: /EXISTS/,
  filterBound: /BOUND\(/,
  filterLanguage: /LANG(MATCHES)?\(/i,
  filterText: /REGEX|CONTAINS|STRSTARTS|STRENDS/,
  filterList: / IN ?\(|\|\|/,
  filterVariables: /(\?\w+)\b.*(?!\1\b)\?\w/,
  filterConstant: /./,
};
const CLAUSES = { "left-join": "optional", extend: "bind", project: "subquery" };

const isVariable = (term) => /^[?_[]/.test(term);
const matching = (patterns, text) => Object.keys(patterns).filter((name) => patterns[name].test(text));

function* operatorsOfTriples(text) {
  const words = text.match(WORD)?.filter((word) => word !== ".") ?? [];
  const parents = new Map();
  const rootOf = (term) => (parents.has(term) ? rootOf(parents.get(term)) : term);
  for (let at = 0; at + 2 < words.length; at += 3) {
    const [subject, verb, object] = words.slice(at, at + 3);
    yield "triple";
    yield* isVariable(verb) ? ["variablePredicate"] : matching(PATHS, verb.replace(QUOTED, "x"));
    if (!isVariable(subject) || !isVariable(object)) yield IS_A.test(verb) ? "class" : "constant";
    else if (rootOf(subject) === rootOf(object)) yield "cycle";
    else parents.set(rootOf(subject), rootOf(object));
  }
}

/** The pattern of an EXISTS is only text in the algebra, and is not looked into. */
function* operatorsOf({ type, detail, children }) {
  if (type === "service" && /label>?$/.test(detail)) return;
  if (type === "bgp") yield* operatorsOfTriples(detail);
  else if (["minus", "union", "graph", "values"].includes(type)) yield type;
  else if (type in CLAUSES) yield CLAUSES[type];
  if (type === "filter" || type === "left-join") yield* matching(CONDITIONS, detail.replace(QUOTED, "x")).slice(0, 1);
  for (const child of children) yield* operatorsOf(child);
}

/** How many queries parse, and for each operator how many of them use it, and how often in all. */
export async function countOperators(queries) {
  const counts = { queries: 0, operators: {} };
  for (const { query, endpoint } of queries) {
    const parsed = await parse(query, { sources: endpoint && [endpoint] }).catch(() => undefined);
    if (!parsed) continue;
    const { detail, children } = parsed.algebra;
    const names = [...matching(MODIFIERS, detail), ...operatorsOf(children[0])];
    counts.queries++;
    for (const name of new Set(names)) {
      const [users, uses] = counts.operators[name] ?? [0, 0];
      counts.operators[name] = [users + 1, uses + names.filter((each) => each === name).length];
    }
  }
  return counts;
}

export const countRealOperators = () => countOperators([...realQueries().queries, ...realQueries("wikidata").queries]);

if (process.argv[1] === import.meta.filename) console.log(await countRealOperators());
