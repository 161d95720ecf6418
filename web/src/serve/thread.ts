// A query thread, as the server's thread sees it.
import { Worker } from "node:worker_threads";
import { messageOf } from "../errors.js";
import type { Warning } from "../generated/core.js";
import { HttpError } from "./http-error.js";
import { lend } from "./lent-data.js";
import type { Job, JobNews, News, Order, ThreadSetup, WorkerData } from "./messages.js";

/** The engine yields every 15 ms, except inside one long step such as a sort or a regular expression. */
const BUSY_MS = 250;
/** A thread that has not stopped a query this long after it was told to is ended. */
const STOP_MS = 3000;

/** Hears a job's news, and what the thread itself has to say about it. */
export type Listener = (news: JobNews | { type: "delayed" } | { type: "lost"; error: HttpError }) => void;

interface Entry {
  /** None once the job is no longer wanted. */
  listener: Listener | undefined;
  hasBegun: boolean;
  timer: NodeJS.Timeout;
}

export class Thread {
  /** Resolves when the data is loaded, with what was said while it was read. */
  readonly ready: Promise<readonly Warning[]>;
  isReady = false;
  readonly #worker: Worker;
  readonly #entries = new Map<number, Entry>();
  readonly #onEnd: () => void;
  #hasEnded = false;
  #lastId = 0;
  /** Whether it has kept silent when a message was due. */
  #isSilent = false;

  constructor(
    { options: { data = [], ...options }, reach }: ThreadSetup,
    onNotice: (warning: Warning) => void,
    onEnd: () => void,
  ) {
    this.#onEnd = onEnd;
    const workerData: WorkerData = { options, reach, data: lend(data) };
    this.#worker = new Worker(new URL("./worker.js", import.meta.url), {
      workerData,
      transferList: [workerData.data.port],
    });
    this.ready = new Promise((resolve, reject) => {
      const fail = (error: HttpError) => {
        reject(error);
        void this.end(error);
      };
      this.#worker.on("message", (news: News) => {
        this.#isSilent = false;
        if (news.type === "ready") {
          this.isReady = true;
          resolve(news.warnings);
        } else if (news.type === "unfit") fail(new HttpError(500, news.failure.code, news.failure.message));
        else if (news.type === "notice") onNotice(news.warning);
        else this.#hear(news);
      });
      this.#worker.on("error", (error) => fail(new HttpError(500, "internal-error", messageOf(error))));
      this.#worker.on("exit", () => fail(new HttpError(500, "internal-error", "A query thread has ended.")));
    });
    // Jobs hear of a failure through their listeners.
    this.ready.catch(() => {});
  }

  get jobs(): number {
    return this.#entries.size;
  }

  get isResponsive(): boolean {
    return this.isReady && !this.#isSilent;
  }

  /** Gives the job's number. Until the thread takes it up, the listener is told from time to time that it is delayed. */
  run(job: Job, listener: Listener): number {
    const id = ++this.#lastId;
    const timer = setInterval(() => {
      this.#isSilent = true;
      listener({ type: "delayed" });
    }, BUSY_MS);
    this.#entries.set(id, { listener, hasBegun: false, timer });
    this.#order({ id, type: "run", job });
    return id;
  }

  askForMore(id: number): void {
    this.#order({ id, type: "more" });
  }

  stop(id: number): void {
    const entry = this.#entries.get(id);
    if (!entry?.listener) return;
    entry.listener = undefined;
    clearInterval(entry.timer);
    this.#order({ id, type: "stop" });
    // A job that has not begun cannot be what holds the thread up.
    if (entry.hasBegun) this.#awaitStop(entry);
  }

  async end(error: HttpError): Promise<void> {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.#onEnd();
    for (const { listener, timer } of [...this.#entries.values()]) {
      clearInterval(timer);
      listener?.({ type: "lost", error });
    }
    this.#entries.clear();
    await this.#worker.terminate();
  }

  #awaitStop(entry: Entry): void {
    const message = "The query's thread was ended, because another query on it would not stop. Try again.";
    entry.timer = setTimeout(() => this.end(new HttpError(503, "thread-ended", message)), STOP_MS);
  }

  #hear(news: JobNews): void {
    const entry = this.#entries.get(news.id);
    if (!entry) return;
    if (news.type !== "piece") clearInterval(entry.timer);
    if (news.type === "begun") {
      entry.hasBegun = true;
      if (!entry.listener) this.#awaitStop(entry);
    } else if (news.type !== "piece") this.#entries.delete(news.id);
    entry.listener?.(news);
  }

  #order(order: Order): void {
    this.#worker.postMessage(order);
  }
}
