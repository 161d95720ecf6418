export type Prefixes = Record<string, string>;

export const WELL_KNOWN_PREFIXES: Prefixes = {
  bd: "http://www.bigdata.com/rdf#",
  dbo: "http://dbpedia.org/ontology/",
  dbp: "http://dbpedia.org/property/",
  dbr: "http://dbpedia.org/resource/",
  dc: "http://purl.org/dc/elements/1.1/",
  dcat: "http://www.w3.org/ns/dcat#",
  dct: "http://purl.org/dc/terms/",
  dcterms: "http://purl.org/dc/terms/",
  foaf: "http://xmlns.com/foaf/0.1/",
  geo: "http://www.opengis.net/ont/geosparql#",
  obo: "http://purl.obolibrary.org/obo/",
  org: "http://www.w3.org/ns/org#",
  owl: "http://www.w3.org/2002/07/owl#",
  p: "http://www.wikidata.org/prop/",
  pq: "http://www.wikidata.org/prop/qualifier/",
  prov: "http://www.w3.org/ns/prov#",
  ps: "http://www.wikidata.org/prop/statement/",
  qb: "http://purl.org/linked-data/cube#",
  rdf: "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
  rdfs: "http://www.w3.org/2000/01/rdf-schema#",
  rh: "http://rdf.rhea-db.org/",
  schema: "http://schema.org/",
  sd: "http://www.w3.org/ns/sparql-service-description#",
  sh: "http://www.w3.org/ns/shacl#",
  skos: "http://www.w3.org/2004/02/skos/core#",
  taxon: "http://purl.uniprot.org/taxonomy/",
  up: "http://purl.uniprot.org/core/",
  void: "http://rdfs.org/ns/void#",
  wd: "http://www.wikidata.org/entity/",
  wdt: "http://www.wikidata.org/prop/direct/",
  wikibase: "http://wikiba.se/ontology#",
  xsd: "http://www.w3.org/2001/XMLSchema#",
};

/** Shortens IRIs for display: by the query's prefixes, then by well-known ones. No two IRIs come out the same. */
export function iriShortener(declared: Prefixes): (iri: string) => string {
  const wellKnown = Object.entries(WELL_KNOWN_PREFIXES).filter(([prefix]) => !Object.hasOwn(declared, prefix));
  const longestFirst = [...Object.entries(declared), ...wellKnown].sort(([, a], [, b]) => b.length - a.length);
  return (iri) => {
    const match = longestFirst.find(([, namespace]) => namespace && iri.startsWith(namespace));
    if (match) return `${match[0]}:${iri.slice(match[1].length)}`;
    return /^https?:\/\//.test(iri) ? iri : `<${iri}>`;
  };
}
