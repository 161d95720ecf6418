import { computed } from "@preact/signals";
import { randomId } from "../lib/collections.ts";
import { Collection } from "../storage/collection.ts";
import { HistoryEntry, type Work } from "../storage/formats.ts";

const MAX_ENTRIES = 200;
/** Leaves most of localStorage to the open tabs. */
const MAX_CHARACTERS = 1_000_000;

/** The outcome of work that came with a link and was never run. It opens again as a link does. */
export const FROM_LINK = "From a link, not run";

const stored = new Collection("history", HistoryEntry);

/** Newest first. */
export const historyEntries = computed(() =>
  Array.from(stored.records.value, ([id, entry]) => ({ id, ...entry })).sort((a, b) => b.at - a.at),
);

const identity = ({ query, settings, files }: Work) => JSON.stringify([query, settings, files]);

export const isSameWork = (a: Work, b: Work) => a.query === b.query && identity(a) === identity(b);

export const forget = (id: string) => stored.put(id, undefined);

/**
 * Puts work at the top of the history, in place of an earlier entry for the same. Without an outcome it keeps
 * that entry's, or takes `otherwise`.
 */
export function remember(work: Work, { outcome, otherwise = "" }: { outcome?: string; otherwise?: string }): void {
  if (!work.query.trim()) return;
  const { title, query, settings, files } = work;
  const earlier = historyEntries.peek().find((entry) => isSameWork(entry, work));
  const entry = { title, query, settings, files, at: Date.now(), outcome: outcome ?? earlier?.outcome ?? otherwise };
  stored.put(earlier?.id ?? randomId(), entry);

  let characters = 0;
  historyEntries.peek().forEach(({ id, query }, position) => {
    characters += query.length;
    if (position >= MAX_ENTRIES || (position > 0 && characters > MAX_CHARACTERS)) forget(id);
  });
}
