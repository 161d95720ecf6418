// What the cache holds, as far as this window knows.
import { computed, signal } from "@preact/signals";
import type { CacheEntry } from "tributary-sparql";
import { analysisWorker, type EngineWorker } from "../engine/engine-worker.ts";
import { sum } from "../lib/collections.ts";
import { messageOf } from "../lib/format.ts";
import { fetching } from "./fetching.ts";
import { openDialog } from "./view.ts";

/** Undefined until it has been listed. */
export const cacheContents = signal<{ entries?: CacheEntry[]; problem?: string }>({});

export const bytesOf = (entries: CacheEntry[]) => sum(entries.map(({ bytes }) => bytes));

export const cacheBytes = computed(() => cacheContents.value.entries && bytesOf(cacheContents.value.entries));

const otherWindows = new BroadcastChannel("tributary.cache");
otherWindows.onmessage = () => {
  if (fetching.peek().cache || openDialog.peek()?.name === "cache") void listCache();
};

let listings = 0;

export async function listCache(worker = analysisWorker()): Promise<void> {
  const listing = ++listings;
  const contents = await worker
    .call((tasks) => tasks.cacheEntries())
    .then(
      (entries) => ({ entries }),
      (error) => ({ problem: messageOf(error) }),
    );
  if (listing === listings) cacheContents.value = contents;
}

/** A listing waits for its own worker's writes, so that worker can safely be ended afterwards. */
export async function noteCacheChange(worker: EngineWorker): Promise<void> {
  await listCache(worker.isAlive ? worker : undefined);
  otherWindows.postMessage("changed");
}

export async function clearCache(endpoint?: string): Promise<void> {
  const worker = analysisWorker();
  const problem = await worker.call((tasks) => tasks.clearCache(endpoint)).then(() => undefined, messageOf);
  await noteCacheChange(worker);
  if (problem) cacheContents.value = { ...cacheContents.peek(), problem };
}
