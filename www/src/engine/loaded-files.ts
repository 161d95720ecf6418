// A worker parses a tab's files once, and keeps them for the runs that follow.
import { type Dataset, load, type QueryOptions, wasmMemoryBytes } from "tributary-sparql";
import { asData } from "./messages.ts";

let kept: { key: string; dataset: Promise<Dataset>; memoryBytes: number } | undefined;

/** A File that is posted to a worker is another object each time. */
const keyOf = (files: File[]) =>
  JSON.stringify(files.map(({ name, size, lastModified }) => [name, size, lastModified]));

export async function datasetOf(files: File[], options: QueryOptions = {}): Promise<Dataset | undefined> {
  const key = keyOf(files);
  if (kept?.key === key) return kept.dataset;
  forgetFiles();
  if (files.length === 0) return undefined;
  const entry = { key, dataset: load(files.map(asData), options), memoryBytes: 0 };
  kept = entry;
  try {
    const dataset = await entry.dataset;
    entry.memoryBytes = await wasmMemoryBytes();
    return dataset;
  } catch (error) {
    if (kept === entry) kept = undefined;
    throw error;
  }
}

export function forgetFiles(): void {
  kept?.dataset.then((dataset) => setTimeout(() => dataset.free())).catch(() => {});
  kept = undefined;
}

/** The engine's memory, beyond what it took to load the files that it keeps. */
export const spareMemoryBytes = async () => (await wasmMemoryBytes()) - (kept?.memoryBytes ?? 0);
