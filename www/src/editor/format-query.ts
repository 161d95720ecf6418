import { isolateHistory } from "@codemirror/commands";
import { analysisWorker } from "../engine/engine-worker.ts";
import { messageOf } from "../lib/format.ts";
import { activeJob } from "../state/job.ts";
import { dismiss, notify } from "../state/notices.ts";
import { editor, editorHolds } from "./editor-view.ts";

/** Layout changes only white space, so the cursor stays after as many other characters as it was. */
function samePlace(before: string, position: number, after: string): number {
  let left = before.slice(0, position).replace(/\s/g, "").length;
  let place = 0;
  for (; left > 0 && place < after.length; place++) if (/\S/.test(after.charAt(place))) left--;
  return place;
}

let lastRefusal = "";

/** Lays the query out, as one step that can be undone. */
export async function formatQuery(): Promise<void> {
  const job = activeJob.peek();
  dismiss(lastRefusal);
  if (!job.query.trim()) return;
  try {
    const text = await analysisWorker().call((tasks) => tasks.format(job));
    if (!editorHolds(job.query) || text === job.query) return;
    editor.dispatch({
      changes: { from: 0, to: job.query.length, insert: text },
      selection: { anchor: samePlace(job.query, editor.state.selection.main.head, text) },
      annotations: isolateHistory.of("full"),
      scrollIntoView: true,
    });
  } catch (error) {
    lastRefusal = `The query was not formatted: ${messageOf(error)}`;
    notify(lastRefusal);
  } finally {
    editor.focus();
  }
}
