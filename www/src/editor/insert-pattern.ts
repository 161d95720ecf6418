import { isolateHistory } from "@codemirror/commands";
import type { NewPattern } from "tributary-sparql/assist";
import { messageOf } from "../lib/format.ts";
import { insertionOf } from "../state/assistant.ts";
import { notify } from "../state/notices.ts";
import { editor, editorHolds, isInWindow } from "./editor-view.ts";

let previous = Promise.resolve();

/** Adds a pattern as one step that can be undone. The focus stays where it is, so that the next can be picked. */
export function insertPattern(pattern: NewPattern): void {
  const insert = async () => {
    const query = editor.state.doc.toString();
    const { edits, position } = await insertionOf(query, editor.state.selection.main.head, pattern);
    if (!editorHolds(query)) return;
    editor.dispatch({
      changes: edits,
      selection: { anchor: position },
      annotations: isolateHistory.of("full"),
      scrollIntoView: isInWindow(),
    });
  };
  // In turn, since each counts the text that the one before has left.
  previous = previous.then(insert).catch((error) => notify(`The pattern was not added: ${messageOf(error)}`));
}
