import type { EndpointOptions } from "tributary-sparql";
import { definedMembers, unique } from "../lib/collections.ts";
import type { Tuning } from "../storage/formats.ts";
import { savedEndpoints, settingsOf } from "./endpoint-settings.ts";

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

/** The engine's `endpoints` option, from the saved settings and a tab's tuning. */
export function endpointOptionsOf(tuning: Record<string, Tuning>): Record<string, EndpointOptions> {
  const endpoints = unique([...savedEndpoints.value.keys(), ...Object.keys(tuning)])
    .map((endpoint) => [endpoint, endpointOptions(endpoint, tuning[endpoint])] as const)
    .filter(([, options]) => Object.keys(options).length > 0);
  return Object.fromEntries(endpoints);
}
