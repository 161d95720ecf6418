import { batch, signal } from "@preact/signals";
import { proxy } from "comlink";
import type { Sort } from "../engine/arrange-rows.ts";
import { type EngineWorker, withWorker } from "../engine/engine-worker.ts";
import type { QueryRun } from "../engine/query-run.ts";
import { messageOf } from "../lib/format.ts";

const TYPING_PAUSE_MS = 150;

/** The numbers of the rows to show, out of the first `considered` of the answer. */
type Arranged = { rows: Uint32Array; considered: number; filter: string };

/** Which of a run's rows are shown, and in what order. A worker works that out, and the rows themselves never move. */
export class RowOrder {
  /** What was asked for. */
  readonly sort = signal<Sort | undefined>(undefined);
  readonly filter = signal("");
  readonly isWorking = signal(false);
  readonly failure = signal<string | undefined>(undefined);
  /** Rows that have come since are taken in when the run ends. */
  readonly arranged = signal<Arranged | undefined>(undefined);
  #worker: EngineWorker | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly run: QueryRun) {
    if (run.state.peek().status === "running") void run.ended.then(() => this.#apply());
  }

  /** How many rows are shown. Those that came after a sort follow it unsorted; those after a filter wait. */
  get count(): number {
    const arranged = this.arranged.value;
    return arranged?.filter ? arranged.rows.length : this.run.state.value.rows;
  }

  /** Ascending, then descending, then as the query gave them. */
  cycle(column: number): void {
    const current = this.sort.peek();
    if (current?.column !== column) this.sort.value = { column, descending: false };
    else this.sort.value = current.descending ? undefined : { column, descending: true };
    void this.#apply();
  }

  setFilter(text: string): void {
    this.filter.value = text;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#apply(), text ? TYPING_PAUSE_MS : 0);
  }

  async #apply(): Promise<void> {
    const [sort, filter] = [this.sort.peek(), this.filter.peek().trim()];
    this.#worker?.end();
    this.#worker = undefined;
    if (!sort && !filter) return this.#settle(undefined);
    this.isWorking.value = true;
    await withWorker(async (worker) => {
      this.#worker = worker;
      const { store, state } = this.run;
      const { rows: considered, head } = state.peek();
      const read = proxy(store.reader(considered));
      try {
        const rows = await worker.call((tasks) =>
          tasks.arrange(read, { sort, filter, prefixes: head?.prefixes ?? {} }),
        );
        this.#settle({ rows, considered, filter });
      } catch (error) {
        if (this.#worker !== worker) return;
        this.sort.value = undefined;
        this.#settle(undefined, `The rows could not be ${filter ? "filtered" : "sorted"}. ${messageOf(error)}`);
      }
    });
  }

  #settle(arranged: Arranged | undefined, failure?: string): void {
    this.#worker = undefined;
    batch(() => {
      this.arranged.value = arranged;
      this.failure.value = failure;
      this.isWorking.value = false;
    });
  }
}

const orders = new WeakMap<QueryRun, RowOrder>();

/** Lasts as long as the run, so that a look at another view keeps the sort and the filter. */
export function orderOf(run: QueryRun): RowOrder {
  const order = orders.get(run) ?? new RowOrder(run);
  orders.set(run, order);
  return order;
}
