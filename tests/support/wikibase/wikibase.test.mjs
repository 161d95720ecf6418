// Other tests trust this mock, so it is held to the server's behaviour here, without the engine.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertSameBag, shortRow } from "../answers.mjs";
import { NAMESPACE, PREFIXES } from "../example-data.mjs";
import { mockEndpoint } from "../mock-endpoint.mjs";
import { A, B } from "../mock-network.mjs";
import { wikibase } from "./index.mjs";
import { fromJson } from "./terms.mjs";

const endpoint = mockEndpoint(
  wikibase({
    data: `:tom a :Cat ; :owner :ann ; rdfs:label "Tom"@en, "Thomas"@de ; skos:altLabel "T"@en, "Tommy"@en .
      :kit a :Cat ; :parent :tom ; schema:description "small"@en . :ann :has [ :size 3 ] .
      :paris :at "Point(2.35 48.85)"^^geo:wktLiteral . :rome :at "Point(12.5 41.9)"^^geo:wktLiteral .`,
    entityNamespace: NAMESPACE,
    subgraphs: { scholarly_articles: ':paper :about :tom ; rdfs:label "On cats"@en .' },
    federates: { a: { data: ":me :likes :tom ." } },
    mwapi: ({ srsearch }) => [{ title: `${srsearch}!`, item: "tom" }],
  }),
);
const ask = (query) => endpoint({ query: PREFIXES + query, parameters: new URLSearchParams() });

const labels = (triples = "", languages = "en") =>
  `SERVICE wikibase:label { bd:serviceParam wikibase:language "${languages}" . ${triples} }`;
const LABEL = labels();
const AROUND = 'SERVICE wikibase:around { ?x :at ?at . bd:serviceParam wikibase:center ?c ; wikibase:radius "50" }';
const SEARCH = `SERVICE wikibase:mwapi { bd:serviceParam mwapi:srsearch ?q .
  ?t wikibase:apiOutput mwapi:title . ?x wikibase:apiOutputItem mwapi:item }`;
const CATS = ['xLabel="Tom"@en', 'xLabel="kit"'];

