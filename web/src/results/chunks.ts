/** Items that arrive many at a time, so that the cost of waiting is paid per chunk and not per item. */
export interface Chunks<T> {
  /** Undefined at the end. One call at a time. */
  next(): Promise<T[] | undefined>;
  /** Stops the work behind it. */
  close(): void;
  /** Whether items already handed over should be dropped. `next` then rejects. */
  isAborted(): boolean;
}

export function mapChunks<T, U>(chunks: Chunks<T>, change: (items: T[]) => U[]): Chunks<U> {
  return {
    async next() {
      const items = await chunks.next();
      try {
        return items && change(items);
      } catch (error) {
        chunks.close();
        throw error;
      }
    },
    close: () => chunks.close(),
    isAborted: () => chunks.isAborted(),
  };
}

/** The first `limit` items. The rest are never computed. */
export function takeChunks<T>(chunks: Chunks<T>, limit: number): Chunks<T> {
  let left = limit;
  return {
    async next() {
      const items = left > 0 ? (await chunks.next())?.slice(0, left) : undefined;
      left -= items?.length ?? 0;
      if (left <= 0) chunks.close();
      return items;
    },
    close: () => chunks.close(),
    isAborted: () => left > 0 && chunks.isAborted(),
  };
}

/** Chunks that are opened only when the first is asked for. */
export function lazyChunks<T>(open: () => Chunks<T>): Chunks<T> {
  let chunks: Chunks<T> | undefined;
  const opened = () => {
    chunks ??= open();
    return chunks;
  };
  return {
    next: () => opened().next(),
    close: () => opened().close(),
    isAborted: () => chunks?.isAborted() ?? false,
  };
}

export async function collect<T>(chunks: Chunks<T>): Promise<T[]> {
  const all: T[] = [];
  for (let items = await chunks.next(); items; items = await chunks.next()) {
    for (const item of items) all.push(item);
  }
  return all;
}

/** Written by hand: an async generator takes several times as long per item. */
export class ChunkIterator<T> implements AsyncIterableIterator<T> {
  readonly #chunks: Chunks<T>;
  #items: T[] = [];
  #index = 0;
  #isDone = false;
  #refilling: Promise<void> | undefined;

  constructor(chunks: Chunks<T>) {
    this.#chunks = chunks;
  }

  next(): Promise<IteratorResult<T>> {
    if (this.#index < this.#items.length && !this.#chunks.isAborted()) {
      return Promise.resolve({ done: false, value: this.#items[this.#index++] as T });
    }
    if (this.#isDone) return Promise.resolve({ done: true, value: undefined });
    this.#refilling ??= this.#refill();
    return this.#refilling.then(() => this.next());
  }

  async return(): Promise<IteratorResult<T>> {
    this.#isDone = true;
    this.#items = [];
    this.#chunks.close();
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async #refill(): Promise<void> {
    this.#items = [];
    this.#index = 0;
    try {
      const items = await this.#chunks.next();
      if (!items) this.#isDone = true;
      else if (!this.#isDone) this.#items = items;
    } catch (error) {
      // A reader who has left does not want to hear that leaving aborted the query.
      if (this.#isDone) return;
      this.#isDone = true;
      throw error;
    } finally {
      this.#refilling = undefined;
    }
  }
}
