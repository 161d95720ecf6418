import type { Cache } from "../cache/cache.js";
import { abortError } from "../errors.js";
import type { Attachments } from "./glue.js";
import { type Core, coreIfStarted } from "./instance.js";

export interface Caller {
  fetch?: typeof fetch;
  offline?: boolean;
}

type Abort = (reason: unknown) => void;

const partitions = new WeakMap<typeof fetch, number>();
let lastPartition = 0;

/** Another `fetch` may be another user, so it does not see what this one was told. */
function partitionOf(ownFetch: typeof fetch): number {
  const partition = partitions.get(ownFetch) ?? ++lastPartition;
  partitions.set(ownFetch, partition);
  return partition;
}

/** What a family of queries shares in the engine. It starts empty again in a new instance, but for its cache. */
export class Memory {
  readonly #running = new Set<Abort>();
  #closed: { reason: unknown } | undefined;
  readonly #hasServers: boolean;
  readonly #hasOwnDocuments: boolean;
  readonly #cache: Cache | undefined;
  /** The one `fetch` whose replies the cache holds, once that is known. */
  #cacheOwner: typeof fetch | "global" | undefined;
  #held: { core: Core; shared: Attachments; hasCache?: boolean } | undefined;

  /** `servers` shares slots, throttles and profiles. Without `ownDocuments`, documents go into the engine's cache. */
  constructor({ servers = true, ownDocuments = false } = {}, cache?: Cache, ownFetch?: typeof fetch) {
    this.#hasServers = servers;
    this.#hasOwnDocuments = ownDocuments;
    this.#cache = cache;
    this.#cacheOwner = ownFetch;
  }

  /** For one run, which is to free them. With a cache, the core's part for that must be loaded. */
  attachmentsFor(core: Core, { fetch: ownFetch, offline }: Caller): Attachments {
    const held = this.#heldIn(core);
    if (this.#cache && !held.hasCache) {
      held.shared.setCache(this.#cache.storage, this.#cache.maxAgeSeconds, this.#cache.maxBytes);
      held.hasCache = true;
    }
    const caller = ownFetch ?? "global";
    if (!offline) this.#cacheOwner ??= caller;
    return held.shared.partition(partitionOf(ownFetch ?? fetch), offline || caller === this.#cacheOwner);
  }

  #heldIn(core: Core) {
    if (this.#held?.core !== core) {
      const shared = core.call(({ Attachments }) => new Attachments(this.#hasServers, this.#hasOwnDocuments));
      this.#held = { core, shared };
    }
    return this.#held;
  }

  forget(url?: string | URL): void {
    const core = coreIfStarted();
    if (core && !this.#closed) core.call(() => this.#heldIn(core).shared.forget(url?.toString()));
  }

  /** Calls `abort` when the signal fires or this is closed, unless the function that it gives has been called. */
  watch(signal: AbortSignal | undefined, abort: Abort): () => void {
    const onSignal = () => abort(signal?.reason);
    signal?.addEventListener("abort", onSignal);
    this.#running.add(abort);
    return () => {
      signal?.removeEventListener("abort", onSignal);
      this.#running.delete(abort);
    };
  }

  /** For a query that is about to start. */
  throwIfAborted(signal: AbortSignal | undefined): void {
    const ended = signal?.aborted ? signal : this.#closed;
    if (ended) throw abortError(ended.reason);
  }

  close(reason: unknown): void {
    this.#closed ??= { reason };
    for (const abort of [...this.#running]) abort(reason);
    this.#held?.shared.free();
    this.#held = undefined;
  }
}

/** For queries that stand alone. */
export const documentsOnly = new Memory({ servers: false });
