import { batch, computed, effect, signal } from "@preact/signals";
import { FIRST_EXAMPLE } from "../examples/examples.ts";
import { randomId } from "../lib/collections.ts";
import { SERVER_EXAMPLE } from "../relay/server.ts";
import { Collection } from "../storage/collection.ts";
import { type QuerySettings, Tab } from "../storage/formats.ts";
import { rememberedTabId } from "../storage/local-storage.ts";
import { FROM_LINK, isSameWork, remember } from "./history.ts";

export type OpenTab = Tab & { id: string };

/** Work of which only the title and the query need be given. */
export type Draft = { title: string; query: string; settings?: Partial<QuerySettings>; files?: string[] };

const DEFAULT_SETTINGS: QuerySettings = {
  sources: [],
  strategy: "auto",
  optimise: true,
  verify: "auto",
  partial: false,
  limits: {},
  tuning: {},
};

const stored = new Collection("tab", Tab);
const chosenId = signal(rememberedTabId.read());

function tabFrom({ title, query, settings, files = [] }: Draft, fromLink = false): Tab {
  const now = Date.now();
  const createdAt = Math.max(now, ...Array.from(stored.records.peek().values(), (tab) => tab.createdAt + 1));
  // The editor has one kind of line end, and the engine's ranges must count the same text.
  const text = query.replace(/\r\n?/g, "\n");
  return {
    title,
    query: text,
    settings: { ...DEFAULT_SETTINGS, ...settings },
    files,
    createdAt,
    editedAt: now,
    fromLink,
  };
}

/** Stands in while no tab is stored. It is stored once it is used, so an untouched example never goes stale. */
const standIn = signal<OpenTab>({ ...tabFrom(SERVER_EXAMPLE ?? FIRST_EXAMPLE), id: randomId() });

// Held here, it stays when another window stores a tab.
if (stored.records.peek().size === 0) stored.hold(standIn.peek().id, standIn.peek());

export const tabs = computed((): OpenTab[] => {
  const open = Array.from(stored.records.value, ([id, tab]) => ({ ...tab, id }));
  return open.length > 0 ? open.sort((a, b) => a.createdAt - b.createdAt) : [standIn.value];
});

export const activeTab = computed(
  () =>
    tabs.value.find(({ id }) => id === chosenId.value) ??
    tabs.value.reduce((latest, tab) => (tab.editedAt > latest.editedAt ? tab : latest)),
);

export function selectTab(id: string): void {
  chosenId.value = id;
  rememberedTabId.write(id);
}

// Pins the choice, so that an edit in another window does not switch this one's tab.
effect(() => selectTab(activeTab.value.id));

export function updateTab(id: string, change: Partial<Tab>): void {
  const found = stored.latest(id) ?? tabs.peek().find((tab) => tab.id === id);
  if (!found) return;
  const { id: _, ...before } = { ...found, id };
  if (change.query !== undefined && stored.takeOutsideChange(id)) {
    remember(before, { otherwise: before.fromLink ? FROM_LINK : "Written in another window" });
  }
  stored.put(id, { ...before, ...change, editedAt: Date.now() });
}

export function updateSettings(change: Partial<QuerySettings>): void {
  const { id, settings } = activeTab.peek();
  updateTab(id, { settings: { ...settings, ...change } });
}

function addTab(tab: Tab): void {
  const id = randomId();
  batch(() => {
    if (!stored.isStored(standIn.peek().id)) updateTab(standIn.peek().id, {});
    stored.put(id, tab);
    selectTab(id);
  });
}

/** Shows the work in a new tab, or in the tab that already holds just that. */
export function openTab(draft: Draft, { fromLink = false } = {}): void {
  const tab = tabFrom(draft, fromLink);
  const existing = tabs.peek().find((open) => open.title === tab.title && isSameWork(open, tab));
  if (existing) selectTab(existing.id);
  else addTab(tab);
}

function blankTab(sources: string[] = []): Tab {
  const titles = new Set(tabs.peek().map(({ title }) => title));
  let number = 1;
  while (titles.has(`Query ${number}`)) number++;
  return tabFrom({ title: `Query ${number}`, query: "", settings: { sources } });
}

/** It starts with the sources of the tab on show, unless a link has only just brought those. */
export function newTab(): void {
  const { settings, fromLink } = activeTab.peek();
  addTab(blankTab(fromLink ? [] : settings.sources));
}

export function duplicateTab(): void {
  const tab = activeTab.peek();
  addTab(tabFrom({ ...tab, title: `${tab.title} (copy)` }, tab.fromLink));
}

/** The tab's work goes to the history, so closing needs no confirmation. */
export function closeTab(id: string): void {
  const open = tabs.peek();
  const position = open.findIndex((tab) => tab.id === id);
  const closing: Tab | undefined = stored.latest(id) ?? open[position];
  const neighbour = open[position + 1] ?? open[position - 1];
  batch(() => {
    if (neighbour && activeTab.peek().id === id) selectTab(neighbour.id);
    if (!neighbour) standIn.value = { ...blankTab(), id: randomId() };
    stored.put(id, undefined);
    if (closing) remember(closing, { otherwise: closing.fromLink ? FROM_LINK : "Closed" });
  });
}
