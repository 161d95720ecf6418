const WIKIDATA = "http://www.wikidata.org/";

/**
 * The prefixes that Wikidata's query service knows without a declaration: Blazegraph's own, those of
 * WikibaseContextListener.java and prefixes.conf, and `sdc:` from the service for Wikimedia Commons.
 */
export const WIKIDATA_PREFIXES = {
  rdf: "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
  rdfs: "http://www.w3.org/2000/01/rdf-schema#",
  xsd: "http://www.w3.org/2001/XMLSchema#",
  owl: "http://www.w3.org/2002/07/owl#",
  skos: "http://www.w3.org/2004/02/skos/core#",
  prov: "http://www.w3.org/ns/prov#",
  fn: "http://www.w3.org/2005/xpath-functions#",
  foaf: "http://xmlns.com/foaf/0.1/",
  dc: "http://purl.org/dc/elements/1.1/",
  dct: "http://purl.org/dc/terms/",
  schema: "http://schema.org/",
  ontolex: "http://www.w3.org/ns/lemon/ontolex#",
  geo: "http://www.opengis.net/ont/geosparql#",
  geof: "http://www.opengis.net/def/geosparql/function/",
  bd: "http://www.bigdata.com/rdf#",
  gas: "http://www.bigdata.com/rdf/gas#",
  hint: "http://www.bigdata.com/queryHints#",
  mediawiki: "https://www.mediawiki.org/ontology#",
  mwapi: "https://www.mediawiki.org/ontology#API/",
  wikibase: "http://wikiba.se/ontology#",
  wdsubgraph: "https://query.wikidata.org/subgraph/",
  sdc: "https://commons.wikimedia.org/entity/",
  wd: `${WIKIDATA}entity/`,
  wds: `${WIKIDATA}entity/statement/`,
  wdv: `${WIKIDATA}value/`,
  wdref: `${WIKIDATA}reference/`,
  wdt: `${WIKIDATA}prop/direct/`,
  wdtn: `${WIKIDATA}prop/direct-normalized/`,
  wdno: `${WIKIDATA}prop/novalue/`,
  p: `${WIKIDATA}prop/`,
  ps: `${WIKIDATA}prop/statement/`,
  psv: `${WIKIDATA}prop/statement/value/`,
  psn: `${WIKIDATA}prop/statement/value-normalized/`,
  pq: `${WIKIDATA}prop/qualifier/`,
  pqv: `${WIKIDATA}prop/qualifier/value/`,
  pqn: `${WIKIDATA}prop/qualifier/value-normalized/`,
  pr: `${WIKIDATA}prop/reference/`,
  prv: `${WIKIDATA}prop/reference/value/`,
  prn: `${WIKIDATA}prop/reference/value-normalized/`,
};

/** The IRI of a name such as `wikibase:label`. */
export function expand(name) {
  const [prefix, local] = name.split(":");
  return WIKIDATA_PREFIXES[prefix] + local;
}

/** Whether a SERVICE names a part of Wikidata's split graph, which only Wikidata itself can reach by that name. */
export const isSubgraph = (address) => address?.startsWith(WIKIDATA_PREFIXES.wdsubgraph);
