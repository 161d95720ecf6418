// `<< s p o >>` and `{| |}` at Jena 4, which reads them as RDF-star does, and at Oxigraph, which follows SPARQL 1.2.
import assert from "node:assert/strict";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { assertWhole, run, STRATEGIES } from "../../support/answers.mjs";
import { times, turtle } from "../../support/example-data.mjs";
import { installOxigraph, loadOxigraph, serveOxigraph } from "../../support/oxigraph-server.mjs";
import { installJena, serveJena } from "./jena.mjs";

const CLAIMS = [
  `:ann :knows :bob {| :since 2001 ; :by :cy |} . :ann :knows :dee . << :bob :knows :cy >> :since 2010 .
   :cy :doubts << :ann :knows :dee >> . << << :dee :knows :ann >> :until 1999 >> :by :bob .
   :ann :motto "Hi"@en-GB {| :by :dee |} . :cy :boss :dee . :ann :age 30 . :bob :age 40 .`,
  times(7, (i) => `<< :ann :met :m${i} >> :at ${i} .`),
];
const PEOPLE = ":ann a :Person . :bob a :Person . :cy a :Person .";
const SINCE = "<< ?s :knows ?o >> :since ?y";
const [ANN, BOB] = ["o=:bob s=:ann y=2001", "o=:cy s=:bob y=2010"];

/** «…» marks what may be put in a SERVICE. */
const CASES = {
  alone: [`* { «${SINCE}» }`, [ANN, BOB]],
  joined: [`* { ?s a :Person . «${SINCE}» }`, [ANN, BOB]],
  filtered: [`* { «${SINCE}» FILTER(?y > 2005) }`, [BOB]],
  projected: [`DISTINCT ?o { ?s a :Person . «${SINCE}» }`, ["o=:bob", "o=:cy"]],
  counted: [`?s (COUNT(*) AS ?n) { ?s a :Person . «<< ?s :met ?m >> :at ?i» } GROUP BY ?s`, ["n=7 s=:ann"]],
  ranked: [`* { «${SINCE}» } ORDER BY DESC(?y) LIMIT 1`, [BOB]],
  optional: [`* { ?s a :Person OPTIONAL { «${SINCE}» } }`, [ANN, BOB, "s=:cy"]],
  negated: [`* { ?s a :Person FILTER NOT EXISTS { «${SINCE}» } }`, ["s=:cy"]],
  "tested for each row": [
    `* { ?s a :Person FILTER(?s = :cy || EXISTS { «${SINCE} FILTER(?y < 2005)» }) }`,
    ["s=:ann", "s=:cy"],
  ],
  lateral: [
    "* { ?s a :Person LATERAL { SELECT ?s ?i { «<< ?s :met ?m >> :at ?i» } ORDER BY DESC(?i) LIMIT 1 } }",
    ["i=6 s=:ann"],
  ],
  "in two clauses": [`* { «${SINCE}» OPTIONAL { «<< ?s :knows ?o >> :by ?w» } }`, ["o=:bob s=:ann w=:cy y=2001", BOB]],
  "with two properties": [`?y ?w { ?s a :Person . «${SINCE} ; :by ?w» }`, ["w=:cy y=2001"]],
  "beside plain triples": [`?y ?a { ?s a :Person . «${SINCE} . ?o :age ?a» }`, ["a=40 y=2001"]],
  annotated: ["* { ?s a :Person . «?s :knows ?o {| :since ?y |}» FILTER(?y > 0) }", [ANN]],
  "annotated, with a tagged literal": [`?w { ?s a :Person . «?s :motto "Hi"@en-GB {| :by ?w |}» }`, ["w=:dee"]],
  "as an object": ["* { ?w a :Person . «?w :doubts << ?s :knows ?o >>» }", ["o=:dee s=:ann w=:cy"]],
  nested: ["* { ?o a :Person . «<< << ?s :knows ?o >> :until ?y >> :by ?w» }", ["o=:ann s=:dee w=:bob y=1999"]],
  "with a blank node": ["* { ?s a :Person . «<< ?s :knows [] >> :since ?y» }", ["s=:ann y=2001", "s=:bob y=2010"]],
  "with constants": ["?y { :cy a :Person . «<< :bob :knows :cy >> :since ?y» }", ["y=2010"]],
  "with any predicate": [
    "?p ?v { ?s a :Person . «<< ?s :knows :bob >> ?p ?v FILTER(isLiteral(?v))» }",
    ["p=:since v=2001"],
  ],
  "at the start of a path": ["?s ?b { ?s a :Person . «<< ?s :knows :bob >> :by/:boss ?b» }", ["b=:dee s=:ann"]],
};

