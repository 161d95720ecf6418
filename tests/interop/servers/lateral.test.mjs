// LATERAL, evaluated here over local data and each real server, against Oxigraph's own evaluation of it.
import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { assertIncomplete, assertWhole, run } from "../../support/answers.mjs";
import { NAMESPACE, times } from "../../support/example-data.mjs";
import { SERVER_NAMES, serveEverywhere } from "./real-servers.mjs";

const TEAMS = `
  :red a :Team ; :city :bern ; :bar 4 . :blue a :Team ; :city :bern ; :bar 20 . :green a :Team ; :city :chur .
  :idle a :Team ; :name "Idle" . :red :name "Red" . :blue :name "Blau"@de . :bern :in :ch . :chur :in :ch .`;
const PLAYERS = [
  times(14, (i) => `:p${i} :team ${[":red", ":blue", ":green"][i % 3]} ; :score ${(i * 5) % 23} .`),
  times(20, (i) => `:p${i % 7} :goal ${i} .`),
  `:p0 :hurt true . :p4 :hurt true . :blue :banned true . :p1 :likes "Red", "Blau"@de . :p2 :likes "Red" .`,
  ":red :kit [ :size 1 ] . :blue :kit [ :size 2 ] .",
];
const DATA = [TEAMS, ...PLAYERS];

const PLAYED = "?p :team ?t ; :score ?s";
const best = (pattern, count = 3) => `SELECT ?t ?p ?s { ${pattern} } ORDER BY DESC(?s) LIMIT ${count}`;

/** «…» marks what may be put in a SERVICE. */
const CASES = {
  "the top three": `?t a :Team LATERAL { ${best(`«${PLAYED}»`)} }`,
  "the top three, all within the SERVICE": `?t a :Team LATERAL { «${best(PLAYED)}» }`,
  "with OFFSET": `?t a :Team LATERAL { ${best(`«${PLAYED}»`, 2)} OFFSET 1 }`,
  "with repeated keys": `?t a :Team . ?o :city :bern LATERAL { ${best(`«${PLAYED}»`, 2)} }`,
  "keeping the keys without rows": `?t a :Team LATERAL { OPTIONAL { ${best(`«${PLAYED}»`, 1)} } }`,
  "under OPTIONAL": `?t a :Team OPTIONAL { ?t :city ?c LATERAL { ${best(`«${PLAYED}»`, 1)} } }`,
  nested: `?t a :Team LATERAL { { ${best(`«${PLAYED}»`, 2)} } LATERAL { SELECT ?p ?g { «?p :goal ?g» } ORDER BY ?g LIMIT 2 } }`,
  "twice in a row": `?t a :Team LATERAL { ${best(`«${PLAYED}»`, 2)} } LATERAL { SELECT ?p ?g { «?p :goal ?g» } ORDER BY ?g LIMIT 1 }`,
  "with a key that is not projected": `?t a :Team LATERAL { SELECT ?p { «${PLAYED}» } ORDER BY ?s LIMIT 2 }`,
  "with a key that may be unbound": `?o a :Team OPTIONAL { ?o :city :chur . ?t :city :chur } LATERAL { ${best(`«${PLAYED}»`, 1)} }`,
  "with text as the key": `?t :name ?n LATERAL { SELECT ?n ?p { «?p :likes ?n» } ORDER BY ?p LIMIT 1 }`,
  "with a key that only a FILTER reads": `?t :bar ?b LATERAL { «?p :score ?s FILTER(?s > ?b + 1)» }`,
  "with a key that only a BIND reads": `?t :bar ?b LATERAL { «?p :team ?t ; :score ?s BIND(?s + ?b AS ?sum)» }`,
  "counting for each key": `?t a :Team LATERAL { SELECT ?t (COUNT(*) AS ?n) { «?p :team ?t» } GROUP BY ?t }`,
  "counting within the SERVICE": `?t a :Team LATERAL { «SELECT ?t (SUM(?s) AS ?n) { ${PLAYED} } GROUP BY ?t» }`,
  "with MINUS on the key": "?t a :Team LATERAL { «?p :team ?t MINUS { ?t :banned true }» }",
  "with NOT EXISTS": `?t a :Team LATERAL { ${best(`«${PLAYED} FILTER NOT EXISTS { ?p :hurt true }»`, 2)} }`,
  "with a UNION": `?t a :Team LATERAL { { ${best(`«${PLAYED}»`, 1)} } UNION { «?t :banned ?x» } }`,
  "with a path": "?t a :Team LATERAL { SELECT ?t ?x { «?t :city/:in* ?x» } ORDER BY ?x LIMIT 1 }",
  "before a FILTER, which must not go in": `?t a :Team LATERAL { ${best(`«${PLAYED}»`)} } FILTER(?s < 17)`,
  "before a join, which must not go first": `?t a :Team LATERAL { ${best(`«${PLAYED}»`)} } «?p :goal ?g»`,
  "in a group that is joined": `«?p :goal ?g» { ?t a :Team LATERAL { ${best(`«${PLAYED}»`)} } }`,
  "within EXISTS": `?t a :Team FILTER EXISTS { ?t :city ?c LATERAL { ${best(`«${PLAYED}»`, 1)} } FILTER(?s > 20) }`,
  "as a plain join": `?t a :Team LATERAL { «${PLAYED}» }`,
  "with nothing before it": `LATERAL { ${best(`«${PLAYED}»`)} }`,
};

