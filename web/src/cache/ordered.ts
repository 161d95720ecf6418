import { isIn, type OpenStorage, type Storage } from "./storage.js";

/** Opens a storage on first use, and has each call see the changes that were begun before it. */
export class OrderedStorage implements Storage {
  readonly #open: () => Promise<OpenStorage>;
  #opened: Promise<OpenStorage> | undefined;
  /** The last change under way to each path. None rejects. */
  readonly #changes = new Map<string, Promise<unknown>>();

  constructor(open: () => Promise<OpenStorage>) {
    this.#open = open;
  }

  async list(folder?: string) {
    await Promise.all([...this.#changes].flatMap(([path, change]) => (isIn(folder, path) ? [change] : [])));
    return (await this.#storage()).list(folder);
  }

  async read(path: string) {
    await this.#changes.get(path);
    return (await this.#storage()).read(path);
  }

  write(path: string, bytes: Uint8Array) {
    // A view of the engine's memory would have changed by the time it is written.
    const own = bytes.byteLength === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
    return this.#change(path, (storage) => storage.write(path, own));
  }

  /** A cache that is read-only can still be replayed. */
  touch(path: string) {
    return this.#change(path, (storage) => storage.touch(path)).catch(() => {});
  }

  remove(path: string) {
    return this.#change(path, (storage) => storage.remove(path));
  }

  /** Waits for the changes under way. */
  async close(): Promise<void> {
    while (this.#changes.size > 0) await Promise.all(this.#changes.values());
    (await this.#opened?.catch(() => {}))?.close?.();
  }

  /** After a failure, the next call tries again. */
  #storage(): Promise<OpenStorage> {
    this.#opened ??= this.#open().catch((error) => {
      this.#opened = undefined;
      throw error;
    });
    return this.#opened;
  }

  #change(path: string, make: (storage: Storage) => Promise<void>): Promise<void> {
    const made = Promise.resolve(this.#changes.get(path)).then(async () => make(await this.#storage()));
    const forget = () => this.#changes.get(path) === settled && this.#changes.delete(path);
    const settled: Promise<unknown> = made.then(forget, forget);
    this.#changes.set(path, settled);
    return made;
  }
}
