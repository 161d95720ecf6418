// Tributary's diagnostics in any CodeMirror 6 editor.
import { type Action, type Diagnostic as LintDiagnostic, linter } from "@codemirror/lint";
import type { Extension, Text } from "@codemirror/state";
import { EditorView, type ViewUpdate } from "@codemirror/view";
import { analyse as analyseHere } from "../engine.js";
import { labelOf } from "../fixes.js";
import type { Analysis, Diagnostic, Fix, Related } from "../generated/core.js";
import type { QueryOptions } from "../options.js";

export interface LinterConfig {
  /** Stands in for the package's `analyse`, for instance to run it in a worker. */
  analyse?: (query: string, options: QueryOptions) => Analysis | Promise<Analysis>;
  /** The options that the query will run with, or a function that gives the current ones. */
  options?: QueryOptions | (() => QueryOptions);
  /** Called with each analysis of the current text. */
  onAnalysis?: (analysis: Analysis, view: EditorView) => void;
  /** Milliseconds from the last keystroke to the analysis. Default 250. */
  delay?: number;
  /** Asks for a new analysis although the text has not changed, as when the options have. */
  needsRefresh?: (update: ViewUpdate) => boolean;
}

type AnalyseText = (doc: Text) => Promise<Analysis>;

/** Underlines a query's problems, with their related places and their fixes. */
export function sparqlLinter(config: LinterConfig = {}): Extension {
  const { analyse = analyseHere, options = {}, onAnalysis, delay = 250, needsRefresh } = config;
  const analyseText: AnalyseText = async (doc) =>
    analyse(doc.toString(), typeof options === "function" ? options() : options);

  const lint = async (view: EditorView) => {
    const { doc } = view.state;
    const analysis = await analyseText(doc);
    if (!view.state.doc.eq(doc)) return [];
    onAnalysis?.(analysis, view);
    // An editor that is still empty has no problem yet.
    if (doc.toString().trim() === "") return [];
    return analysis.diagnostics.map((diagnostic) => toLintDiagnostic(diagnostic, doc, analyseText));
  };
  return [linter(lint, { delay, needsRefresh }), theme];
}

function toLintDiagnostic(diagnostic: Diagnostic, doc: Text, analyseText: AnalyseText): LintDiagnostic {
  const { from, to, severity, message, code, fixes } = diagnostic;
  return {
    from,
    to,
    severity,
    message,
    source: code,
    renderMessage: (view) => renderMessage(view, diagnostic, doc),
    actions: fixes.map((fix) => toAction(fix, doc, analyseText)),
  };
}

/** Messages quote the query, so they are only ever set as text. */
function renderMessage(view: EditorView, { message, related }: Diagnostic, doc: Text): HTMLElement {
  const element = view.dom.ownerDocument.createElement("span");
  element.append(message, ...related.map((place) => renderRelated(view, place, doc)));
  return element;
}

function renderRelated(view: EditorView, { message, from, to }: Related, doc: Text): HTMLElement {
  const button = view.dom.ownerDocument.createElement("button");
  button.type = "button";
  button.className = "cm-sparql-related";
  button.textContent = `Line ${doc.lineAt(from).number}: ${message}`;
  button.addEventListener("click", (event) => {
    // The lint panel would otherwise select the diagnostic itself.
    event.stopPropagation();
    if (!view.state.doc.eq(doc)) return;
    view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
    view.focus();
  });
  return button;
}

function toAction(fix: Fix, analysed: Text, analyseText: AnalyseText): Action {
  /** Edits fit only the text that they were made for. After more typing, the same fix is looked up afresh. */
  const fixFor = async (doc: Text, from: number) =>
    (await analyseText(doc)).diagnostics
      .flatMap((diagnostic) => (diagnostic.from === from ? diagnostic.fixes : []))
      .find(({ title }) => title === fix.title);

  return {
    name: labelOf(fix),
    async apply(view, from) {
      const { doc } = view.state;
      const current = doc.eq(analysed) ? fix : await fixFor(doc, from);
      if (!current || !view.state.doc.eq(doc)) return;
      view.dispatch({ changes: current.edits, userEvent: "input.fix", scrollIntoView: true });
      view.focus();
    },
  };
}

const theme = EditorView.baseTheme({
  ".cm-sparql-related": {
    display: "block",
    margin: "4px 0",
    padding: "0",
    border: "none",
    background: "none",
    color: "inherit",
    font: "inherit",
    textAlign: "start",
    textDecoration: "underline dotted",
    cursor: "pointer",
  },
});
