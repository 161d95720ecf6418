type Timeout = ReturnType<typeof setTimeout>;

/** The timeouts that an instance has set. After a trap it cannot clear them, and they would keep Node running. */
export class Timeouts {
  readonly #pending = new Set<Timeout>();

  readonly setTimeout = (callback: () => void, milliseconds: number): Timeout => {
    const timeout = setTimeout(callback, milliseconds);
    this.#pending.add(timeout);
    return timeout;
  };

  /** The core calls this for every timeout, even one that has fired. */
  readonly clearTimeout = (timeout: Timeout): void => {
    this.#pending.delete(timeout);
    clearTimeout(timeout);
  };

  clearAll(): void {
    for (const timeout of this.#pending) this.clearTimeout(timeout);
  }
}
