import type { LoadedDataset } from "../core/glue.js";
import type { Core } from "../core/instance.js";
import { invalidOption } from "../errors.js";
import type { Warning } from "../generated/core.js";

/** Kept out of the class, so that callers cannot reach into the engine's memory. */
const handles = new WeakMap<Dataset, { core: Core; loaded: LoadedDataset }>();

/** Data that `load` has parsed and indexed. Give it as `data` to any number of queries. It never changes. */
export class Dataset {
  private constructor(
    /** How many distinct quads it holds. */
    readonly size: number,
    /** What was said while it was read. Each query over it says so again. */
    readonly warnings: readonly Warning[],
  ) {}

  /** Gives its memory back, once the queries that are reading it have ended. */
  free(): void {
    const handle = handles.get(this);
    handles.delete(this);
    handle?.loaded.free();
  }
}

export function datasetOf(core: Core, loaded: LoadedDataset): Dataset {
  const dataset: Dataset = Reflect.construct(
    Dataset,
    core.call(() => [loaded.size(), loaded.warnings()]),
  );
  handles.set(dataset, { core, loaded });
  return dataset;
}

export function loadedIn(core: Core, dataset: Dataset, name: string): LoadedDataset {
  const handle = handles.get(dataset);
  if (!handle) throw invalidOption(`${name} is a dataset that has been freed.`);
  if (handle.core !== core) throw invalidOption(`${name} was lost when the engine stopped. Load it again.`);
  return handle.loaded;
}

/** False once it has been freed, or lost with the engine's memory. */
export const isUsable = (dataset: Dataset): boolean => handles.get(dataset)?.core.isRetired === false;
