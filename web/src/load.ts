import { Execution } from "./core/execution.js";
import { toRunOptions } from "./core/host.js";
import { loadCore } from "./core/instance.js";
import { documentsOnly, type Memory } from "./core/memory.js";
import { invalidOption } from "./errors.js";
import { attach, needsLoading } from "./input/attachments.js";
import { type CheckedItem, checkData, type Data, type DataItem, type LoadedItem, loadItem } from "./input/data.js";
import { type Dataset, datasetOf } from "./input/dataset.js";
import type { QueryOptions } from "./options.js";

/** Loading is the first half of a run, so it has a run's limits, signal and `fetch`. */
const NO_QUERY = "ASK {}";

/**
 * Parses and indexes data once, for many queries. An RDF/JS source is copied, so later changes to it are not seen.
 * Of the options, those about limits, stopping and fetching apply.
 */
export async function load(data: Data, options: QueryOptions = {}): Promise<Dataset> {
  if (data == null) throw invalidOption("load needs some data.");
  const items = checkData(data).map((item) => {
    if ("dataset" in item)
      throw invalidOption(`${item.name} is loaded already. A query's data may list several datasets.`);
    return item;
  });
  return loadItems(items, options, documentsOnly);
}

async function loadItems(items: LoadedItem[], options: QueryOptions, memory: Memory): Promise<Dataset> {
  const coreOptions = await toRunOptions(NO_QUERY, options, memory);
  const core = await loadCore("documents");
  const execution = new Execution(
    core,
    NO_QUERY,
    { ...coreOptions, initialBindings: {} },
    { ...options, sourceMemory: undefined },
    memory,
  );
  execution.withRun((run) => attach(core, [], memory, options, run));
  await loadInto(execution, items, coreOptions.limits?.memoryBytes);
  try {
    return datasetOf(
      core,
      execution.withRun((run) => run.takeDataset()),
    );
  } finally {
    execution.abort();
  }
}

export async function loadInto(execution: Execution, items: LoadedItem[], maxBytes: number | undefined): Promise<void> {
  for (const item of items) await execution.wait(() => loadItem(item, maxBytes, (action) => execution.withRun(action)));
}

/** For several queries over the same data: what each would parse, as one dataset, which the caller is to free. */
export async function loadForReuse(
  items: CheckedItem[],
  options: QueryOptions,
  memory = documentsOnly,
): Promise<{ data: DataItem[]; dataset?: Dataset }> {
  const attached = items
    .filter((item): boolean => !needsLoading(item))
    .map((item) => ("dataset" in item ? item.dataset : item));
  if (attached.length === items.length) return { data: attached };
  const dataset = await loadItems(items.filter(needsLoading), options, memory);
  return { data: [dataset, ...attached], dataset };
}

/** Drops a fetched document from the cache, or all of them, so that the next query fetches it again. */
export function forgetDocuments(url?: string | URL): void {
  documentsOnly.forget(url);
}
