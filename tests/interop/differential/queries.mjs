// Random queries. `THERE { … }` is a SERVICE, or with sources just a group.
import { NAMESPACE, times } from "../../support/example-data.mjs";
import { conditions } from "./conditions.mjs";
import { COLUMNS, NODES, VALUES } from "./data.mjs";

/** A path of no steps would also match the nodes of Virtuoso's own graphs. */
const OUR_NODES = `FILTER(STRSTARTS(STR(?s), "${NAMESPACE}"))`;
const NAMES = Object.keys(COLUMNS);

/**
 * Each shape gives a query, and is named for the abilities that it tries. `order` lists the sort keys of a sliced query.
 * The body of a SERVICE, and a path at a lone source, get the server's own rows. So those are kept to what every server
 * gets right, which Oxigraph does not for the duplicates of `a|b`.
 */
export function shapes(random, arrangement) {
  const { below, pick, oneIn } = random;
  const column = () => pick(NAMES);
  const node = () => `:n${below(NODES)}`;
  const nodes = () => `VALUES ?s { ${times(1 + below(6), node).join(" ")} ${oneIn(3) ? ":none" : ""} }`;
  const valueIn = (name) => pick(VALUES[pick(COLUMNS[name])]);
  const tests = Object.values(conditions(random));

  /** A pattern over ?s, ?v and ?w, and a condition on it. */
  function filtered() {
    const [columns, test] = pick(tests);
    const name = oneIn(3) ? pick(["mixed", "other"]) : pick(columns);
    const signed = (make) => (oneIn(4) ? `!(${make()})` : make());
    const condition = oneIn(4)
      ? `(${signed(test)}) ${pick(["||", "&&"])} (${signed(pick([test, pick(tests)[1]]))})`
      : signed(test);
    const second = `?s :${oneIn(2) ? name : pick(columns)} ?w`;
    const patterns = [
      `?s :${name} ?v`,
      `?s :kind ?k OPTIONAL { ?s :${name} ?v }`,
      `{ ?s :${name} ?v } UNION { ?s :kind ?k }`,
    ];
    const pattern = patterns[oneIn(6) ? 1 + below(2) : 0] + (condition.includes("?w") ? ` . ${second}` : "");
    return [pattern, `FILTER(${signed(() => condition)})`];
  }
  const rows = () => (oneIn(3) ? filtered() : [`?s :${column()} ?v`, ""]);
  const aggregate = () =>
    pick([
      "COUNT(*)",
      "COUNT(?v)",
      "COUNT(DISTINCT ?v)",
      "SUM(?v)",
      "SUM(?v)",
      "SUM(?v * 2)",
      "AVG(?v)",
      "MIN(?v)",
      "MAX(?v)",
    ]);
  const aggregates = () => times(1 + below(2), (i) => `(${aggregate()} AS ?total${i})`).join(" ");
  const sorted = (query, keys) => ({
    query: `${query} ORDER BY ${keys.map((key) => (oneIn(2) ? `DESC(?${key})` : `?${key}`)).join(" ")}`,
    slice: ` LIMIT ${1 + below(6)}${oneIn(3) ? ` OFFSET ${below(5)}` : ""}`,
    order: keys,
  });
  const step = (right) =>
    pick([
      right,
      right,
      `OPTIONAL { ${right} }`,
      `MINUS { ${right} }`,
      `FILTER ${pick(["", "NOT "])}EXISTS { ${right} }`,
    ]);
  const keys = (name) => `VALUES ?v { ${times(1 + below(7), () => valueIn(name)).join(" ")} }`;
  const path = () =>
    pick([
      ":link+",
      ":link*",
      ":sub+",
      ":sub*",
      ":link?",
      ":link/:sub*",
      ":link/:link",
      arrangement === "home" ? ":sub/:link" : "(:link|:sub)",
      "^:link/:sub",
      ":text/^:label",
      ":kind/^:sub+",
      "(:link/:sub)+",
    ]);

  const everywhere = {
    "conditions and Alternatives"() {
      const [pattern, filter] = filtered();
      return {
        query: `SELECT ${pick(["*", "*", "?s", "DISTINCT ?v"])} { ${oneIn(4) ? nodes() : ""} THERE { ${pattern} } ${filter} }`,
      };
    },
    "conditions under Optionals, OuterConditions and Negation"() {
      const [pattern, filter] = filtered();
      const left = pick([nodes(), "THERE { ?s :link ?o }"]);
      const outer = oneIn(4) ? `FILTER(${pick(["?o != ?v", "?o = :n1 || isIRI(?v)", "!BOUND(?o)"])})` : "";
      const keyword = pick(["OPTIONAL", "MINUS", "FILTER EXISTS", "FILTER NOT EXISTS"]);
      return { query: `SELECT * { ${left} ${keyword} { THERE { ${pattern} } ${filter} ${outer} } }` };
    },
    "Count, Integers, Sum and Extremes"() {
      const [pattern, filter] = rows();
      const local = `VALUES (?s ?group) { ${times(8, () => `(${node()} ${below(3)})`).join(" ")} (:none 3) }`;
      return {
        query: pick([
          `SELECT ${aggregates()} { THERE { ${pattern} } ${filter} }`,
          `SELECT ?s ${aggregates()} { THERE { ${pattern} } ${filter} } GROUP BY ?s ${oneIn(3) ? "HAVING (COUNT(*) > 1)" : ""}`,
          `SELECT ?key ${aggregates()} { THERE { ?s :${column()} ?key . ${pattern} } ${filter} } GROUP BY ?key`,
          `SELECT ?group ${aggregates()} { ${local} THERE { ${pattern} } ${filter} } GROUP BY ?group`,
          `SELECT ?group ${aggregates()} { ${local} OPTIONAL { THERE { ${pattern} } ${filter} } } GROUP BY ?group`,
          `SELECT ?s ${aggregates()} { ${nodes()} ${pick(["", "OPTIONAL"])} { THERE { ${pattern} } ${filter} } } GROUP BY ?s`,
          `SELECT ${aggregates()} { THERE { ?s :int ?v ; :link :none } }`,
        ]),
      };
    },
    "Order and Distinct"() {
      const [pattern, filter] = rows();
      const there = `THERE { ${pattern} }`;
      return pick([
        () => sorted(`SELECT ?s ?v { ${there} ${filter} }`, ["v"]),
        () => sorted(`SELECT DISTINCT ?v { ${there} ${filter} }`, ["v"]),
        () => sorted(`SELECT ?s (${pick(["?v * 2", "ABS(?v - 3)", "1 - ?v"])} AS ?x) { ${there} ${filter} }`, ["x"]),
        () =>
          sorted(`SELECT * { { SELECT ?v (COUNT(*) AS ?n) { ${there} ${filter} } GROUP BY ?v } FILTER(?n > 1) }`, [
            "n",
          ]),
        () => sorted(`SELECT * { THERE { ?s :${column()} ?u . ${pattern} } ${filter} }`, ["u", "v"]),
        () => sorted(`SELECT * { ${there} ${pick(["", "OPTIONAL"])} { THERE { ?s :link ?o } } ${filter} }`, ["v"]),
        () => sorted(`SELECT ?v (COUNT(*) AS ?n) { ${there} ${filter} } GROUP BY ?v`, oneIn(2) ? ["n"] : ["n", "v"]),
        () => sorted(`SELECT ?s (COUNT(?v) AS ?n) { ${there} ${filter} } GROUP BY ?s`, ["n", "s"]),
        () => ({ query: `SELECT DISTINCT ?v { ${there} ${filter} }`, slice: ` LIMIT ${1 + below(20)}`, order: [] }),
        () => ({ query: `SELECT ?s { ${there} ${filter} }`, slice: ` LIMIT ${1 + below(9)}`, order: [] }),
      ])();
    },
    "StringsInValues, DecimalKeys, TimeKeys and OtherKeys"() {
      const name = column();
      const right = pick([
        `?s :${name} ?v`,
        `?s :${name} ?v`,
        `?s :${name} ?v ; :kind ?k`,
        `?s :kind ?k OPTIONAL { ?s :${name} ?v }`,
        `{ ?s :${name} ?v } UNION { ?s :${column()} ?v }`,
      ]);
      const left = pick([
        keys(name),
        `THERE { ?r :${pick([name, column()])} ?v }`,
        `THERE { ?s :${pick([name, column()])} ?v }`,
      ]);
      return { query: `SELECT * { ${left} ${step(`THERE { ${right} }`)} }` };
    },
    "TermIdentity and Unions"() {
      const [first, second] = [column(), pick(["mixed", "other", column()])];
      const right = pick([
        `THERE { ?r :${second} ?v }`,
        `THERE { ?s :${second} ?w }`,
        `{ THERE { ?s :${second} ?w } } UNION { THERE { ?s :link ?w } }`,
      ]);
      return {
        query: `SELECT ${pick(["*", "?s", "(COUNT(*) AS ?n)"])} { THERE { ?s :${first} ?v } ${step(right)} ${oneIn(3) ? step("THERE { ?s :sub ?up }") : ""} }`,
      };
    },
    "keys that a FILTER or an EXISTS compares"() {
      const name = column();
      const [left, right] = [keys(name), `THERE { ?s :${name} ?x }`];
      const test = `FILTER(${pick(["?v = ?x", "?v = ?x", "?v = STR(?x)", "STR(?v) = STR(?x)", "sameTerm(?v, ?x)", "?v = LCASE(?x)", "?v + 1 = ?x * 2"])})`;
      return {
        query: pick([
          `SELECT * { ${left} ${right} ${test} }`,
          `SELECT * { ${left} ${pick(["OPTIONAL", "FILTER NOT EXISTS"])} { ${right} ${test} } }`,
          `SELECT * { ${left} BIND(EXISTS { THERE { ?s :${name} ?v } } AS ?known) }`,
          `SELECT * { ${left} LATERAL { SELECT ?v (COUNT(*) AS ?n) { THERE { ?s :${name} ?v } } GROUP BY ?v } }`,
        ]),
      };
    },
    "what a condition implies for one side"() {
      const [name, [pattern, filter], [, other]] = [column(), filtered(), filtered()];
      const [test, alternative] = [filter, other].map((text) => text.slice("FILTER".length));
      const [left, right] = [pick([keys(name), `THERE { ${node()} :${name} ?v }`]), `THERE { ?s :${name} ?x }`];
      const relation = () =>
        pick([
          `?x ${pick(["<", "<=", ">", ">=", "!="])} ?v`,
          "?v + 1 < ?x",
          "!(?x < ?v)",
          "?x - ?v < 2",
          "STRSTARTS(?x, ?v)",
          "CONTAINS(STR(?x), LCASE(STR(?v)))",
        ]);
      const related = `FILTER(${relation()} ${oneIn(3) ? `${pick(["&&", "||"])} ${relation()}` : ""})`;
      return {
        query: pick([
          `SELECT * { ${left} ${right} ${related} }`,
          `SELECT * { ${left} ${pick(["OPTIONAL", "FILTER NOT EXISTS"])} { ${right} ${related} } }`,
          `SELECT * { VALUES ?v { ${valueIn(name)} } ${right} ${related} }`,
          `SELECT * { THERE { ?s :link ?o } THERE { ${pattern} } FILTER((?o = ${node()} && ${test}) || (?o != :n1 && ${alternative})) }`,
          `SELECT * { ${nodes()} OPTIONAL { THERE { ${pattern} } } ${pick([filter, "FILTER(!BOUND(?v))"])} }`,
          `SELECT ?s (IF(EXISTS { THERE { ${pattern} } ${filter} }, 1, 0) AS ?known) { ${nodes()} }`,
        ]),
      };
    },
    KeyedSlices() {
      const [pattern, filter] = rows();
      const left = pick([nodes(), nodes(), "THERE { ?o :link ?s }", "THERE { ?s :kind ?kind }"]);
      const slice = () => `LIMIT ${1 + below(2)} ${oneIn(4) ? "OFFSET 1" : ""}`;
      // Rows that tie are told apart only by what is not shown, so there is one right answer.
      const first = (rows) => `SELECT ?s ?to { ${rows} } ORDER BY ${pick(["?to", "DESC(?to)"])} ${slice()}`;
      const links = `?s ${pick([":link", ":sub", "^:link", "^:kind"])} ?to`;
      const each = (left, select) => ({
        query: `SELECT * { ${left} ${pick(["LATERAL { _ }", "LATERAL { OPTIONAL { _ } }"]).replace("_", () => select)} }`,
      });
      const name = column();
      return pick([
        () => sorted(`SELECT * { ${left} THERE { ${pattern} } ${filter} }`, ["v"]),
        () => each(left, first(`THERE { ${links} } FILTER(!isBlank(?to))`)),
        () => each(left, first(`THERE { ${links} . ?to :${name} ?v } FILTER(!isBlank(?to))`)),
        () => each(left, `THERE { ${first(`${links} FILTER(!isBlank(?to))`)} }`),
        () => each(left, `SELECT ?s { THERE { ${pattern} } ${filter} } ${oneIn(2) ? "ORDER BY ?v" : ""} ${slice()}`),
        () => each(keys(name), `SELECT ?v ?s { THERE { ?s :${name} ?v } FILTER(!isBlank(?s)) } ORDER BY ?s ${slice()}`),
      ])();
    },
    "what passes through a UNION"() {
      const branch = () => `{ THERE { ?s :${column()} ?v } ${oneIn(3) ? `BIND(${below(2)} AS ?from)` : ""} }`;
      const union = `{ ${branch()} UNION ${branch()} }`;
      return pick([
        () => sorted(`SELECT ${pick(["*", "?v", "DISTINCT ?v"])} ${union}`, ["v"]),
        () => ({ query: `SELECT DISTINCT ${pick(["?s", "?v"])} ${union}` }),
        () => ({
          query: `SELECT ${pick(["", "?s"])} ${aggregates()} ${union}`.replace(/^SELECT \?s .*/, "$& GROUP BY ?s"),
        }),
        () => ({ query: `SELECT ?from ${aggregates()} ${union} GROUP BY ?from` }),
        () => ({ query: `SELECT DISTINCT ?s ${union}`, slice: ` LIMIT ${1 + below(9)}`, order: [] }),
      ])();
    },
    Bind() {
      const value = pick([
        "?v",
        "STR(?v)",
        "LCASE(?v)",
        "UCASE(?v)",
        "STRLEN(?v)",
        'CONCAT(?v, "é")',
        "SUBSTR(?v, 2, 2)",
        'STRAFTER(?v, "b")',
        "ENCODE_FOR_URI(?v)",
        "DATATYPE(?v)",
        "LANG(?v)",
        "?v * 2",
        "YEAR(?v)",
        "1.50",
        '"b"@en-GB',
        "7",
      ]);
      const pattern = `THERE { ?s :${column()} ?v } BIND(${value} AS ?x) ${oneIn(2) ? "THERE { ?s :link ?o }" : ""}`;
      return {
        query: pick([
          `SELECT * { ${pattern} FILTER(?x ${pick(['= "abc"', "> 2", "= 2020", '!= "b"'])}) }`,
          `SELECT * { ${pattern} }`,
          `SELECT ?x (COUNT(*) AS ?n) { ${pattern} } GROUP BY ?x`,
        ]),
      };
    },
  };
  const withService = {
    "OpenPaths and EmptyPaths": () => ({
      query: `SELECT * { ${oneIn(5) ? "" : nodes()} ${step(`THERE { ${pick(["?s :sub+ ?o", "?s :sub* ?o", "?o :sub? ?s", "?o :sub+ ?s", "?s :sub* :n1", "?s :kind/:sub* :n0", "?s :sub+ :n0", "?s :kind ?k . ?k :sub+ ?o"])} }`)} ${OUR_NODES} }`,
    }),
  };
  const withSources = {
    Paths() {
      const triple = pick([
        `?s ${path()} ?o`,
        `?s ${path()} ${pick([node(), ":none"])}`,
        `${pick([node(), ":none"])} ${path()} ?s`,
      ]);
      return { query: `SELECT * { ${pick(["", nodes(), "?s :int ?v ."])} ${triple} ${OUR_NODES} }` };
    },
    "Graphs and ListGraphs"() {
      const inner = pick([
        "?s :born ?e",
        "?s :born/:at ?v",
        "?s :born ?e . ?e :at ?v",
        "?s :born ?e OPTIONAL { ?e :at ?v }",
        "?s :born+ ?e",
        "?s :at ?v FILTER(?v > 5)",
        "{ ?s :born ?e } UNION { ?s :at ?v }",
        "",
      ]);
      const graph = `GRAPH ${pick(["?g", "?g", ":g1", ":g4"])} { ${inner} }`;
      // Virtuoso has graphs of its own.
      const ours = graph.includes("?g") ? 'FILTER(REGEX(STR(?g), "/g[0-9]$"))' : "";
      return { query: `SELECT * { ${oneIn(3) ? nodes() : ""} ${graph} ${ours} }` };
    },
  };
  return { ...everywhere, ...(arrangement === "service" ? withService : withSources) };
}
