import { demoUrl } from "./demo.ts";
import type { Example } from "./example.ts";

const W = "PREFIX w: <https://world.example/terms/>";
const countries = demoUrl("countries");
const cities = demoUrl("cities");
const languages = demoUrl("languages");

export const JOIN_EXAMPLE: Example = {
  title: "Landlocked capitals",
  lesson: "A join: three endpoints, each of which knows one part of the answer.",
  query: `# The capitals of landlocked countries, and the
# languages that most people there speak.
${W}

SELECT ?country ?capital ?population ?language
WHERE {
  SERVICE <${countries}> {
    ?c w:landlocked true ; w:name ?country .
  }
  SERVICE <${cities}> {
    ?city w:capitalOf ?c ;
          w:name ?capital ;
          w:population ?population .
  }
  SERVICE <${languages}> {
    ?usage w:spokenIn ?c ;
           w:percent ?percent ;
           w:language/w:name ?language .
    FILTER (?percent > 50)
  }
}
ORDER BY DESC(?population) ?language
`,
};

export const DEMO_EXAMPLES: Example[] = [
  JOIN_EXAMPLE,
  {
    title: "An unsafe variable",
    lesson: "A variable after SERVICE must always be bound. This query is refused before any request.",
    query: `# Only the first branch binds ?endpoint, so some rows
# would have nowhere to go. To mend it, add to the second:
# BIND (<${cities}> AS ?endpoint)
${W}

SELECT ?kind ?name
WHERE {
  { VALUES (?kind ?endpoint) {
      (w:Country <${countries}>)
  } }
  UNION
  { VALUES ?kind { w:City } }

  SERVICE ?endpoint {
    ?thing a ?kind ; w:name ?name .
  }
}
`,
  },
  {
    title: "A misplaced OPTIONAL",
    lesson: "An OPTIONAL that is not well designed loses rows. Apply its fix and compare the counts.",
    query: `# Meant: each country, with its capital if it has one.
# But the OPTIONAL comes before the pattern that binds ?c,
# so countries with no capital are lost. Apply the fix.
${W}

SELECT ?region ?country ?capital
WHERE {
  VALUES ?region { "Antarctic" }
  OPTIONAL {
    SERVICE <${cities}> {
      ?city w:capitalOf ?c ; w:name ?capital .
    }
  }
  SERVICE <${countries}> {
    ?c w:region ?region ; w:name ?country .
  }
}
ORDER BY ?country
`,
  },
  {
    title: "Ask a catalogue",
    lesson: "One endpoint names the others, through SERVICE ?endpoint. You are asked before each is contacted.",
    query: `# What does each dataset in the catalogue hold?
${W}
PREFIX dct: <http://purl.org/dc/terms/>
PREFIX void: <http://rdfs.org/ns/void#>

SELECT ?dataset ?class ?members ?credit
WHERE {
  SERVICE <${demoUrl("catalogue")}> {
    ?d dct:title ?dataset ;
       dct:rights ?credit ;
       void:sparqlEndpoint ?endpoint .
  }
  SERVICE ?endpoint {
    SELECT ?class (COUNT(*) AS ?members)
    WHERE { ?thing a ?class }
    GROUP BY ?class
  }
}
ORDER BY ?dataset
`,
  },
  {
    title: "Past a row cap",
    lesson: "An endpoint silently stops at 1,000 rows, and is read in full. Requests shows the pages.",
    query: `# This endpoint cuts every reply at 1,000 rows and does
# not say so. Open Requests to see how the rest is read.
${W}

SELECT ?city ?name ?population
WHERE {
  SERVICE <${demoUrl("capped")}> {
    ?city w:name ?name ; w:population ?population .
  }
}
`,
  },
  {
    title: "A dead endpoint",
    lesson: "SILENT carries on without an endpoint that is down, and the page says what was left out.",
    query: `# The second endpoint is down. With SILENT the countries
# still come; take SILENT out and the query fails.
${W}

SELECT ?country ?anthem
WHERE {
  SERVICE <${countries}> {
    ?c w:subregion "Northern Europe" ; w:name ?country .
  }
  SERVICE SILENT <${demoUrl("dead")}> {
    ?c w:anthem ?anthem .
  }
}
ORDER BY ?country
`,
  },
  {
    title: "No SERVICE at all",
    lesson: "List the sources and write a plain query. Plan shows which source got which pattern.",
    query: `# Three sources are listed above the editor. After the run,
# Plan shows which of them answered each pattern.
${W}
PREFIX country: <https://world.example/country/>
PREFIX language: <https://world.example/language/>

SELECT ?neighbour ?capitalSize ?speakEnglish
WHERE {
  country:DE w:borders ?neighbour .
  ?city w:capitalOf ?neighbour ;
        w:population ?capitalSize .
  ?usage w:spokenIn ?neighbour ;
         w:language language:en ;
         w:percent ?speakEnglish .
}
ORDER BY DESC(?speakEnglish)
`,
    settings: { sources: [countries, cities, languages] },
  },
  {
    title: "Build a graph",
    lesson: "CONSTRUCT makes new triples from two endpoints, to read as a table or as Turtle.",
    query: `${W}
PREFIX schema: <http://schema.org/>

CONSTRUCT {
  ?city a schema:City ;
        schema:name ?capital ;
        schema:addressCountry ?code .
}
WHERE {
  SERVICE <${countries}> {
    ?c w:subregion "South America" ; w:code ?code .
  }
  SERVICE <${cities}> {
    ?city w:capitalOf ?c ; w:name ?capital .
  }
}
`,
  },
];
