import { computed } from "@preact/signals";
import { Collection } from "../storage/collection.ts";
import { Preferences } from "../storage/formats.ts";

const ID = "page";
const DEFAULTS: Preferences = { theme: "system", editorPercent: 45 };

const stored = new Collection("preferences", Preferences);

export const preferences = computed(() => stored.records.value.get(ID) ?? DEFAULTS);

export function updatePreferences(change: Partial<Preferences>): void {
  stored.put(ID, { ...(stored.latest(ID) ?? DEFAULTS), ...change });
}
