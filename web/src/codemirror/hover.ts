import type { Extension } from "@codemirror/state";
import { EditorView, hoverTooltip } from "@codemirror/view";
import { type AssistConfig, readConfig } from "./config.js";
import { renderTerm, termTheme } from "./term-card.js";

/** Shows the label, the description and the whole IRI of the term under the pointer. */
export function sparqlHover(config: AssistConfig = {}): Extension {
  const { assistant, options } = readConfig(config);
  let latest: AbortController | undefined;

  const tooltip = hoverTooltip(
    async (view, position) => {
      latest?.abort();
      latest = new AbortController();
      const { signal } = latest;
      const term = await assistant
        .termAt(view.state.doc.toString(), position, { ...options(), signal })
        .catch((error) => (signal.aborted ? null : Promise.reject(error)));
      // An IRI that is written in full and has no label would only be repeated.
      if (!term || (!term.label && !term.description && view.state.sliceDoc(term.from, term.to) === `<${term.iri}>`)) {
        return null;
      }
      const create = () => ({ dom: renderTerm(view.dom.ownerDocument, term) });
      return { pos: term.from, end: term.to, above: true, create };
    },
    { hideOnChange: true },
  );
  return [tooltip, EditorView.updateListener.of(({ docChanged }) => docChanged && latest?.abort()), termTheme];
}
