import type { Example } from "./example.ts";

export const PUBLIC_EXAMPLES: Example[] = [
  {
    title: "Wikidata as home endpoint",
    lesson: "Patterns outside SERVICE go to the home endpoint, and so does its label service.",
    query: `# The longest rivers that flow into the Danube.
PREFIX wd: <http://www.wikidata.org/entity/>
PREFIX wdt: <http://www.wikidata.org/prop/direct/>
PREFIX wikibase: <http://wikiba.se/ontology#>
PREFIX bd: <http://www.bigdata.com/rdf#>

SELECT ?river ?riverLabel ?length
WHERE {
  ?river wdt:P403 wd:Q1653 ; wdt:P2043 ?length .
  SERVICE wikibase:label {
    bd:serviceParam wikibase:language "en" .
  }
}
ORDER BY DESC(?length)
LIMIT 25
`,
    settings: { sources: ["https://query.wikidata.org/sparql"] },
  },
  {
    title: "Wikidata and DBpedia",
    lesson: "Two public graphs joined through owl:sameAs.",
    query: `# Switzerland's neighbours, under their names in DBpedia.
PREFIX wd: <http://www.wikidata.org/entity/>
PREFIX wdt: <http://www.wikidata.org/prop/direct/>
PREFIX dbo: <http://dbpedia.org/ontology/>
PREFIX owl: <http://www.w3.org/2002/07/owl#>

SELECT ?neighbour ?resource ?population
WHERE {
  SERVICE <https://query.wikidata.org/sparql> {
    wd:Q39 wdt:P47 ?neighbour .
    ?neighbour wdt:P1082 ?population .
  }
  SERVICE <https://dbpedia.org/sparql> {
    ?resource a dbo:Country ; owl:sameAs ?neighbour .
  }
}
`,
  },
  {
    title: "UniProt and Rhea",
    lesson: "A protein from one life-science database, and its reactions from another.",
    query: `# The reactions that human catalase speeds up.
PREFIX up: <http://purl.uniprot.org/core/>
PREFIX uniprotkb: <http://purl.uniprot.org/uniprot/>
PREFIX rh: <http://rdf.rhea-db.org/>

SELECT ?reaction ?equation
WHERE {
  SERVICE <https://sparql.uniprot.org/sparql> {
    uniprotkb:P04040 up:annotation ?annotation .
    ?annotation up:catalyticActivity ?activity .
    ?activity up:catalyzedReaction ?reaction .
  }
  SERVICE <https://sparql.rhea-db.org/sparql> {
    ?reaction rh:equation ?equation .
  }
}
`,
  },
];
