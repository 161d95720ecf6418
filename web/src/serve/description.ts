import { iriToText } from "../rdf/syntax.js";

const FORMATS = ["JSON", "XML", "CSV", "TSV"].map((name) => `SPARQL_Results_${name}`);
const GRAPH_FORMATS = ["Turtle", "N-Triples", "RDF_XML", "JSON-LD"];

/** The query that gives the endpoint's service description, which then comes in any format that a graph does. */
export function descriptionQuery(endpoint: string, hasUnionDefaultGraph: boolean): string {
  const formats = [...FORMATS, ...GRAPH_FORMATS].map((name) => `formats:${name}`).join(", ");
  return `PREFIX sd: <http://www.w3.org/ns/sparql-service-description#>
    PREFIX formats: <http://www.w3.org/ns/formats/>
    CONSTRUCT {
      ${iriToText(endpoint)} a sd:Service ;
        sd:endpoint ${iriToText(endpoint)} ;
        sd:supportedLanguage sd:SPARQL11Query ;
        sd:resultFormat ${formats} ;
        sd:feature sd:BasicFederatedQuery${hasUnionDefaultGraph ? ", sd:UnionDefaultGraph" : ""}
    } WHERE {}`;
}
