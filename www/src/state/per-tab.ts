import { computed, effect, type ReadonlySignal, signal } from "@preact/signals";
import { withEntry } from "../lib/collections.ts";
import { activeTab, tabs } from "./tabs.ts";

export type PerTab<T> = {
  /** The active tab's value. */
  active: ReadonlySignal<T | undefined>;
  of(tabId: string): T | undefined;
  set(tabId: string, value: T | undefined): void;
};

/** A value for each tab that is not stored. `discard` is called when one is replaced or its tab closes. */
export function perTab<T>(discard: (value: T) => void = () => {}): PerTab<T> {
  const values = signal<ReadonlyMap<string, T>>(new Map());

  function set(tabId: string, value: T | undefined): void {
    const old = values.peek().get(tabId);
    values.value = withEntry(values.peek(), tabId, value);
    if (old !== undefined) discard(old);
  }

  effect(() => {
    const open = new Set(tabs.value.map(({ id }) => id));
    for (const id of values.peek().keys()) if (!open.has(id)) set(id, undefined);
  });

  return { active: computed(() => values.value.get(activeTab.value.id)), of: (tabId) => values.value.get(tabId), set };
}
