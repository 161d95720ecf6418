type Name = string | symbol;
// biome-ignore lint/suspicious/noExplicitAny: as in Node's own type, each listener names its parameters' types
export type Listener = (...args: any[]) => void;

/** Node's EventEmitter, which RDF/JS streams extend and browsers lack. */
export class Emitter {
  /** The lists are replaced, never changed, so a listener may add or remove listeners. */
  readonly #entries = new Map<Name, { listener: Listener; once: boolean }[]>();
  #maxListeners = Number.POSITIVE_INFINITY;

  /** Called after a listener is added. */
  protected listening(_name: Name): void {}

  on(name: Name, listener: Listener): this {
    return this.#add(name, listener, { once: false, first: false });
  }

  addListener(name: Name, listener: Listener): this {
    return this.on(name, listener);
  }

  once(name: Name, listener: Listener): this {
    return this.#add(name, listener, { once: true, first: false });
  }

  prependListener(name: Name, listener: Listener): this {
    return this.#add(name, listener, { once: false, first: true });
  }

  prependOnceListener(name: Name, listener: Listener): this {
    return this.#add(name, listener, { once: true, first: true });
  }

  off(name: Name, listener: Listener): this {
    const entries = this.#entries.get(name) ?? [];
    const last = entries.findLastIndex((entry) => entry.listener === listener);
    this.#entries.set(
      name,
      entries.filter((_, index) => index !== last),
    );
    return this;
  }

  removeListener(name: Name, listener: Listener): this {
    return this.off(name, listener);
  }

  removeAllListeners(name?: Name): this {
    if (name === undefined) this.#entries.clear();
    else this.#entries.delete(name);
    return this;
  }

  emit(name: Name, ...args: unknown[]): boolean {
    const entries = this.#entries.get(name) ?? [];
    for (const { listener, once } of entries) {
      if (once) this.off(name, listener);
      listener.apply(this, args);
    }
    return entries.length > 0;
  }

  listeners(name: Name): Listener[] {
    return this.#entries.get(name)?.map((entry) => entry.listener) ?? [];
  }

  rawListeners(name: Name): Listener[] {
    return this.listeners(name);
  }

  listenerCount(name: Name): number {
    return this.#entries.get(name)?.length ?? 0;
  }

  eventNames(): Name[] {
    return [...this.#entries.keys()].filter((name) => this.listenerCount(name) > 0);
  }

  setMaxListeners(count: number): this {
    this.#maxListeners = count;
    return this;
  }

  getMaxListeners(): number {
    return this.#maxListeners;
  }

  #add(name: Name, listener: Listener, { once, first }: { once: boolean; first: boolean }): this {
    const others = this.#entries.get(name) ?? [];
    this.#entries.set(name, first ? [{ listener, once }, ...others] : [...others, { listener, once }]);
    this.listening(name);
    return this;
  }
}
