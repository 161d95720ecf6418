import type { Term } from "@rdfjs/types";
import { languageOf, plainText } from "../lib/term-text.ts";
import { CopyButton } from "../ui/CopyButton.tsx";
import { Detail, Facts } from "../ui/Detail.tsx";
import { IriView } from "./TermView.tsx";

const KINDS: Record<string, string> = { NamedNode: "IRI", BlankNode: "Blank node", Literal: "Literal", Quad: "Triple" };

export function CellDetail({ title, term, onClose }: { title: string; term: Term | undefined; onClose(): void }) {
  const text = plainText(term);
  const literal = term?.termType === "Literal" ? term : undefined;
  return (
    <Detail label="Cell details" title={title} actions={text && <CopyButton text={text} />} onClose={onClose}>
      <p class="term-value" dir="auto">
        {term?.termType === "NamedNode" ? <IriView iri={term.value} text={term.value} /> : text}
      </p>
      <Facts
        facts={{
          Kind: term ? KINDS[term.termType] : "Unbound",
          Language: literal && languageOf(literal),
          Datatype: !literal?.language && literal?.datatype.value,
        }}
      />
    </Detail>
  );
}
