import type * as RDF from "@rdfjs/types";
import { termToText } from "../../rdf/syntax.js";
import { type Operation, operandsOf, unsupported } from "./operation.js";

const VARIABLE_NAME = /^[\p{L}\p{N}_][\p{L}\p{N}\p{M}_]*$/u;

export const isWildcard = (term: RDF.Term) => (term.termType as string) === "Wildcard";

/** A term of a template or an expression. */
export function termText(term: RDF.Term, partText = termText): string {
  if (term?.termType === "Quad") {
    return `<<( ${[term.subject, term.predicate, term.object].map((part) => partText(part)).join(" ")} )>>`;
  }
  if (term?.termType !== "Variable") return termToText(term);
  if (VARIABLE_NAME.test(term.value)) return `?${term.value}`;
  throw new TypeError(`${JSON.stringify(term.value)} is not a name that a variable can have`);
}

/** A blank node in a pattern becomes a variable, since the text may not use its label in two groups. */
export function patternTermText(term: RDF.Term): string {
  if (term?.termType !== "BlankNode") return termText(term, patternTermText);
  return `?_blank_${Array.from(term.value, (character) => character.codePointAt(0)?.toString(16)).join("_")}`;
}

export const termsText = (terms: RDF.Term[], separator = " ") => terms.map((term) => termText(term)).join(separator);

const REPETITIONS = new Map(Object.entries({ ZeroOrMorePath: "*", OneOrMorePath: "+", ZeroOrOnePath: "?" }));

export function pathText(path: Operation): string {
  const repetition = REPETITIONS.get(path.type);
  if (repetition) return `(${pathText(path.path)}${repetition})`;
  switch (path.type) {
    case "link":
      return termText(path.iri);
    case "inv":
      return `(^${pathText(path.path)})`;
    case "nps":
      return `(!(${termsText(path.iris, "|")}))`;
    case "alt":
    case "seq":
      return `(${operandsOf(path)
        .map(pathText)
        .join(path.type === "alt" ? "|" : "/")})`;
    default:
      throw unsupported(`path "${path.type}"`);
  }
}