const ANSWERS = {
  "labels by the projection, with the id as the fallback": [`SELECT ?xLabel { ${LABEL} ?x a :Cat }`, CATS],
  "gives aliases and descriptions no fallback": [
    `SELECT ?xAltLabel ?xDescription { ?x a :Cat ${LABEL} }`,
    ['xAltLabel="T, Tommy"@en', 'xDescription="small"@en'],
  ],
  "takes the first language that has a label": [
    `SELECT ?l { ${labels(":tom rdfs:label ?l", "[AUTO_LANGUAGE],fr, de,en")} }`,
    ['l="Thomas"@de'],
  ],
  "labels a literal with its text, and nothing with nothing": [
    `SELECT ?xLabel { VALUES ?x { 5 UNDEF } ${LABEL} }`,
    ['xLabel="5"', ""],
  ],
  "is not automatic beside a spelt-out triple": [
    `SELECT ?xLabel ?l { BIND(:tom AS ?x) ${labels("?x rdfs:label ?l")} }`,
    ['l="Tom"@en'],
  ],
  "reads only the nearest projection": [`SELECT ?xLabel { { SELECT ?x { ?x a :Cat ${LABEL} } } }`, ["", ""]],
  "ignores a label inside an expression": [`SELECT (STR(?xLabel) AS ?s) { ?x a :Cat ${LABEL} }`, ["", ""]],
  "labels before filters": [`SELECT ?xLabel { FILTER(LANG(?xLabel) = "en") ?x a :Cat ${LABEL} }`, [CATS[0]]],
  "keeps a label that is bound": [
    `SELECT ?xLabel { ?x a :Cat ${LABEL} OPTIONAL { ?x schema:description ?xLabel } }`,
    [CATS[0], 'xLabel="small"@en'],
  ],
  "labels from inside OPTIONAL": [`SELECT ?xLabel { ?x a :Cat OPTIONAL { ${LABEL} } }`, CATS],
  "labels a closing VALUES": [`SELECT ?xLabel { ${LABEL} } VALUES ?x { :tom :kit }`, CATS],
  "keeps blank nodes": [`SELECT ?b ?n { :ann :has ?b ${LABEL} ?b :size ?n FILTER isBlank(?b) }`, ["b=_ n=3"]],
  "searches around a point of its group": [`SELECT ?x { ${AROUND} :rome :at ?c }`, ["x=:rome"]],
  "calls the wiki once for each row": [
    `SELECT ?t ?xLabel { VALUES ?q { "a" "b" } { ${SEARCH} } ${LABEL} }`,
    ['t="a!" xLabel="Tom"@en', 't="b!" xLabel="Tom"@en'],
  ],
  "walks a graph": [
    "SELECT ?x ?d { SERVICE gas:service { gas:program gas:in :kit ; gas:linkType :parent ; gas:out ?x ; gas:out1 ?d } }",
    ["d=0 x=:kit", "d=1 x=:tom"],
  ],
  "takes hints": [
    'SELECT * { hint:Query hint:optimizer "None" . ?x :owner [] . hint:Prior hint:runFirst true }',
    ["x=:tom"],
  ],
  "includes named subqueries": [
    `SELECT ?xLabel WITH { SELECT ?x { ?x a :Cat FILTER(?x != "} AS %y") } } AS %cats { INCLUDE %cats . ${LABEL} }`,
    CATS,
  ],
  "takes an aggregate named as its argument": ["SELECT (SAMPLE(?o) AS ?o) { ?x :owner ?o } GROUP BY ?x", ["o=:ann"]],
  "joins on a BIND to a variable in scope": ["SELECT ?x { VALUES ?x { :tom :kit } BIND(:tom AS ?x) }", ["x=:tom"]],
  "labels in a subgraph only what its body names": [
    `SELECT ?pLabel ?xLabel { SERVICE wdsubgraph:scholarly_articles { ?p :about ?x BIND(?pLabel AS ?pLabel) ${LABEL} } }`,
    ['pLabel="On cats"@en'],
  ],
  "reads a projected name in HAVING": ["SELECT (COUNT(*) AS ?n) { ?x a :Cat } HAVING (?n > 1)", ["n=2"]],
  "answers a subgraph": [
    `SELECT ?xLabel { SERVICE wdsubgraph:scholarly_articles { ?p :about ?x } ${LABEL} }`,
    [CATS[0]],
  ],
  "federates with an allowed endpoint": [`SELECT ?xLabel { SERVICE <${A}> { :me :likes ?x } ${LABEL} }`, [CATS[0]]],
};

for (const [name, [query, expected]] of Object.entries(ANSWERS)) {
  test(`the mock Wikibase ${name}`, async () => {
    const { status, body } = await ask(query);
    assert.equal(status, 200, body);
    const cells = (row) => Object.entries(row).map(([variable, term]) => [variable, fromJson(term)]);
    assertSameBag(JSON.parse(body).results.bindings.map(cells).map(shortRow), expected);
  });
}

const REFUSALS = {
  "an unbound centre": [`SELECT * { ${AROUND} }`, 500, /binding for parameter wikibase:center/],
  "an unbound search term": [`SELECT * { VALUES ?q { "a" UNDEF } ${SEARCH} }`, 500, /binding for parameter srsearch/],
  "an orphaned hint": ["SELECT * { ?x a :Cat { hint:Prior hint:runFirst true . ?x :owner ?o } }", 500, /Prior scope/],
  "labels in no language": ["SELECT ?xLabel { ?x a :Cat SERVICE wikibase:label { } }", 500, /list of languages/],
  "an endpoint that is not allowed": [`SELECT * { SERVICE <${B}> { ?s ?p ?o } }`, 500, /is not allowed/],
  "an unknown named subquery": ["SELECT * { INCLUDE %cats }", 400, /%cats/],
};

for (const [name, [query, status, message]] of Object.entries(REFUSALS)) {
  test(`the mock Wikibase refuses ${name}`, async () => {
    const reply = await ask(query);
    assert.equal(reply.status, status);
    assert.match(reply.body, message);
  });
}
