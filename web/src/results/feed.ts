import type { Execution } from "../core/execution.js";
import { TributaryError } from "../errors.js";
import type { Report } from "../generated/core.js";
import type { RowBatch } from "../rdf/batch.js";
import type { Chunks } from "./chunks.js";

const dropped = new FinalizationRegistry<Execution>((execution) => execution.abort());

/**
 * A run's batches on their way to its one reader. The result and its iterators hold the feed, and the run does not,
 * so when nobody can read it any more the run is ended.
 */
export class Feed implements Chunks<RowBatch> {
  readonly execution: Execution;
  #held: RowBatch[] = [];
  #hasReader = false;
  #runningAhead: Promise<void> | undefined;

  constructor(execution: Execution) {
    this.execution = execution;
    dropped.register(this, execution, this);
  }

  /** Claims the batches for a reader. */
  open(): Chunks<RowBatch> {
    // An ASK has been answered already, and may be read as often as wanted.
    if (this.execution.form === "ask") return replay(this.#held);
    if (this.#hasReader) {
      throw new TributaryError("already-read", "A result can be read once. Keep its rows, or run the query again.");
    }
    this.#hasReader = true;
    return this;
  }

  /** The final report. While there is no reader to drive the run, its batches are held for one. */
  report(): Promise<Report> {
    this.#runningAhead ??= this.#runAhead();
    return this.execution.ended;
  }

  async next(): Promise<RowBatch[] | undefined> {
    if (this.#held.length === 0) await this.#runningAhead;
    const batch = (this.isAborted() ? undefined : this.#held.shift()) ?? (await this.#pull());
    return batch && [batch];
  }

  close(): void {
    this.#held = [];
    this.execution.abort();
  }

  isAborted(): boolean {
    return this.execution.failure?.isAbort === true;
  }

  /** Uses `this` after the wait, which keeps the feed from being collected while its reader waits. */
  async #pull(): Promise<RowBatch | undefined> {
    const batch = await this.execution.next();
    if (!batch) dropped.unregister(this);
    return batch;
  }

  async #runAhead(): Promise<void> {
    try {
      while (!this.#hasReader) {
        const batch = await this.#pull();
        if (!batch) return;
        this.#held.push(batch);
      }
    } catch {
      // The execution keeps the error, and throws it to the reader after the batches that came before it.
    }
  }
}

function replay(batches: RowBatch[]): Chunks<RowBatch> {
  const left = [...batches];
  return {
    next: async () => (left.length > 0 ? left.splice(0) : undefined),
    close() {},
    isAborted: () => false,
  };
}
