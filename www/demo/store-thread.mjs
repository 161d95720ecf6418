import { once } from "node:events";
import { Worker } from "node:worker_threads";

const TIME_LIMIT_MS = 30_000;

/** An Oxigraph store in a thread of its own, so that a runaway query holds up nothing else and can be ended. */
export class StoreThread {
  #turtle;
  /** @type {Worker | undefined} */
  #worker;
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();

  /** @param {() => string} turtle called when the first query comes */
  constructor(turtle) {
    this.#turtle = turtle;
  }

  /**
   * Rejects with an error that has an HTTP `status`.
   * @param {string} query
   * @param {string} resultsType the media type for SELECT and ASK; graphs come as N-Triples
   * @returns {Promise<{ type: string, body: string }>}
   */
  query(query, resultsType) {
    const answer = this.#queue.then(() => this.#ask(query, resultsType));
    this.#queue = answer.catch(() => {});
    return answer;
  }

  async close() {
    const worker = this.#worker;
    this.#worker = undefined;
    await worker?.terminate();
  }

  /**
   * @param {string} query
   * @param {string} resultsType
   */
  async #ask(query, resultsType) {
    this.#worker ??= new Worker(new URL("./store-worker.mjs", import.meta.url), {
      workerData: this.#turtle(),
      execArgv: [],
    });
    this.#worker.postMessage({ query, resultsType });
    const signal = AbortSignal.timeout(TIME_LIMIT_MS);
    const [reply] = await once(this.#worker, "message", { signal }).catch(async (error) => {
      await this.close();
      const cause = signal.aborted ? `it allows ${TIME_LIMIT_MS / 1000} seconds a query` : error.message;
      throw Object.assign(new Error(`The demo endpoint gave up: ${cause}.`), { status: 500 });
    });
    if (reply.refusal) throw Object.assign(new Error(reply.refusal), { status: 400 });
    return reply;
  }
}