let servers;
let stop;
before(async () => ({ servers, stop } = await serveEverywhere(DATA)));
after(() => stop?.());

const bare = (pattern) => `SELECT * { ${pattern.replace(/[«»]/g, "")} }`;
const at = (pattern, url) => `SELECT * { ${pattern.replaceAll("«", `SERVICE <${url}> { `).replaceAll("»", " }")} }`;

async function oxigraphsAnswer(pattern) {
  const { url } = servers.Oxigraph;
  const { rows, report } = await run(bare(pattern), { sources: [url], endpoints: { [url]: { dialect: "oxigraph" } } });
  const sent = report.requests.filter(({ purpose }) => purpose === "query");
  assert.ok(sent.length === 1 && sent[0].query.includes("LATERAL") && rows.length > 0);
  return rows;
}

for (const [name, pattern] of Object.entries(CASES)) {
  describe(name, () => {
    const check = async (query, options) => assertWhole(await run(query, options), await oxigraphsAnswer(pattern));
    test("over local data", () => check(bare(pattern), { local: DATA }));
    test("unoptimised", () => check(bare(pattern), { local: DATA, optimise: false }));
    test("over all the servers", () => check(bare(pattern), { sources: Object.values(servers).map(({ url }) => url) }));
    for (const server of SERVER_NAMES) {
      test(`over ${server}`, () => check(bare(pattern), { sources: [servers[server].url] }));
      test(`with a SERVICE at ${server}`, () => check(at(pattern, servers[server].url), { local: TEAMS }));
    }
  });
}

test("the keys go in one request, beside the self-test", async () => {
  const { report } = await run(at(CASES["with repeated keys"], servers.Jena.url), { local: TEAMS });
  assert.equal(report.requests.length, 2);
});

test("a value is drawn for each row, and not for each key", async () => {
  const query =
    "SELECT (COUNT(DISTINCT ?id) AS ?n) { ?t :city ?c LATERAL { BIND(CONCAT(STR(?c), STRUUID()) AS ?id) } }";
  assertWhole(await run(query, { local: TEAMS }), ["n=3"]);
});

test("an initial binding reaches it through the rows before it", async () => {
  const { url } = servers.Oxigraph;
  const initialBindings = { t: { termType: "NamedNode", value: `${NAMESPACE}red` } };
  const query = bare(`?t a :Team LATERAL { ${best(PLAYED, 1)} }`);
  for (const options of [{ local: DATA }, { sources: [url], endpoints: { [url]: { dialect: "oxigraph" } } }]) {
    assertWhole(await run(query, { ...options, initialBindings }), ["p=:p9 s=22 t=:red"]);
  }
});

test("inside a SERVICE it goes as written", async () => {
  const pattern = CASES["the top three"];
  const inside = (url) => run(`SELECT * { SERVICE <${url}> { ${pattern.replace(/[«»]/g, "")} } FILTER(BOUND(?s)) }`);
  assertWhole(await inside(servers.Oxigraph.url), await oxigraphsAnswer(pattern));
  await assert.rejects(inside(servers.Jena.url), { code: "endpoint-error" });
});

test("blank nodes are whole in a batch, and admitted to where each key has its own reply", async () => {
  const { url } = servers.Jena;
  const kit = "LATERAL { SELECT * { ?t :kit ?k } LIMIT 1 }";
  assertWhole(await run(`SELECT ?t { ?t a :Team ${kit} }`, { sources: [url] }), ["t=:blue", "t=:red"]);
  const answer = await run(`SELECT * { :bern :in ?in OPTIONAL { ?t :city :bern } ${kit} }`, { sources: [url] });
  assertIncomplete(answer, url);
});
