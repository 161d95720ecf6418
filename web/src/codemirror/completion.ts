import { EditorState, type Extension } from "@codemirror/state";
import type { EditorView } from "@codemirror/view";
import type { Completions, Suggestion, SuggestionKind } from "../generated/assist.js";
import { type AssistConfig, readConfig } from "./config.js";
import { renderTerm, termTheme } from "./term-card.js";

/** The part of CodeMirror's `CompletionContext` that is used. */
interface Context {
  state: EditorState;
  pos: number;
  explicit: boolean;
  addEventListener(type: "abort", listener: () => void, options: { onDocChange: boolean }): void;
}

/** CodeMirror's names for its icons. */
const ICONS: Record<SuggestionKind, string> = {
  keyword: "keyword",
  function: "function",
  variable: "variable",
  prefix: "namespace",
  endpoint: "interface",
  class: "class",
  predicate: "property",
  entity: "constant",
  literal: "text",
};

/** Gives CodeMirror's `autocompletion()` its suggestions. */
export function sparqlCompletion(config: AssistConfig = {}): Extension {
  const { assistant, options } = readConfig(config);
  const sourceOf = (task: "completeTerm" | "completeSyntax") => async (context: Context) => {
    const controller = new AbortController();
    const { signal } = controller;
    context.addEventListener("abort", () => controller.abort(), { onDocChange: true });
    try {
      const { state, pos, explicit } = context;
      return toResult(await assistant[task](state.doc.toString(), pos, { ...options(), explicit, signal }));
    } catch (error) {
      if (signal.aborted) return null;
      throw error;
    }
  };
  // As two sources, so that keywords and variables never wait for an endpoint.
  const sources = [{ autocomplete: sourceOf("completeTerm") }, { autocomplete: sourceOf("completeSyntax") }];
  return [EditorState.languageData.of(() => sources), termTheme];
}

function toResult({ from, to, suggestions }: Completions) {
  return suggestions.length > 0 ? { from, to, options: suggestions.map(toOption), filter: false } : null;
}

function toOption(suggestion: Suggestion) {
  const { kind, text, iri, label, description, count, declaration } = suggestion;
  // A long IRI would push its label out of sight.
  const leadsWithLabel = label !== null && text.startsWith("<");
  return {
    label: text,
    displayLabel: leadsWithLabel ? label : undefined,
    detail: (leadsWithLabel ? text : kind === "prefix" ? iri : label) ?? undefined,
    type: ICONS[kind],
    count,
    info: description === null ? undefined : () => renderTerm(document, suggestion),
    apply(view: EditorView, _option: unknown, from: number, to: number) {
      const changes = view.state.changes([declaration ?? [], { from, to, insert: text }]);
      const anchor = changes.mapPos(to, 1);
      view.dispatch({ changes, selection: { anchor }, userEvent: "input.complete", scrollIntoView: true });
    },
  };
}