let folder;
const servers = {};
before(async () => {
  await installJena();
  await installOxigraph();
  folder = await mkdtemp(join(tmpdir(), "tributary-quoted-"));
  const file = join(folder, "data.ttl");
  await writeFile(file, turtle(CLAIMS));
  servers.jena = await serveJena(join(folder, "jena"), file);
  await loadOxigraph(join(folder, "oxigraph"), file);
  servers.oxigraph = await serveOxigraph(join(folder, "oxigraph"));
});
after(async () => {
  await Promise.all(Object.values(servers).map((server) => server.stop()));
  await rm(folder, { recursive: true, force: true });
});

const bare = (query) => `SELECT ${query.replace(/[«»]/g, "")}`;
const at = (query, url) => `SELECT ${query.replaceAll("«", `SERVICE <${url}> { `).replaceAll("»", " }")}`;

for (const [name, [query, expected]] of Object.entries(CASES)) {
  describe(name, () => {
    test("in local data", async () => assertWhole(await run(bare(query), { local: [...CLAIMS, PEOPLE] }), expected));
    for (const dialect of ["jena", "oxigraph"]) {
      for (const [place, write] of Object.entries({ "in a SERVICE": at, "as a source": bare })) {
        test(`${dialect} ${place}`, async () => {
          const { url } = servers[dialect];
          const sources = write === bare ? [url] : [];
          const settings = [...STRATEGIES.map((strategy) => ({ strategy })), { dialect }, { maxRows: 3 }];
          for (const setting of settings) {
            const answer = await run(write(query, url), { local: PEOPLE, sources, endpoints: { [url]: setting } });
            assertWhole(answer, expected);
          }
        });
      }
    }
  });
}

test("the author's text reaches the server with a FILTER and keys around it", async () => {
  const query = at(`?y { ?s a :Person . «${SINCE}» FILTER(?y > 2005) }`, servers.jena.url);
  const { report } = await run(query, { local: PEOPLE });
  const asked = report.requests.filter((request) => request.query.includes("knows"));
  assert.ok(asked.length > 0 && asked.every((request) => request.query.includes(SINCE)));
});

test("a lone source gets its part of a query that also calls another", async () => {
  const query = `SELECT ?y ?a { ${SINCE} . SERVICE <${servers.oxigraph.url}> { ?o :age ?a } }`;
  assertWhole(await run(query, { sources: [servers.jena.url] }), ["a=40 y=2001"]);
});

test("sources of both kinds each give their own", async () => {
  const local = "<< :cy :knows :dee ~ :claim >> . :claim :since 2020 .";
  const answer = await run(`SELECT * { ${SINCE} }`, { local, sources: [servers.jena.url] });
  assertWhole(answer, [ANN, BOB, "o=:dee s=:cy y=2020"]);
});

test("a quoted triple that two RDF-star sources hold counts once", async () => {
  const { url, byValueUrl } = servers.jena;
  assertWhole(await run(`SELECT * { ${SINCE} }`, { sources: [url, byValueUrl] }), [ANN, BOB]);
});

test("triple terms go as keys in RDF-star's spelling", async () => {
  const query = at("?y { :list :has ?t . «?t :since ?y» }", servers.jena.url);
  for (const strategy of STRATEGIES) {
    const answer = await run(query, { local: ":list :has <<( :bob :knows :cy )>> .", strategy });
    assertWhole(answer, ["y=2010"]);
    assert.ok(answer.report.requests.every(({ status }) => status === 200));
  }
});

test("within SERVICE, expressions and VALUES may have RDF-star's quoted triples", async () => {
  for (const binder of ["BIND(<< :bob :knows :cy >> AS ?t)", "VALUES ?t { << :bob :knows :cy >> }"]) {
    assertWhole(await run(at(`?y { «${binder} ?t :since ?y» FILTER(?y > 0) }`, servers.jena.url)), ["y=2010"]);
  }
});
