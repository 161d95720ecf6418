import { HAS_DEMO } from "./demo.ts";
import { DEMO_EXAMPLES, JOIN_EXAMPLE } from "./demo-examples.ts";
import type { Example } from "./example.ts";
import { PUBLIC_EXAMPLES } from "./public-examples.ts";
import { VIEW_EXAMPLES } from "./view-examples.ts";

export type ExampleGroup = { heading: string; note: string; available: boolean; examples: Example[] };

const DOCUMENT_EXAMPLE: Example = {
  title: "Rivers to the sea",
  lesson: "A source can be a plain RDF document. A property path follows each river downstream.",
  query: `# Where does each river's water end up? The source is a
# small document that comes with this site. To query your
# own endpoints, write SERVICE <address> { … }, or list
# them under "Data and endpoints".
PREFIX w: <https://world.example/terms/>
PREFIX country: <https://world.example/country/>

SELECT ?river ?risesIn ?joins ?sea
WHERE {
  ?r a w:River ;
     w:name ?river ;
     w:risesIn ?risesIn ;
     w:flowsInto/w:name ?joins ;
     w:flowsInto+ [ a w:Sea ; w:name ?sea ] .
}
ORDER BY ?sea ?river
`,
  settings: { sources: [new URL("rivers.ttl", document.baseURI).href] },
};

const demo: ExampleGroup = {
  heading: "On the demo endpoints",
  note: HAS_DEMO ? "These need no internet." : "These need the endpoints that npm start runs on your own computer.",
  available: HAS_DEMO,
  examples: DEMO_EXAMPLES,
};

const views: ExampleGroup = { ...demo, heading: "Maps, charts, images and graphs", examples: VIEW_EXAMPLES };

const others: ExampleGroup[] = [
  { heading: "On a document", note: "It comes with this site.", available: true, examples: [DOCUMENT_EXAMPLE] },
  { heading: "On public endpoints", note: "These need the internet.", available: true, examples: PUBLIC_EXAMPLES },
];

export const EXAMPLE_GROUPS = HAS_DEMO ? [demo, views, ...others] : [...others, demo, views];

export const FIRST_EXAMPLE = HAS_DEMO ? JOIN_EXAMPLE : DOCUMENT_EXAMPLE;
