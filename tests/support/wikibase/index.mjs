// A mock of the Wikibase query service. The Java files named in this folder are those of wikimedia/wikidata-query-rdf,
// and for hints, BIND and remote services those of blazegraph/database.
import { storeOf } from "../mock-endpoint.mjs";
import { endpointIri } from "../mock-network.mjs";
import { withBlankNodes } from "./dataset.mjs";
import { parse } from "./parse.mjs";
import { server } from "./server.mjs";
import { expand, WIKIDATA_PREFIXES } from "./vocabulary.mjs";

export const WIKIDATA = "https://query.wikidata.org/sparql";

/** Declares the prefixes that Wikidata predefines, in SPARQL or Turtle. */
export const WIKIDATA_PROLOGUE = Object.entries(WIKIDATA_PREFIXES)
  .map(([prefix, namespace]) => `PREFIX ${prefix}: <${namespace}>\n`)
  .join("");

function serverOf({
  data = "",
  store = storeOf([WIKIDATA_PROLOGUE, data]),
  subgraphs = {},
  federates = {},
  ...settings
}) {
  const reachable = new Map([
    ...Object.entries(subgraphs).map(([name, data]) => [expand(`wdsubgraph:${name}`), serverOf({ data })]),
    ...Object.entries(federates).map(([name, options]) => [endpointIri(name), serverOf(options)]),
  ]);
  function remote(address) {
    if (!reachable.has(address)) throw new Error(`Service URI ${address} is not allowed`);
    return reachable.get(address);
  }
  return server(store, { remote, ...settings });
}

/**
 * The behaviour of an endpoint, for `mockNetwork` or `serveMock`:
 *
 *     const a = { data: ":paper :cites wd:Q1 ." };
 *     const network = mockNetwork({ [WIKIDATA]: wikibase({ data: 'wd:Q1 rdfs:label "one"@en .' }), a: wikibase(a) });
 *
 * It takes WITH and INCLUDE, `hint:` triples, and the services of services/index.mjs. A syntax error gets 400. An
 * unbound input, a `hint:Prior` with nothing before it, and a SERVICE that is not allowed get 500.
 *
 * | Option | Meaning |
 * |---|---|
 * | `data` | Turtle, in which `:` and Wikidata's prefixes are declared. Or give an Oxigraph `store` |
 * | `prefixes` | What a query need not declare. Wikidata's by default |
 * | `entityNamespace` | Cut from the IRI of an entity with no label. `wd:` by default |
 * | `subgraphs` | `{ scholarly_articles: turtle }` answers `SERVICE wdsubgraph:scholarly_articles` |
 * | `federates` | `{ a: { data } }` allows a nested SERVICE to that name or IRI, with these same options. It is answered here, not over the network. Any other is refused |
 * | `mwapi` | `({ api, endpoint, srsearch, … }) => [{ title: "Cat", item: "Q146" }]`: the wiki's results, by the local name or XPath of each output |
 *
 * The settings of `server` and the faults of `mockEndpoint`, such as `cap` and `before`, work too.
 */
export function wikibase({ prefixes = WIKIDATA_PREFIXES, ...options } = {}) {
  const service = serverOf(options);
  function query(text, format) {
    try {
      return withBlankNodes(service.answer(parse(text, prefixes), format));
    } catch (error) {
      throw Object.assign(error, { status: error instanceof SyntaxError ? 400 : 500 });
    }
  }
  return { ...options, store: { query }, allowsService: true };
}
