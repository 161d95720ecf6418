import { runActiveTab } from "../state/runs.ts";
import { openDialog } from "../state/view.ts";

export const RUN_SHORTCUT = /Mac|iPhone|iPad/.test(navigator.userAgent) ? "Cmd+Enter" : "Ctrl+Enter";

export function runOnShortcut(event: KeyboardEvent): void {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || event.repeat || openDialog.peek()) return;
  event.preventDefault();
  runActiveTab();
}
