import { proxy } from "comlink";
import type { ResultFormat } from "tributary-sparql";
import { withWorker } from "../engine/engine-worker.ts";
import type { Head } from "../engine/messages.ts";
import type { RowStore } from "../engine/row-store.ts";

/** Writes the rows, or the first `limit` of them, in a worker. */
export const serialise = (store: RowStore, head: Head, format: ResultFormat, limit?: number) =>
  withWorker((worker) => worker.call((tasks) => tasks.serialise(proxy(store.reader(limit)), head, format)));
