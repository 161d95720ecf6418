// What the core declares for a cache.
import type { Attachments } from "../core/glue.js";
import type { Part } from "../core/parts.js";
import type { Storage } from "./storage.js";

export const CACHE_PART = "cache" as Part;

export type CacheEntry = {
  kind: "pattern" | "answer" | "document" | "other";
  endpoint: string | null;
  text: string;
  rows: number;
  keys: number | null;
  bytes: number;
  fetchedAt: number | null;
  usedAt: number;
};

export interface WithCache extends Attachments {
  setCache(storage: Storage | undefined, maxAgeSeconds: number | undefined, maxBytes: number | undefined): void;
  cacheEntries(): Promise<CacheEntry[]>;
  clearCache(endpoint?: string): Promise<void>;
}
