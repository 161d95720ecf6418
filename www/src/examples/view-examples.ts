import { demoUrl } from "./demo.ts";
import type { Example } from "./example.ts";

const W = "PREFIX w: <https://world.example/terms/>";
const countries = demoUrl("countries");
const cities = demoUrl("cities");

export const VIEW_EXAMPLES: Example[] = [
  {
    title: "Cities on a map",
    lesson: "A column of WKT gives a map, and ?layer its colours. Pick a place to see its row.",
    query: `#defaultView:Map
# Cities of half a million people or more.
${W}

SELECT ?city ?population ?location ?layer
WHERE {
  SERVICE <${cities}> {
    ?x w:name ?city ;
       w:population ?population ;
       w:location ?location ;
       w:inCountry ?c .
    FILTER (?population >= 500000)
  }
  SERVICE <${countries}> {
    ?c w:region ?layer .
  }
}
ORDER BY DESC(?population)
`,
  },
  {
    title: "A chart of cities",
    lesson: "Names and numbers give bars. Try Points, to set one number against the other.",
    query: `#defaultView:BarChart
# The countries with the most cities of 100,000 or more.
${W}

SELECT ?country ?cities ?area ?region
WHERE {
  SERVICE <${cities}> {
    SELECT ?c (COUNT(*) AS ?cities)
    WHERE { ?city w:inCountry ?c }
    GROUP BY ?c
  }
  SERVICE <${countries}> {
    ?c w:name ?country ; w:area ?area ; w:region ?region .
  }
}
ORDER BY DESC(?cities)
LIMIT 25
`,
  },
  {
    title: "Flags in a grid",
    lesson: "Addresses of images give a grid. You are asked before any is loaded.",
    query: `#defaultView:ImageGrid
${W}

SELECT ?country ?flag
WHERE {
  SERVICE <${countries}> {
    ?c w:subregion "Northern Europe" ;
       w:name ?country ;
       w:code ?code .
  }
  BIND (IRI(CONCAT(
    "${countries.replace(/countries$/, "flags/")}", ?code, ".svg"
  )) AS ?flag)
}
ORDER BY ?country
`,
  },
  {
    title: "A graph of neighbours",
    lesson: "Triples give nodes and edges. Names become captions, and classes colours.",
    query: `#defaultView:Graph
${W}

CONSTRUCT {
  ?c a w:Country ; w:name ?country ;
     w:borders ?next ; w:capital ?city .
  ?city a w:City ; w:name ?capital .
}
WHERE {
  SERVICE <${countries}> {
    ?c w:subregion "South America" ; w:name ?country ;
       w:borders ?next .
    ?next w:subregion "South America" .
  }
  SERVICE <${cities}> {
    ?city w:capitalOf ?c ; w:name ?capital .
  }
}
`,
  },
];
