import { computed } from "@preact/signals";
import type { EndpointOptions } from "tributary-sparql";
import type { Job } from "../engine/messages.ts";
import { definedMembers, unique } from "../lib/collections.ts";
import type { Tuning } from "../storage/formats.ts";
import { savedEndpoints, settingsOf } from "./endpoint-settings.ts";
import { filesOf } from "./files.ts";
import { activeTab, type OpenTab } from "./tabs.ts";

/** Where a request goes and what it carries come from the person's own settings alone, and their limits win. */
function endpointOptions(endpoint: string, fromLink: Tuning = {}): EndpointOptions {
  const { headers, proxy, sendCookies, tuning } = settingsOf(endpoint);
  const named = headers.filter(({ name }) => name).map(({ name, value }) => [name, value.trim()]);
  return definedMembers({
    ...fromLink,
    ...definedMembers(tuning),
    url: proxy || undefined,
    headers: named.length > 0 ? Object.fromEntries(named) : undefined,
    credentials: sendCookies ? ("include" as const) : undefined,
  });
}

function jobOf(tab: OpenTab): Job {
  const { tuning, limits, ...settings } = tab.settings;
  const endpoints = unique([...savedEndpoints.value.keys(), ...Object.keys(tuning)])
    .map((endpoint) => [endpoint, endpointOptions(endpoint, tuning[endpoint])] as const)
    .filter(([, options]) => Object.keys(options).length > 0);
  return {
    query: tab.query,
    options: { ...settings, limits: definedMembers(limits), endpoints: Object.fromEntries(endpoints) },
    files: filesOf(tab).flatMap(({ data }) => data?.file ?? []),
  };
}

/** What pressing Run would run. */
export const activeJob = computed(() => jobOf(activeTab.value));

export const isSameJob = (a: Job, b: Job) =>
  a.query === b.query &&
  JSON.stringify(a.options) === JSON.stringify(b.options) &&
  a.files.length === b.files.length &&
  a.files.every((file, index) => file === b.files[index]);
