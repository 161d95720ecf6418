import { signal } from "@preact/signals";
import type { Strategy } from "tributary-sparql";
import { STRATEGIES } from "../storage/formats.ts";
import type { Job } from "./messages.ts";
import { QueryRun, type RunOptions } from "./query-run.ts";

/** A strategy that sends a request for each key could otherwise load an endpoint for hours. */
export const TRIAL_LIMIT_MS = 20_000;

export type Trial = { strategy: Strategy; run?: QueryRun; timedOut?: boolean };

/** The job with one strategy at every endpoint. */
function under(strategy: Strategy, job: Job): Job {
  const endpoints = Object.entries(job.options.endpoints ?? {}).map(([iri, { strategy: _, ...rest }]) => [iri, rest]);
  return { ...job, options: { ...job.options, strategy, endpoints: Object.fromEntries(endpoints) } };
}

/** Runs a query under each strategy, one after another so that they do not compete. */
export class Comparison {
  readonly trials = signal<Trial[]>(STRATEGIES.map((strategy) => ({ strategy })));
  readonly isRunning = signal(true);
  #current: QueryRun | undefined;

  constructor(
    readonly job: Job,
    private readonly allow: RunOptions["allow"],
  ) {
    void this.#runAll();
  }

  stop(): void {
    this.isRunning.value = false;
    this.#current?.stop();
  }

  async #runAll(): Promise<void> {
    // Unmeasured: otherwise the first strategy alone would pay for cold caches, and for questions to the person.
    await this.#try("auto", () => {});
    for (const strategy of STRATEGIES) {
      if (!this.isRunning.peek()) return;
      await this.#try(strategy, (change) => {
        this.trials.value = this.trials.peek().map((t) => (t.strategy === strategy ? { ...t, ...change } : t));
      });
    }
    this.isRunning.value = false;
  }

  async #try(strategy: Strategy, note: (change: Partial<Trial>) => void): Promise<void> {
    const run = new QueryRun(under(strategy, this.job), { allow: this.allow, keepRows: false });
    this.#current = run;
    note({ run });
    const limit = setTimeout(() => {
      note({ timedOut: true });
      run.stop();
    }, TRIAL_LIMIT_MS);
    await run.ended;
    clearTimeout(limit);
  }
}
