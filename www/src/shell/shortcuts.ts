import { formatQuery } from "../editor/format-query.ts";
import { runActiveTab, runActiveTabFresh } from "../state/runs.ts";
import { openDialog } from "../state/view.ts";

const IS_APPLE = /Mac|iPhone|iPad/.test(navigator.userAgent);

export const RUN_SHORTCUT = IS_APPLE ? "Cmd+Enter" : "Ctrl+Enter";
export const FORMAT_SHORTCUT = IS_APPLE ? "Shift+Option+F" : "Shift+Alt+F";

function actionOf({ key, code, ctrlKey, metaKey, altKey, shiftKey }: KeyboardEvent): (() => unknown) | undefined {
  const run = shiftKey ? runActiveTabFresh : runActiveTab;
  if (ctrlKey || metaKey) return key === "Enter" ? run : undefined;
  // With Option, a Mac's key gives another character.
  return altKey && shiftKey && (IS_APPLE ? code === "KeyF" : key.toLowerCase() === "f") ? formatQuery : undefined;
}

/** The keys that work anywhere in the page. */
export function followShortcut(event: KeyboardEvent): void {
  const action = actionOf(event);
  if (!action || event.repeat || openDialog.peek()) return;
  event.preventDefault();
  action();
}
