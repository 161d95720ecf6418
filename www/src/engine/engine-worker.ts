import { type Remote, wrap } from "comlink";
import type { Tasks } from "./worker.ts";

/** WASM memory never shrinks, so a worker that has grown by more than this, besides its files, is ended and not reused. */
const MAX_IDLE_BYTES = 128 * 2 ** 20;

let startWorker = () => new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });

/** For code that is loaded from another origin than its page's, and so cannot start a worker the usual way. */
export function startWorkersWith(start: () => Worker): void {
  startWorker = start;
}

/** A Web Worker that holds the engine. */
export class EngineWorker {
  readonly #worker = startWorker();
  readonly #tasks = wrap<Tasks>(this.#worker);
  readonly #pending = new Set<(reason: Error) => void>();
  #endedBy: Error | undefined;

  constructor() {
    this.#worker.addEventListener("error", ({ message }) =>
      this.end(message ? `The engine failed: ${message}` : "The engine could not be loaded. Reload the page."),
    );
  }

  get isAlive(): boolean {
    return !this.#endedBy;
  }

  /** Unlike a bare call to a worker, this rejects if the worker ends first. */
  call<T>(task: (tasks: Remote<Tasks>) => Promise<T>): Promise<T> {
    if (this.#endedBy) return Promise.reject(this.#endedBy);
    return new Promise((resolve, reject) => {
      this.#pending.add(reject);
      task(this.#tasks)
        .then(resolve, reject)
        .finally(() => this.#pending.delete(reject));
    });
  }

  end(reason = "The engine was stopped."): void {
    this.#endedBy ??= new Error(reason);
    this.#worker.terminate();
    for (const reject of this.#pending) reject(this.#endedBy);
  }
}

/** A worker that starts on first use, and again if it has ended. */
function resident(): () => EngineWorker {
  let worker: EngineWorker | undefined;
  return () => {
    if (!worker?.isAlive) worker = new EngineWorker();
    return worker;
  };
}

/** For what is quick, so that it never waits behind a run or a large file. */
export const analysisWorker = resident();

/** For completion from sources that may have to be parsed. */
export const lookupWorker = resident();

let idle: EngineWorker | undefined;

async function keepWarm(worker: EngineWorker): Promise<void> {
  const bytes = await worker.call((tasks) => tasks.spareMemoryBytes()).catch(() => Number.POSITIVE_INFINITY);
  if (bytes > MAX_IDLE_BYTES || idle) worker.end();
  else idle = worker;
}

/** Loads the engine ahead of the first run. */
export function warmUp(): void {
  const worker = new EngineWorker();
  idle = worker;
  worker.call((tasks) => tasks.spareMemoryBytes()).catch(() => worker.end());
}

/** Lends a worker to one job alone, so that no job waits behind another and each can be ended. */
export async function withWorker<T>(job: (worker: EngineWorker) => Promise<T>): Promise<T> {
  const worker = idle?.isAlive ? idle : new EngineWorker();
  idle = undefined;
  try {
    return await job(worker);
  } finally {
    await keepWarm(worker);
  }
}
