// What the person has set for each endpoint. It belongs to this browser: nothing from a share link is written here.
import { Collection } from "../storage/collection.ts";
import { EndpointSettings } from "../storage/formats.ts";

const UNSET: EndpointSettings = { headers: [], proxy: "", sendCookies: false, alwaysAllow: false, tuning: {} };

const stored = new Collection("endpoint", EndpointSettings);

export const savedEndpoints = stored.records;

export const settingsOf = (endpoint: string) => savedEndpoints.value.get(endpoint) ?? UNSET;

export const forgetEndpoint = (endpoint: string) => stored.put(endpoint, undefined);

export function updateEndpoint(endpoint: string, change: Partial<EndpointSettings>): void {
  stored.put(endpoint, { ...(stored.latest(endpoint) ?? UNSET), ...change });
}

export function hasCredentials(endpoint: string): boolean {
  const { headers, sendCookies } = settingsOf(endpoint);
  return sendCookies || headers.some(({ name }) => name);
}
