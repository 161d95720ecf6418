import { EditorView } from "@codemirror/view";

type Described = Record<"label" | "description" | "iri", string | null>;

/** A term's label, description and IRI. They come from an endpoint, so they are only ever set as text. */
export function renderTerm(document: Document, term: Described): HTMLElement {
  const card = document.createElement("div");
  card.className = "cm-sparql-term";
  for (const part of ["label", "description", "iri"] as const) {
    const textContent = term[part];
    if (textContent)
      card.append(Object.assign(document.createElement("div"), { className: `cm-sparql-${part}`, textContent }));
  }
  return card;
}

export const termTheme = EditorView.baseTheme({
  ".cm-sparql-term": { display: "grid", gap: "2px", maxWidth: "28em", padding: "6px 8px", overflowWrap: "anywhere" },
  ".cm-sparql-label": { fontWeight: "600" },
  ".cm-sparql-iri": { fontFamily: "monospace", fontSize: "85%" },
});
