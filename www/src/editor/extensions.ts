import { closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, indentOnInput, syntaxHighlighting } from "@codemirror/language";
import { nextDiagnostic } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import {
  drawSelection,
  EditorView,
  highlightActiveLineGutter,
  highlightSpecialChars,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import type { AssistConfig } from "tributary-sparql/codemirror";
import { completion } from "./completion.ts";
import { sparql } from "./language.ts";
import { serviceTint } from "./service-tint.ts";
import { typeOverSelection } from "./strict-styles.ts";

/** What the workbench's editor and the embedded one share. */
export const editorExtensions = (assistant: AssistConfig["assistant"]) => [
  sparql,
  syntaxHighlighting(classHighlighter),
  serviceTint,
  typeOverSelection,
  lineNumbers(),
  highlightActiveLineGutter(),
  highlightSpecialChars(),
  drawSelection(),
  history(),
  indentOnInput(),
  bracketMatching(),
  closeBrackets(),
  completion(assistant),
  EditorView.lineWrapping,
  EditorView.contentAttributes.of({ "aria-label": "SPARQL query", tabindex: "0" }),
  keymap.of([
    { key: "F8", run: nextDiagnostic },
    ...closeBracketsKeymap,
    // Ctrl/Cmd+Enter runs the query.
    ...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"),
    ...searchKeymap,
    ...historyKeymap,
  ]),
];
