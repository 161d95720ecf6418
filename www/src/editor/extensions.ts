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
  placeholder,
} from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { completion } from "./completion.ts";
import { sparql } from "./language.ts";
import { serviceTint } from "./service-tint.ts";
import { typeOverSelection } from "./strict-styles.ts";

export const editorExtensions = [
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
  completion,
  placeholder("Write a SPARQL query, or open an example."),
  EditorView.lineWrapping,
  EditorView.contentAttributes.of({ "aria-label": "SPARQL query", tabindex: "0" }),
  // The page takes dropped files; the editor would paste their text.
  EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) }),
  keymap.of([
    { key: "F8", run: nextDiagnostic },
    ...closeBracketsKeymap,
    // Ctrl/Cmd+Enter runs the query, from anywhere in the page.
    ...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"),
    ...searchKeymap,
    ...historyKeymap,
  ]),
];
