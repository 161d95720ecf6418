import { signal } from "@preact/signals";
import { proxy } from "comlink";
import type { Plan, Report, RequestRecord, RowBatch, Warning } from "tributary-sparql";
import { randomId } from "../lib/collections.ts";
import { formatBytes } from "../lib/format.ts";
import { type EngineWorker, withWorker } from "./engine-worker.ts";
import { type Failure, type Head, type Job, type RunListener, toFailure } from "./messages.ts";
import { RowStore } from "./row-store.ts";
import { RunClock } from "./run-clock.ts";
import type { Request } from "./traffic.ts";

const TICK_MS = 100;
/** How long a worker has to answer a request to stop before it is ended. */
const STOP_GRACE_MS = 200;
const DEFAULT_MAX_BYTES = 2 ** 30;

/** Who or what ended a run early. "program" is the page that holds an element. */
export type StopCause = "person" | "program" | "run" | "comparison" | "diagnosis" | "time-limit";

/** What came from the cache. `fetchedAt` and `ageSeconds` are those of its oldest part. */
export type Cached = { rows: number; bytes: number; isReplay: boolean; ageSeconds: number; fetchedAt: number };

function cachedOf({ cache, elapsedMs }: Report): Cached | undefined {
  if (cache?.ageSeconds == null) return undefined;
  // The age is counted up to the start of the run.
  return { ...cache, ageSeconds: cache.ageSeconds, fetchedAt: Date.now() - elapsedMs - cache.ageSeconds * 1000 };
}

export type RunState = {
  status: "running" | "finished" | "stopped" | "failed";
  head?: Head;
  rows: number;
  /** Without the time that the person took to answer questions. */
  elapsedMs: number;
  plan: Plan | null;
  requests: Request[];
  warnings: Warning[];
  /** True only when the run has finished and the engine vouches for the answer. */
  complete: boolean;
  cached?: Cached;
  failure?: Failure;
  stoppedBy?: StopCause;
};

export type RunOptions = {
  allow: (endpoint: string, isPrivate: boolean, signal: AbortSignal) => Promise<boolean>;
  /** False only counts the rows, for a run that is timed against others. */
  keepRows: boolean;
  /** Counted on the run's own clock, so the time that the person takes over a question is not part of it. */
  limitMs?: number;
  /** Called once the run has ended, and before its worker may be. */
  afterwards?: (worker: EngineWorker) => Promise<void>;
};

/** One run of a query in a worker, as the page sees it. */
export class QueryRun {
  readonly id = randomId();
  readonly store = new RowStore();
  readonly state = signal<RunState>({
    status: "running",
    rows: 0,
    elapsedMs: 0,
    plan: null,
    requests: [],
    warnings: [],
    complete: false,
  });
  readonly ended: Promise<RunState>;
  readonly #clock = new RunClock();
  readonly #over = new AbortController();
  readonly #requests = new Map<number, RequestRecord>();
  #rows = 0;
  #lastReport: Report | undefined;

  constructor(
    readonly job: Job,
    private readonly options: RunOptions,
  ) {
    const ticker = setInterval(() => this.#tick(), TICK_MS);
    this.#over.signal.addEventListener("abort", () => clearInterval(ticker));
    this.ended = new Promise((resolve) => {
      void withWorker(async (worker) => {
        await this.#runOn(worker);
        if (!options.afterwards) return;
        resolve(this.state.peek());
        await options.afterwards(worker);
      }).then(() => resolve(this.state.peek()));
    });
  }

  /** Takes effect on the page at once, whatever the worker is doing. */
  stop(stoppedBy: StopCause = "person"): void {
    this.#end({ status: "stopped", stoppedBy });
  }

  async #runOn(worker: EngineWorker): Promise<void> {
    let deadline: ReturnType<typeof setTimeout> | undefined;
    const interrupt = () => {
      deadline = setTimeout(() => worker.end(), STOP_GRACE_MS);
      worker.call((tasks) => tasks.stop()).catch(() => {});
    };
    this.#over.signal.addEventListener("abort", interrupt);
    const failure = await worker
      .call((tasks) => tasks.run(this.job, proxy(this.#listener()), !this.options.keepRows))
      .catch(toFailure);
    this.#over.signal.removeEventListener("abort", interrupt);
    clearTimeout(deadline);

    if (failure) return this.#end({ status: "failed", failure });
    this.#end({ status: "finished", complete: this.#lastReport?.complete, elapsedMs: this.#lastReport?.elapsedMs });
  }

  #listener(): RunListener {
    return {
      head: (head) => this.#update({ head }),
      rows: (batch) => this.#receive(batch),
      allow: (endpoint, isPrivate) => this.#clock.pausedFor(this.options.allow(endpoint, isPrivate, this.#over.signal)),
      progress: (report) => {
        this.#clock.synchronise(report.elapsedMs);
        this.#lastReport = { ...report, elapsedMs: this.#clock.fromEngine(report.elapsedMs) };
        for (const request of report.requests) this.#requests.set(request.id, this.#clock.place(request));
        const { plan, warnings } = report;
        this.#update({ plan, warnings, requests: this.#requestList(), cached: cachedOf(report) });
      },
    };
  }

  #receive(batch: RowBatch): void {
    if (this.#over.signal.aborted) return;
    const isFirst = this.#rows === 0;
    this.#rows += batch.rows;
    if (this.options.keepRows) this.store.add(batch);
    if (isFirst) this.#tick();

    const maxBytes = this.job.options.limits?.memoryBytes ?? DEFAULT_MAX_BYTES;
    if (this.store.bytes > maxBytes) {
      const message = `The answer is larger than the ${formatBytes(maxBytes)} that the page may hold. Add a LIMIT, raise the memory limit under Data and endpoints, or stream it with the command line.`;
      this.#end({ status: "failed", failure: { code: "limit-exceeded", message } });
    }
  }

  /** A worker that was ended never reports the end of its requests. */
  #requestList(): RequestRecord[] {
    const requests = [...this.#requests.values()];
    if (!this.#over.signal.aborted) return requests;
    const endMs = this.#lastReport?.elapsedMs ?? 0;
    return requests.map((request) =>
      request.outcome === "pending" ? { ...request, outcome: "cancelled", endMs } : request,
    );
  }

  #tick(): void {
    const { elapsedMs } = this.#clock;
    if (elapsedMs > (this.options.limitMs ?? Number.POSITIVE_INFINITY)) this.stop("time-limit");
    else this.#update({ rows: this.#rows, elapsedMs });
  }

  #end({ complete = false, elapsedMs = this.#clock.elapsedMs, ...ending }: Partial<RunState>): void {
    if (this.#over.signal.aborted) return;
    this.#over.abort();
    this.#update({ ...ending, complete, elapsedMs, rows: this.#rows, requests: this.#requestList() });
  }

  #update(change: Partial<RunState>): void {
    this.state.value = { ...this.state.peek(), ...change };
  }
}
