// RDF/XML and JSON-LD, a triple at a time. rdflib and SPARQLWrapper ask for the first unless they are told otherwise.
import type * as RDF from "@rdfjs/types";
import { quadsOf, type RowBatch } from "../rdf/batch.js";
import { xsdString } from "../rdf/terms.js";
import { HttpError } from "./http-error.js";

const RDF_SYNTAX = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
/** The names that RDF/XML reads as its own syntax, and never as the property of that name. */
const RESERVED = "RDF ID about parseType resource nodeID datatype Description li aboutEach aboutEachPrefix bagID";
const NOT_IN_XML = /[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;
const NAME_START = /[A-Za-z_\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u02FF\u0370-\u037D\u037F-\u1FFF\u3001-\uD7FF]/;

const unwritable = (format: string, what: string) =>
  new HttpError(406, "not-acceptable", `${format} cannot hold ${what}. Ask for text/turtle.`);

function escaped(text: string): string {
  if (NOT_IN_XML.test(text)) throw unwritable("RDF/XML", "a control character");
  return text.replace(/[<>&"\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A predicate's namespace, and the longest end of it that is an XML name. */
function split(iri: string): [string, string] {
  let start = iri.length;
  for (let at = iri.length - 1; at > 0; at--) {
    const character = iri.charAt(at);
    if (NAME_START.test(character)) start = at;
    else if (!/[\d.-]/.test(character)) break;
  }
  const [namespace, name] = [iri.slice(0, start), iri.slice(start)];
  if (name && !(namespace === RDF_SYNTAX && RESERVED.split(" ").includes(name))) return [namespace, name];
  throw unwritable("RDF/XML", `the predicate <${iri}>`);
}

function checkPlain(format: string, term: RDF.Term): void {
  if (term.termType === "Quad") throw unwritable(format, "a triple term");
  if (term.termType === "Literal" && term.direction) throw unwritable(format, "a literal with a direction");
}

function xmlOf({ subject, predicate, object }: RDF.Quad): string {
  const reference = (attribute: string, { termType, value }: RDF.Term) =>
    termType === "BlankNode"
      ? `rdf:nodeID="b${Buffer.from(value).toString("hex")}"`
      : `rdf:${attribute}="${escaped(value)}"`;
  checkPlain("RDF/XML", object);
  const [namespace, name] = split(predicate.value);
  const rest =
    object.termType === "Literal" ? `${literalXml(object)}</p:${name}>` : ` ${reference("resource", object)}/>`;
  const property = `<p:${name} xmlns:p="${escaped(namespace)}"${rest}`;
  return `<rdf:Description ${reference("about", subject)}>${property}</rdf:Description>`;
}

function literalXml({ value, language, datatype }: RDF.Literal): string {
  if (language) return ` xml:lang="${escaped(language)}">${escaped(value)}`;
  return `${xsdString.equals(datatype) ? "" : ` rdf:datatype="${escaped(datatype.value)}"`}>${escaped(value)}`;
}

function jsonOf({ subject, predicate, object }: RDF.Quad): string {
  const node = ({ termType, value }: RDF.Term) => ({ "@id": termType === "BlankNode" ? `_:${value}` : value });
  const literal = ({ value, language, datatype }: RDF.Literal) => ({
    "@value": value,
    ...(language ? { "@language": language } : !xsdString.equals(datatype) && { "@type": datatype.value }),
  });
  checkPlain("JSON-LD", object);
  const value = object.termType === "Literal" ? literal(object) : node(object);
  return JSON.stringify({ ...node(subject), [predicate.value]: [value] });
}

const SYNTAXES = {
  rdfxml: {
    start: `<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF xmlns:rdf="${RDF_SYNTAX}">\n`,
    triple: xmlOf,
    between: "\n",
    end: "\n</rdf:RDF>\n",
  },
  jsonld: { start: "[\n", triple: jsonOf, between: ",\n", end: "\n]\n" },
};

export async function* writeGraph(batches: AsyncIterable<RowBatch>, format: keyof typeof SYNTAXES) {
  const { start, triple, between, end } = SYNTAXES[format];
  let isEmpty = true;
  for await (const batch of batches) {
    if (batch.rows === 0) continue;
    yield (isEmpty ? start : between) + quadsOf(batch).map(triple).join(between);
    isEmpty = false;
  }
  yield (isEmpty ? start : "") + end;
}
