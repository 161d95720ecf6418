// The one editor, and what other views may do with it.
import { EditorView } from "@codemirror/view";
import type { Fix } from "tributary-sparql";
import { mountEditorStylesStrictly } from "./strict-styles.ts";

export type TextRange = { from: number; to: number };

mountEditorStylesStrictly();

export const editor = new EditorView();

/** Ranges count the text that was analysed or run, and mean nothing once it has changed. */
export const editorHolds = (query: string) => editor.state.doc.toString() === query;

export function selectInEditor(query: string, { from, to }: TextRange, { focus = true } = {}): void {
  if (!editorHolds(query)) return;
  editor.dispatch({ selection: { anchor: to, head: from }, scrollIntoView: focus || isInWindow() });
  if (focus) editor.focus();
}

/** On a phone the editor may be a screen away, and a tap on the plan should not scroll there. */
export const isInWindow = () => editor.dom.getBoundingClientRect().top >= 0;

/** Gives false if the text has changed since. */
export function applyFix(query: string, { edits }: Fix): boolean {
  if (!editorHolds(query)) return false;
  editor.dispatch({ changes: edits, userEvent: "input.fix" });
  editor.focus();
  return true;
}
