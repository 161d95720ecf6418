// A federator's option `cache`.
import { invalidOption, kindOf, refuseUnknownKeys } from "../errors.js";
// Not imported on demand: before version 8, Vite refuses to build a worker that has a dynamic import of a file.
import { Database } from "./database.js";
import { openFolder } from "./folder.js";
import { openInMemory } from "./in-memory.js";
import { OrderedStorage } from "./ordered.js";
import type { OpenStorage } from "./storage.js";

export interface CacheOptions {
  /** A folder in Node, or the name of an IndexedDB database in a browser. Without it, the cache is in memory. */
  path?: string;
  /** What is older is fetched again. By default there is no limit. */
  maxAgeSeconds?: number;
  /** Past this, the least recently used is dropped. The default is 1 GiB, or 256 MiB in memory. */
  maxBytes?: number;
}

export interface Cache extends Omit<CacheOptions, "path"> {
  storage: OrderedStorage;
}

const MAX_BYTES_IN_MEMORY = 2 ** 28;

const CHECKS: Record<keyof CacheOptions, [isValid: (value: unknown) => boolean, expected: string]> = {
  path: [(value) => typeof value === "string" && /^[^\0]+$/.test(value), "the name of a folder, or of a database"],
  maxAgeSeconds: [(value) => typeof value === "number" && value >= 0, "a number of seconds, 0 or more"],
  maxBytes: [(value) => Number(value) >= 1 && value === Math.floor(Number(value)), "a whole number above 0"],
};

/** Checks the option. Nothing is loaded or opened until a query needs it. */
export function cacheFrom(option: boolean | CacheOptions | undefined): Cache | undefined {
  if (option == null || option === false) return undefined;
  const settings = option === true ? {} : option;
  // A URL or a Map has no keys of its own, and would pass for a cache in memory.
  if (Object.prototype.toString.call(settings) !== "[object Object]")
    throw invalidOption(`The option "cache" must be true or { path, maxAgeSeconds, maxBytes }, not ${kindOf(option)}.`);
  refuseUnknownKeys(settings, Object.keys(CHECKS), "setting of the cache");
  for (const [name, [isValid, expected]] of Object.entries(CHECKS)) {
    const value = settings[name as keyof CacheOptions];
    if (value != null && !isValid(value)) throw invalidOption(`The cache's "${name}" must be ${expected}.`);
  }
  const { path, maxAgeSeconds, maxBytes } = settings;
  return {
    storage: new OrderedStorage(opener(path)),
    maxAgeSeconds: Number.isFinite(maxAgeSeconds) ? maxAgeSeconds : undefined,
    maxBytes: maxBytes ? Math.min(maxBytes, Number.MAX_SAFE_INTEGER) : path == null ? MAX_BYTES_IN_MEMORY : undefined,
  };
}

function opener(path: string | undefined): () => Promise<OpenStorage> {
  if (path == null) return async () => openInMemory();
  if (!globalThis.process?.versions?.node) return async () => new Database(path);
  const cwd = process.cwd();
  return () => openFolder(path, cwd);
}
