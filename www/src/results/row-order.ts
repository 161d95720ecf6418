import { signal } from "@preact/signals";
import { proxy } from "comlink";
import { type EngineWorker, withWorker } from "../engine/engine-worker.ts";
import type { QueryRun } from "../engine/query-run.ts";
import { messageOf } from "../lib/format.ts";
import { notify } from "../state/notices.ts";

export type Sort = { column: number; descending: boolean };

/** The order in which a run's rows are shown. Sorting happens in a worker, and never moves the rows themselves. */
export class RowOrder {
  /** What was asked for. */
  readonly sort = signal<Sort | undefined>(undefined);
  readonly isSorting = signal(false);
  /** Row numbers. Rows that came since the sort follow them unsorted, until the run ends and all are sorted again. */
  readonly rows = signal<Uint32Array | undefined>(undefined);
  #worker: EngineWorker | undefined;

  constructor(private readonly run: QueryRun) {
    if (run.state.peek().status === "running") void run.ended.then(() => this.#apply());
  }

  /** Ascending, then descending, then as the query gave them. */
  cycle(column: number): void {
    const current = this.sort.peek();
    if (current?.column !== column) this.sort.value = { column, descending: false };
    else this.sort.value = current.descending ? undefined : { column, descending: true };
    void this.#apply();
  }

  async #apply(): Promise<void> {
    const sort = this.sort.peek();
    this.#worker?.end();
    this.#worker = undefined;
    this.isSorting.value = Boolean(sort);
    if (!sort) {
      this.rows.value = undefined;
      return;
    }
    await withWorker(async (worker) => {
      this.#worker = worker;
      try {
        const read = proxy(this.run.store.reader());
        this.rows.value = await worker.call((tasks) => tasks.sort(read, sort.column, sort.descending));
      } catch (error) {
        if (this.#worker !== worker) return;
        notify(`The rows could not be sorted. ${messageOf(error)}`);
        this.sort.value = undefined;
        this.rows.value = undefined;
      }
      this.#worker = undefined;
      this.isSorting.value = false;
    });
  }
}

const orders = new WeakMap<QueryRun, RowOrder>();

/** Lasts as long as the run, so that a look at another view keeps the sort. */
export function orderOf(run: QueryRun): RowOrder {
  const order = orders.get(run) ?? new RowOrder(run);
  orders.set(run, order);
  return order;
}
