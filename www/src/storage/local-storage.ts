// localStorage throws when it is full, and at every touch when the browser forbids it. The page works on regardless.
import { signal } from "@preact/signals";
import type { Unreadable } from "./formats.ts";

/** The keys whose latest change could not be stored. */
export const unsavedKeys = signal<ReadonlySet<string>>(new Set());

/** Stored records that this version cannot read, by key. */
export const unreadableRecords = signal<ReadonlyMap<string, Unreadable>>(new Map());

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function markSaved(key: string): void {
  if (unsavedKeys.peek().has(key)) unsavedKeys.value = new Set([...unsavedKeys.peek()].filter((k) => k !== key));
}

export const storedKeys = (prefix: string) =>
  (attempt(() => Object.keys(localStorage)) ?? []).filter((key) => key.startsWith(prefix));

export const readItem = (key: string) => attempt(() => localStorage.getItem(key)) ?? undefined;

export function writeItem(key: string, text: string): boolean {
  try {
    localStorage.setItem(key, text);
    markSaved(key);
    return true;
  } catch {
    unsavedKeys.value = new Set(unsavedKeys.peek()).add(key);
    return false;
  }
}

export function removeItem(key: string): void {
  attempt(() => localStorage.removeItem(key));
  markSaved(key);
}

const ACTIVE_TAB_KEY = "tributary.active-tab";

/** Each window has its own. */
export const rememberedTabId = {
  read: () => attempt(() => sessionStorage.getItem(ACTIVE_TAB_KEY)) ?? undefined,
  write: (id: string) => attempt(() => sessionStorage.setItem(ACTIVE_TAB_KEY, id)),
};
