// What a project's file or the flags ask for, before any data file or secret is read.
import type * as RDF from "@rdfjs/types";
import type { CacheOptions } from "../cache/cache.js";
import type { EndpointOptions } from "../generated/core.js";
import type { DataDetails } from "../input/data.js";
import { type Options, withoutGaps } from "../options.js";

export const CONFIG_NAME = "tributary.toml";

export type Reading = Omit<DataDetails, "name" | "readContext">;

export interface DataFile extends Reading {
  /** "-" is standard input. */
  path: string;
}

export interface Endpoint extends EndpointOptions {
  user?: string;
  password?: string;
}

export interface Settings extends Options, Pick<Reading, "encoding" | "lenient" | "delimiter" | "skipRows"> {
  data?: DataFile[];
  endpoints?: Record<string, Endpoint>;
  initialBindings?: Record<string, RDF.Term>;
  allow?: string[];
  /** False turns off the cache of the file. */
  cache?: false | CacheOptions;
  serve?: ServeSettings;
}

export interface ServeSettings extends Partial<Record<keyof typeof SERVE_RANGES, number>> {
  host?: string;
  serverName?: string[];
  cors?: string[];
  maxSeconds?: number;
}

export const SERVE_RANGES = {
  port: [0, 65_535],
  maxRequestBytes: [1, 2 ** 28],
  maxQueries: [1, 100_000],
  workers: [1, 256],
} as const;

export const flagOf = (key: string) => key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** The keys that lead to a value in the file. */
export type KeyPath = readonly (string | number)[];

export interface Config {
  path: string;
  /** Whether the user named the file. One that was only found may have come from anyone. */
  isNamed: boolean;
  /** Its paths are usable from the working folder, and its environment variables are still only named. */
  settings: Settings;
  /** Such as "tributary.toml:3". */
  placeOf(keys: KeyPath): string;
}

const mapValues = <T, U>(table: Record<string, T> = {}, change: (value: T, key: string) => U) =>
  Object.fromEntries(Object.entries(table).map(([key, value]) => [key, change(value, key)]));

const without = <T extends object>(table: T, isDropped: (key: string) => boolean) =>
  Object.fromEntries(Object.entries(table).filter(([key]) => !isDropped(key))) as T;

/** The settings that are overruled name by name. Any other is overruled as a whole. */
const TABLES = ["prefixes", "limits", "initialBindings", "serve", "cache"] as const;

/** Whether `own` sends an endpoint's requests to another address than the file does. */
export const isMoved = (iri: string, file: Endpoint, own: Endpoint = {}) =>
  own.url !== undefined && own.url !== (file.url ?? iri);

/** What is left of the file's settings once the user's own have overruled them. */
export function inEffect(file: Settings, own: Settings): Settings {
  const choosesFreshness = own.refresh || own.offline;
  const left = without(file, (key) => key in own || (Boolean(choosesFreshness) && /^(refresh|offline)$/.test(key)));
  for (const key of TABLES) {
    const [given, over] = [file[key], own[key]];
    if (given && over) Object.assign(left, { [key]: without(given, (name) => Object.hasOwn(over, name)) });
  }
  // The flags that say how to read every file come before what the file says of one.
  left.data &&= left.data.map((each) => without(each, (key) => key in own));
  left.endpoints = mapValues(file.endpoints, (endpoint, iri) => {
    const over = own.endpoints?.[iri] ?? {};
    const kept = without(endpoint, (key) => key in over || (key in own && key !== "strategy"));
    // They were meant for the file's address, and must not follow the requests to another.
    if (isMoved(iri, endpoint, over)) return without(kept, (key) => /^(headers|user|password)$/.test(key));
    const names = Object.keys(over.headers ?? {}).map((name) => name.toLowerCase());
    const headers = endpoint.headers && without(endpoint.headers, (name) => names.includes(name.toLowerCase()));
    return withoutGaps({ ...kept, headers });
  });
  return left;
}

/** Joins the user's own settings with those that are `inEffect` beside them. */
export function joined(file: Settings, own: Settings): Settings {
  const all = { ...file, ...own };
  for (const key of TABLES) {
    if (file[key] && own[key]) Object.assign(all, { [key]: { ...file[key], ...own[key] } });
  }
  all.endpoints = mapValues({ ...file.endpoints, ...own.endpoints }, (_, iri) => {
    const [given, over] = [file.endpoints?.[iri], own.endpoints?.[iri]];
    return { ...given, ...over, ...(given?.headers && { headers: { ...given.headers, ...over?.headers } }) };
  });
  return all;
}
