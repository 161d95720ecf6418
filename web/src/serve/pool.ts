// The threads that run queries, so that the server's own is always free to answer.
import { type ErrorCode, TributaryError } from "../errors.js";
import type { Warning } from "../generated/core.js";
import { HttpError } from "./http-error.js";
import type { Head, Job, ThreadSetup } from "./messages.js";
import { type Listener, Thread } from "./thread.js";

/** Takes a piece of an answer. The next is not made until the promise has resolved. */
export type Sink = (head: Head, bytes: Uint8Array) => Promise<void>;

export class Pool {
  readonly #setup: ThreadSetup;
  readonly #size: number;
  readonly #warn: (warning: Warning) => void;
  #threads: Thread[] = [];
  #isClosed = false;

  private constructor(setup: ThreadSetup, size: number, warn: (warning: Warning) => void) {
    this.#warn = warn;
    this.#setup = setup;
    this.#size = size;
  }

  /** Resolves when each thread has loaded the data. `warn` hears what was said of it, and later notices. */
  static async start(setup: ThreadSetup, size: number, warn: (warning: Warning) => void): Promise<Pool> {
    const pool = new Pool(setup, size, warn);
    pool.#fill();
    try {
      const [warnings = []] = await Promise.all(pool.#threads.map(({ ready }) => ready));
      for (const warning of warnings) warn(warning);
      return pool;
    } catch (error) {
      await pool.close();
      throw error instanceof HttpError ? new TributaryError(error.code as ErrorCode, error.message) : error;
    }
  }

  /** Resolves when the whole answer has gone to `sink`. If `signal` stops the query, it rejects with its reason. */
  run(job: Job, sink: Sink, signal: AbortSignal): Promise<Head> {
    return new Promise((resolve, reject) => {
      let thread: Thread;
      let id: number;
      // A query only reads, so it can start again while nothing of its answer has been passed on.
      let mayRestart = true;
      let hasBegun: boolean;
      const place = () => {
        hasBegun = false;
        thread = this.#leastBusy();
        id = thread.run(job, listener);
      };
      const listener: Listener = (news) => {
        if (news.type === "begun") hasBegun = true;
        else if (news.type === "piece") {
          mayRestart = false;
          sink(news.head, news.bytes).then(() => thread.askForMore(id), reject);
        } else if (news.type === "ended") resolve(news.head);
        else if (news.type === "failed") {
          reject(new HttpError(news.failure.status, news.failure.code, news.failure.message));
        } else if (news.type === "delayed" && this.#leastBusy().isResponsive) {
          thread.stop(id);
          place();
        } else if (news.type === "lost") {
          // It gets one restart, in case it is what ends threads. One that only waited in line cannot be.
          const onlyWaited = thread.isReady && !hasBegun;
          if (this.#isClosed || !(mayRestart || onlyWaited)) return reject(news.error);
          if (!onlyWaited) mayRestart = false;
          place();
        }
      };
      signal.throwIfAborted();
      place();
      signal.addEventListener("abort", () => {
        thread.stop(id);
        reject(signal.reason);
      });
    });
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    const closing = new HttpError(503, "shutting-down", "The server is shutting down.");
    await Promise.all(this.#threads.map((thread) => thread.end(closing)));
  }

  #leastBusy(): Thread {
    this.#fill();
    const order = (a: Thread, b: Thread) => Number(b.isResponsive) - Number(a.isResponsive) || a.jobs - b.jobs;
    return this.#threads.toSorted(order)[0] as Thread;
  }

  #fill(): void {
    while (this.#threads.length < this.#size && !this.#isClosed) {
      const thread: Thread = new Thread(this.#setup, this.#warn, () => {
        this.#threads = this.#threads.filter((other) => other !== thread);
        // One that could not start would fail again at once, so its place waits for the next query.
        if (thread.isReady) this.#fill();
      });
      this.#threads.push(thread);
    }
  }
}
