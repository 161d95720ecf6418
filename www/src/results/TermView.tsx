import type { Literal, Term } from "@rdfjs/types";
import { clip } from "../lib/format.ts";
import { isNumber, XSD } from "../lib/terms.ts";
import { isHttpUrl } from "../lib/urls.ts";

export type Shorten = (iri: string) => string;

/** A cell shows one line, so more than this would only slow the drawing. */
const MAX_CELL_TEXT = 400;

export function languageOf({ language, direction }: Literal): string {
  return direction ? `${language}--${direction}` : language;
}

/** The language or datatype to show after a literal. Numbers and booleans speak for themselves. */
function tagOf(literal: Literal, shorten: Shorten): string {
  if (literal.language) return `@${languageOf(literal)}`;
  const datatype = literal.datatype.value;
  return isNumber(literal) || datatype === `${XSD}string` || datatype === `${XSD}boolean` ? "" : shorten(datatype);
}

/** A term as one line of text. */
export function termText(term: Term, shorten: Shorten): string {
  if (term.termType === "NamedNode") return shorten(term.value);
  if (term.termType === "BlankNode") return `_:${term.value}`;
  if (term.termType === "Literal") return `${term.value} ${tagOf(term, shorten)}`.trimEnd();
  if (term.termType !== "Quad") return term.value;
  const parts = [term.subject, term.predicate, term.object].map((part) =>
    part.termType === "Literal"
      ? JSON.stringify(part.value) + tagOf(part, (iri) => `^^${shorten(iri)}`)
      : termText(part, shorten),
  );
  return `<<( ${parts.join(" ")} )>>`;
}

/** Only an http(s) address becomes a link: any other scheme could run code or open a program. */
export function IriView({ iri, text, tabIndex }: { iri: string; text: string; tabIndex?: number }) {
  return isHttpUrl(iri) ? (
    <a href={iri} title={iri} target="_blank" rel="noopener noreferrer" tabIndex={tabIndex}>
      {text}
    </a>
  ) : (
    <span class="iri">{text}</span>
  );
}

export function TermView({ term, shorten }: { term: Term | undefined; shorten: Shorten }) {
  if (!term) return <span class="visually-hidden">unbound</span>;
  if (term.termType === "NamedNode") {
    return <IriView iri={term.value} text={clip(shorten(term.value), MAX_CELL_TEXT)} tabIndex={-1} />;
  }
  if (term.termType !== "Literal") return <span class="iri">{clip(termText(term, shorten), MAX_CELL_TEXT)}</span>;
  const tag = tagOf(term, shorten);
  return (
    <>
      {term.value ? <bdi>{clip(term.value, MAX_CELL_TEXT)}</bdi> : <span class="quiet">""</span>}
      {tag && <span class="term-tag"> {clip(tag, MAX_CELL_TEXT)}</span>}
    </>
  );
}
