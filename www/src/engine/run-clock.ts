import type { RequestRecord } from "tributary-sparql";
import { sum } from "../lib/collections.ts";

type Pause = { from: number; to: number };

/** A run's time, which stands still while the run waits for the person's answer. */
export class RunClock {
  readonly #startedAt = performance.now();
  readonly #pauses: Pause[] = [];
  #openQuestions = 0;
  /** When the engine's own clock started. A report takes time to arrive, so the earliest reckoning is the best. */
  #engineStartedAt = Number.POSITIVE_INFINITY;

  get elapsedMs(): number {
    const now = performance.now();
    return now - this.#startedAt - this.#pausedBefore(now);
  }

  async pausedFor<T>(answer: Promise<T>): Promise<T> {
    if (this.#openQuestions++ === 0) this.#pauses.push({ from: performance.now(), to: Number.POSITIVE_INFINITY });
    try {
      return await answer;
    } finally {
      if (--this.#openQuestions === 0) (this.#pauses.at(-1) as Pause).to = performance.now();
    }
  }

  /** Notes what the engine's clock, which never pauses, says now. */
  synchronise(engineMs: number): void {
    this.#engineStartedAt = Math.min(this.#engineStartedAt, performance.now() - engineMs);
  }

  /** A time on the engine's clock, less the pauses before it. */
  fromEngine(engineMs: number): number {
    return Math.max(0, engineMs - this.#pausedBefore(this.#engineStartedAt + engineMs));
  }

  /** The request, moved forward by the pauses before it. It takes as long as it did. */
  place(request: RequestRecord): RequestRecord {
    if (this.#pauses.length === 0) return request;
    const startMs = this.fromEngine(request.startMs);
    const moved = (ms: number | null) => (ms === null ? null : ms - request.startMs + startMs);
    return { ...request, startMs, firstByteMs: moved(request.firstByteMs), endMs: moved(request.endMs) };
  }

  #pausedBefore(time: number): number {
    return sum(this.#pauses.map(({ from, to }) => Math.max(0, Math.min(to, time) - from)));
  }
}
