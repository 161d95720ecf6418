import { type Cache, type CacheOptions, cacheFrom } from "./cache/cache.js";
import type { Attachments } from "./core/glue.js";
import { fromCoreError, loadCore } from "./core/instance.js";
import { Memory } from "./core/memory.js";
import { diagnoseWith } from "./diagnose.js";
import { analyse, start } from "./engine.js";
import { abortError, invalidOption, kindOf } from "./errors.js";
import type { Analysis, CacheEntry, Diagnosis } from "./generated/core.js";
import { checkData } from "./input/data.js";
import { loadForReuse } from "./load.js";
import { type QueryOptions, toCoreOptions, withDefaults } from "./options.js";
import type { QueryResult, ResultType } from "./results/result.js";

export interface FederatorOptions extends QueryOptions {
  /** Keeps verified replies, so that a later query need not fetch them again. `true` keeps them in memory. */
  cache?: boolean | CacheOptions;
}

/**
 * Runs queries that share default options, each host's slots and throttle, what is learnt about servers, and fetched
 * documents. Keep one for as long as the program runs.
 */
export class Federator {
  readonly #defaults: QueryOptions;
  readonly #signal: AbortSignal | undefined;
  readonly #cache: Cache | undefined;
  readonly #memory: Memory;
  /** The default data, parsed once: a stream could not be read again. */
  #loading: ReturnType<typeof loadForReuse> | undefined;

  /** Any option of `execute` can be given here as a default. A `signal` closes the federator. */
  constructor(options: FederatorOptions = {}) {
    const { cache, signal, ...defaults } = { ...options };
    toCoreOptions("", cache === undefined ? options : { ...defaults, signal });
    checkData(defaults.data);
    this.#defaults = defaults;
    this.#signal = signal;
    this.#cache = cacheFrom(cache);
    this.#memory = new Memory({ ownDocuments: true }, this.#cache, defaults.fetch);
    if (this.#signal?.aborted) this.#onSignal();
    else this.#signal?.addEventListener("abort", this.#onSignal);
  }

  /** Does as `execute`. */
  async execute<Type extends ResultType = ResultType>(
    query: string,
    options: QueryOptions = {},
  ): Promise<Extract<QueryResult, { type: Type }>> {
    const result: unknown = await start(query, await this.#withData(query, options), this.#loadCore, this.#memory);
    return result as Extract<QueryResult, { type: Type }>;
  }

  /** Does as `analyse`. */
  async analyse(query: string, options: QueryOptions = {}): Promise<Analysis> {
    return analyse(query, withDefaults(query, options, this.#defaults));
  }

  /** Does as `diagnose`. */
  async diagnose(query: string, options: QueryOptions = {}): Promise<Diagnosis> {
    return diagnoseWith(query, await this.#withData(query, options), this.#memory);
  }

  /** Drops what has been learnt about one endpoint or document, or about all, so that the next query starts afresh. */
  forget(url?: string | URL): void {
    this.#memory.forget(url);
  }

  /** What the cache holds. */
  async cacheEntries(): Promise<CacheEntry[]> {
    return this.#withCache((attachments) => attachments.cacheEntries());
  }

  /** Drops what the cache holds from one endpoint or document, or all that it holds. */
  async clearCache(endpoint?: string | URL): Promise<void> {
    if (endpoint !== undefined && typeof endpoint !== "string" && !(endpoint instanceof URL))
      throw invalidOption(`The endpoint to clear must be a URL, not ${kindOf(endpoint)}.`);
    await this.#withCache((attachments) => attachments.clearCache(endpoint?.toString()));
  }

  /** Aborts the queries that are running, refuses later ones, gives back the memory, and waits for the cache's writes. */
  async close(): Promise<void> {
    await this.#close(new Error("The federator was closed."));
  }

  readonly #onSignal = (): void => void this.#close(this.#signal?.reason);

  readonly #loadCore: typeof loadCore = (...parts) => (this.#cache ? loadCore("cache", ...parts) : loadCore(...parts));

  async #close(reason: unknown): Promise<void> {
    this.#signal?.removeEventListener("abort", this.#onSignal);
    this.#memory.close(reason);
    this.#loading?.then(({ dataset }) => dataset?.free()).catch(() => {});
    await this.#cache?.storage.close();
  }

  async #withCache<T>(action: (attachments: Attachments) => Promise<T>): Promise<T> {
    if (!this.#cache) throw invalidOption("This federator has no cache. Give it one: new Federator({ cache }).");
    const core = await this.#loadCore();
    this.#memory.throwIfAborted(undefined);
    const attachments = core.call(() => this.#memory.attachmentsFor(core, { offline: true }));
    return new Promise<T>((resolve, reject) => {
      core.trapListeners.add(reject);
      core
        .call(() => action(attachments))
        .then(resolve, (error) => reject(fromCoreError(error)))
        .finally(() => {
          core.trapListeners.delete(reject);
          attachments.free();
        });
    });
  }

  async #withData(query: string, options: QueryOptions): Promise<QueryOptions> {
    const merged = withDefaults(query, options, this.#defaults);
    this.#memory.throwIfAborted(options.signal);
    // Loading data and diagnosing use the cache too.
    if (this.#cache) await this.#loadCore();
    if (options.data != null || merged.data == null) return merged;
    this.#loading ??= loadForReuse(checkData(merged.data), this.#defaults, this.#memory);
    const { data } = await this.#untilAborted(this.#loading, options.signal);
    return { ...merged, data };
  }

  /** The work goes on, for other queries. */
  #untilAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
    return new Promise((resolve, reject) => {
      work.then(resolve, reject).finally(this.#memory.watch(signal, (reason) => reject(abortError(reason))));
    });
  }
}
