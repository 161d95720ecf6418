import { computed } from "@preact/signals";
import type { Job } from "../engine/messages.ts";
import { definedMembers } from "../lib/collections.ts";
import { endpointOptionsOf } from "./endpoint-options.ts";
import { filesOf } from "./files.ts";
import { activeTab, type OpenTab } from "./tabs.ts";

function jobOf(tab: OpenTab): Job {
  const { tuning, limits, ...settings } = tab.settings;
  return {
    query: tab.query,
    options: { ...settings, limits: definedMembers(limits), endpoints: endpointOptionsOf(tuning) },
    files: filesOf(tab).flatMap(({ data }) => data ?? []),
  };
}

/** What pressing Run would run. */
export const activeJob = computed(() => jobOf(activeTab.value));

export const isSameJob = (a: Job, b: Job) =>
  a.query === b.query &&
  JSON.stringify(a.options) === JSON.stringify(b.options) &&
  a.files.length === b.files.length &&
  a.files.every((file, index) => file === b.files[index]);
