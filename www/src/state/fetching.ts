import { computed } from "@preact/signals";
import { Collection } from "../storage/collection.ts";
import { FETCHING, type Fetching } from "../storage/formats.ts";

const ID = "page";
const DEFAULTS: Fetching = { cache: false };

const stored = new Collection(FETCHING);

/** How the runs of every tab get their replies. */
export const fetching = computed(() => stored.records.value.get(ID) ?? DEFAULTS);

export function updateFetching(change: Partial<Fetching>): void {
  stored.put(ID, { ...(stored.latest(ID) ?? DEFAULTS), ...change });
}
