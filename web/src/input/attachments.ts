// The part of `data` that a run reads where it is, instead of loading it.
import type { Attachments } from "../core/glue.js";
import type { Core } from "../core/instance.js";
import type { Caller, Memory } from "../core/memory.js";
import type { CheckedItem, LoadedItem } from "./data.js";
import { loadedIn } from "./dataset.js";
import { openCursor } from "./match.js";
import { isMatcher } from "./quads.js";

export const needsLoading = (item: CheckedItem): item is LoadedItem =>
  !("dataset" in item || ("quads" in item && isMatcher(item.quads)));

export function attach(
  core: Core,
  items: CheckedItem[],
  memory: Memory,
  options: Caller,
  target: { attach(attachments: Attachments): void },
): void {
  core.call(() => {
    const attachments = memory.attachmentsFor(core, options);
    try {
      for (const item of items) {
        if ("dataset" in item) attachments.addDataset(loadedIn(core, item.dataset, item.name));
        else if ("quads" in item && isMatcher(item.quads)) {
          const { quads, graph } = item;
          attachments.addSupplier(item.name, (patterns, isDefault) => openCursor(quads, graph, patterns, isDefault));
        }
      }
      target.attach(attachments);
    } finally {
      attachments.free();
    }
  });
}
