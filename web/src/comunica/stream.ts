import type * as RDF from "@rdfjs/types";
import type { Report } from "../generated/core.js";
import { ChunkIterator, type Chunks, collect, mapChunks, takeChunks } from "../results/chunks.js";
import { Emitter } from "./emitter.js";

/** The part of Node's Writable that `pipe` uses. */
export interface Destination<T> {
  write(item: T): boolean;
  once(name: "drain" | "close", listener: () => void): unknown;
  end(): unknown;
}

/** An RDF/JS result stream, with the methods that Comunica's streams add to it. */
export class ResultStream<T> extends Emitter implements RDF.ResultStream<T>, AsyncIterable<T> {
  readonly #source: Chunks<T>;
  readonly #run: { readonly report: Promise<Report> };
  #items: T[] = [];
  #index = 0;
  #filling: Promise<void> | undefined;
  #isPaused = false;
  #isDone = false;
  #failure: unknown;
  #wasFailureHeard = false;

  /** Streams come from `queryBindings` and `queryQuads`. */
  constructor(source: Chunks<T>, run: { readonly report: Promise<Report> }) {
    super();
    this.#source = source;
    this.#run = run;
  }

  /** The result's report: whether the answer was whole, and what it took. */
  get report(): Promise<Report> {
    return this.#run.report;
  }

  /** Whether it has ended, failed or been destroyed. */
  get done(): boolean {
    return this.#isDone;
  }

  /** The next item, or null; "readable" then says when there are more. */
  read(): T | null {
    if (this.#index < this.#items.length && !this.#source.isAborted()) return this.#items[this.#index++] as T;
    if (!this.#isDone) this.#filling ??= this.#fill();
    return null;
  }

  pause(): this {
    this.#isPaused = true;
    return this;
  }

  resume(): this {
    this.#isPaused = false;
    queueMicrotask(() => this.#flow());
    return this;
  }

  /** Stops the query. No "end" follows, and "error" only if a cause is given. */
  destroy(cause?: Error): void {
    if (this.#isDone) return;
    this.#stop();
    this.#failure = cause;
    if (cause) this.#wasFailureHeard = this.emit("error", cause);
  }

  /** Stops the query, and ends the stream as if it had no more items. */
  close(): void {
    if (this.#isDone) return;
    this.#stop();
    queueMicrotask(() => this.emit("end"));
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    return new ChunkIterator(this.#rest());
  }

  toArray({ limit }: { limit?: number } = {}): Promise<T[]> {
    return collect(limit === undefined ? this.#rest() : takeChunks(this.#rest(), limit));
  }

  forEach(visit: (item: T) => void): void {
    this.on("data", visit);
  }

  /** Items that map to null are left out. */
  map<U>(change: (item: T) => U | null): ResultStream<U> {
    return this.#derive((items) => items.map((item) => change(item)).filter((item) => item !== null));
  }

  filter(keep: (item: T) => unknown): ResultStream<T> {
    return this.#derive((items) => items.filter((item) => keep(item)));
  }

  skip(count: number): ResultStream<T> {
    let seen = 0;
    return this.filter(() => ++seen > count);
  }

  take(count: number): ResultStream<T> {
    return new ResultStream(takeChunks(this.#rest(), count), this.#run);
  }

  pipe<D extends Destination<T>>(destination: D, { end = true }: { end?: boolean } = {}): D {
    const { stdout, stderr } = globalThis.process ?? {};
    if (end && ![stdout, stderr].some((stream: unknown) => stream === destination)) {
      this.on("end", () => destination.end());
    }
    destination.once("close", () => this.destroy());
    this.on("data", (item: T) => {
      if (destination.write(item)) return;
      this.pause();
      destination.once("drain", () => this.resume());
    });
    return destination;
  }

  protected override listening(name: string | symbol): void {
    if (name === "data" || name === "readable") queueMicrotask(() => this.#announce());
  }

  #announce(): void {
    if (this.#isDone) return;
    if (this.listenerCount("data") > 0) this.#flow();
    else this.emit("readable");
  }

  #flow(): void {
    while (!this.#isPaused && this.listenerCount("data") > 0) {
      const item = this.read();
      if (item === null) return;
      this.emit("data", item);
    }
  }

  async #fill(): Promise<void> {
    try {
      this.#items = (await this.#pull()) ?? [];
      this.#index = 0;
    } catch (error) {
      // As in Node, an error that nobody listens for is not lost.
      if (!this.#wasFailureHeard) throw error;
    } finally {
      this.#filling = undefined;
    }
    this.#announce();
  }

  /** The source's next chunk. Its end or its failure is told to the listeners. */
  async #pull(): Promise<T[] | undefined> {
    if (this.#isDone) return undefined;
    let items: T[] | undefined;
    try {
      items = await this.#source.next();
    } catch (error) {
      if (this.#isDone && !this.#failure) return undefined;
      this.destroy(error as Error);
      throw error;
    }
    if (!items) this.close();
    return this.#isDone ? undefined : items;
  }

  /** What has not been read yet, for a reader that takes the stream over. */
  #rest(): Chunks<T> {
    return {
      next: async () => {
        await this.#filling;
        if (this.#failure) throw this.#failure;
        const unread = this.#items.splice(this.#index);
        return unread.length > 0 ? unread : this.#pull();
      },
      close: () => this.destroy(),
      isAborted: () => this.#source.isAborted(),
    };
  }

  #derive<U>(change: (items: T[]) => U[]): ResultStream<U> {
    return new ResultStream(mapChunks(this.#rest(), change), this.#run);
  }

  #stop(): void {
    this.#isDone = true;
    this.#items = [];
    this.#source.close();
  }
}
