// RDF/JS terms as text that is valid in both N-Quads and SPARQL. A term from a caller is checked, never trusted.
import type * as RDF from "@rdfjs/types";
import { kindOf } from "../errors.js";
import { xsdString } from "./terms.js";

const NOT_IN_IRI = /[\0- <>"{}|^`\\\p{Surrogate}]/u;
const LANGUAGE_TAG = /^[a-z]+(-[a-z0-9]+)*(--(ltr|rtl))?$/i;
const PLAIN_LABEL = /^\w[\w-]*$/;
const ENCODED_LABEL = "encoded-";
const ESCAPES: Record<string, string> = { '"': '\\"', "\\": "\\\\", "\n": "\\n", "\r": "\\r" };

const quoted = (text: string) => `"${text.replace(/["\\\n\r]/g, (character) => ESCAPES[character] as string)}"`;

/** Throws a TypeError that says why, if this is not a term that data can hold. */
export function termToText(term: RDF.Term): string {
  switch (term?.termType) {
    case "NamedNode":
      return iriToText(term.value);
    case "BlankNode":
      return `_:${safeLabel(term.value)}`;
    case "Literal":
      return literalToText(term);
    case "Quad":
      return `<<( ${tripleToText(term)} )>>`;
    default:
      throw new TypeError(`expected an RDF/JS IRI, blank node, literal or quad, not ${term?.termType ?? kindOf(term)}`);
  }
}

export const tripleToText = ({ subject, predicate, object }: RDF.BaseQuad) =>
  `${termToText(subject)} ${termToText(predicate)} ${termToText(object)}`;

export function iriToText(iri: string): string {
  const bad = NOT_IN_IRI.exec(iri);
  if (bad) throw new TypeError(`the IRI ${JSON.stringify(iri)} may not hold ${JSON.stringify(bad[0])}`);
  return `<${iri}>`;
}

function literalToText(literal: RDF.Literal): string {
  const { value, language, datatype } = literal;
  if (/\p{Surrogate}/u.test(value)) throw new TypeError("a literal holds half of a surrogate pair");
  if (language) {
    const tag = languageTag(literal);
    if (!LANGUAGE_TAG.test(tag)) throw new TypeError(`${JSON.stringify(tag)} is not a language tag`);
    return `${quoted(value)}@${tag}`;
  }
  return !datatype || xsdString.equals(datatype) ? quoted(value) : `${quoted(value)}^^${iriToText(datatype.value)}`;
}

/** RDF/JS allows any label. Those that the syntax does not are encoded, so that different labels stay different. */
function safeLabel(label: string): string {
  if (PLAIN_LABEL.test(label) && !label.startsWith(ENCODED_LABEL)) return label;
  return ENCODED_LABEL + Array.from(label, (character) => character.codePointAt(0)?.toString(16)).join("-");
}

/** Undoes `safeLabel`. */
export function originalLabel(label: string): string {
  if (!/^encoded-([\da-f]{1,5}(-|$))*$/.test(label)) return label;
  const codes = label.slice(ENCODED_LABEL.length).split("-").filter(Boolean);
  return codes.map((code) => String.fromCodePoint(Number.parseInt(code, 16))).join("");
}

const languageTag = ({ language, direction }: RDF.Literal) => (direction ? `${language}--${direction}` : language);

/** A term as people read it. Unlike `termToText` it takes whatever an endpoint sent, so it is not for queries. */
export function displayTerm(term: RDF.Term, displayIri = (iri: string) => `<${iri}>`): string {
  switch (term.termType) {
    case "NamedNode":
      return displayIri(term.value);
    case "BlankNode":
      return `_:${term.value}`;
    case "Literal":
      if (term.language) return `${quoted(term.value)}@${languageTag(term)}`;
      return quoted(term.value) + (xsdString.equals(term.datatype) ? "" : `^^${displayIri(term.datatype.value)}`);
    case "Quad":
      return `<<( ${[term.subject, term.predicate, term.object].map((part) => displayTerm(part, displayIri)).join(" ")} )>>`;
    default:
      return term.value;
  }
}
