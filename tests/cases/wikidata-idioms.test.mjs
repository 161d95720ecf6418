// Blazegraph reads these patterns as instructions: their order, their neighbours and the projection all matter.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { analyse } from "tributary-sparql";
import { assertWhole, run, STRATEGIES } from "../support/answers.mjs";
import { PREFIXES } from "../support/example-data.mjs";
import { mockEndpoint } from "../support/mock-endpoint.mjs";
import { A, mockNetwork } from "../support/mock-network.mjs";

const PROLOGUE = `PREFIX wikibase: <http://wikiba.se/ontology#>
PREFIX bd: <http://www.bigdata.com/rdf#>
PREFIX hint: <http://www.bigdata.com/queryHints#>
`;
const LABELS = 'SERVICE wikibase:label { bd:serviceParam wikibase:language "[AUTO_LANGUAGE],en" . }';
const HINT = "hint:Prior hint:runFirst true .";
const PATTERN = `?item :kind :Cat . ${HINT} ?item :owner ?owner`;
const BODY = `${PATTERN} . ${LABELS}`;

/** A query with prefixed names for its IRIs, since either spelling will do. */
function withPrefixedNames(query) {
  const declarations = [...(PREFIXES + PROLOGUE).matchAll(/PREFIX (\w*:) <(.*)>/g)];
  return declarations.reduce(
    (text, [, prefix, iri]) => text.replace(new RegExp(`<${iri}(\\w+)>`, "g"), `${prefix}$1`),
    query,
  );
}

const blazegraph = mockEndpoint({ data: ':tom :kind :Cat ; :owner :ann ; :label "Tom"@en .' });

/** Like Wikidata, gives a label only to a query that calls the label service and projects ?itemLabel by name. */
function wikidata(request) {
  const labels = /SELECT[^{]*\?itemLabel/i.test(request.query) ? "OPTIONAL { ?item :label ?itemLabel }" : "";
  const query = withPrefixedNames(request.query).replaceAll(LABELS, labels).replaceAll(HINT, "");
  return blazegraph({ ...request, query: PREFIXES + query });
}

const QUERIES = {
  "at the home endpoint": [`SELECT ?item ?itemLabel { ${BODY} }`, { sources: [A] }],
  "inside SERVICE": [`SELECT ?item ?itemLabel { SERVICE <${A}> { ${BODY} } }`, {}],
  "inside SERVICE, joined with local data": [
    `SELECT ?item ?itemLabel { ?item a :Pet SERVICE <${A}> { ${BODY} } }`,
    { local: ":tom a :Pet . :rex a :Pet ." },
  ],
  "in a subquery inside SERVICE": [
    `SELECT ?item ?itemLabel { ?item a :Pet SERVICE <${A}> { SELECT ?item ?itemLabel { ${BODY} } } }`,
    { local: ":tom a :Pet ." },
  ],
  "at the home endpoint, joined with another": [
    `SELECT ?item ?itemLabel { ${BODY} SERVICE <http://b.example/sparql> { ?item a :Pet } }`,
    { sources: [A] },
  ],
};

for (const [name, [query, options]] of Object.entries(QUERIES)) {
  describe(name, () => {
    test("raises no alarm", async () => {
      const { diagnostics } = await analyse(PREFIXES + PROLOGUE + query, { sources: options.sources ?? [] });
      assert.deepEqual(
        diagnostics.filter(({ severity }) => severity !== "hint"),
        [],
      );
    });

    for (const strategy of STRATEGIES) {
      test(`reaches the endpoint intact under ${strategy}`, async () => {
        const network = mockNetwork({ a: { before: wikidata }, b: { data: ":tom a :Pet ." } });
        const answer = await run(PROLOGUE + query, { ...options, strategy, fetch: network.fetch });
        assertWhole(answer, ['item=:tom itemLabel="Tom"@en']);
        assert.equal(network.requests.length, network.to("a").length + network.to("b").length);
        for (const { query } of network.to("a")) {
          assert.ok(withPrefixedNames(query).includes(PATTERN), query);
        }
      });
    }
  });
}

test("the label service with no endpoint around it gets an explanation, not a fetch", async () => {
  const query = `${PROLOGUE}SELECT ?item ?itemLabel { ?item a :Pet ${LABELS} }`;
  const { diagnostics } = await analyse(PREFIXES + query);
  assert.ok(diagnostics.some(({ code }) => code === "service-needs-endpoint"));

  const { fetch, requests } = mockNetwork({});
  await assert.rejects(run(query, { local: ":tom a :Pet .", fetch }), { code: "service-needs-endpoint" });
  assert.deepEqual(requests, []);
});
