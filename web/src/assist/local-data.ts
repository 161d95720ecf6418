// The local data that an assistant was last given, parsed once for all its lookups.
import type { CheckedItem, Data } from "../input/data.js";
import { isUsable } from "../input/dataset.js";
import { loadForReuse } from "../load.js";
import type { QueryOptions } from "../options.js";

function identityOf(value: unknown): unknown {
  // A File that is posted to a worker is another object each time, and so is a `readContext` written in place.
  if (value instanceof File) return JSON.stringify([value.name, value.size, value.lastModified]);
  return typeof value === "function" || value;
}

export class LocalData {
  #identities: unknown[] = [];
  #version = 0;
  #loading: ReturnType<typeof loadForReuse> | undefined;

  /** A number that changes when the data does. */
  versionOf(items: CheckedItem[]): number {
    const [before, identities] = [this.#identities, items.flatMap((item) => Object.values(item).map(identityOf))];
    if (identities.length !== before.length || identities.some((part, index) => part !== before[index])) {
      this.#identities = identities;
      this.#version++;
      this.clear();
    }
    return this.#version;
  }

  async loaded(items: CheckedItem[], { limits, fetch, allow, endpoints }: QueryOptions): Promise<Data> {
    this.versionOf(items);
    const loading = this.#loading ?? loadForReuse(items, { limits, fetch, allow, endpoints });
    this.#loading = loading;
    try {
      const { data, dataset } = await loading;
      if (dataset && !isUsable(dataset) && this.#loading === loading) this.clear();
      return data;
    } catch (error) {
      if (this.#loading === loading) this.clear();
      throw error;
    }
  }

  clear(): void {
    // Lookups that are waiting for it get it first.
    this.#loading?.then(({ dataset }) => setTimeout(() => dataset?.free())).catch(() => {});
    this.#loading = undefined;
  }
}
