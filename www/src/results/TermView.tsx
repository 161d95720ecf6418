import type { Term } from "@rdfjs/types";
import { clip } from "../lib/format.ts";
import { type Shorten, tagOf, termText } from "../lib/term-text.ts";
import { isHttpUrl } from "../lib/urls.ts";

/** A cell shows one line, so more than this would only slow the drawing. */
const MAX_CELL_TEXT = 400;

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

type Props = { term: Term | undefined; shorten: Shorten; isTabStop?: boolean };

export function TermView({ term, shorten, isTabStop }: Props) {
  if (!term) return <span class="visually-hidden">unbound</span>;
  if (term.termType === "NamedNode") {
    return (
      <IriView iri={term.value} text={clip(shorten(term.value), MAX_CELL_TEXT)} tabIndex={isTabStop ? undefined : -1} />
    );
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
