// A cache's files in IndexedDB. docs/reference/stored-formats.md describes the database.
import type { OpenStorage, StoredFile } from "./storage.js";

const VERSION = 1;
/** Both are keyed by path. They are apart so that listing reads no content. */
const DETAILS = "cache-details";
const CONTENTS = "cache-contents";
/** A request to open waits, with no event, behind another window's blocked upgrade or deletion. */
const OPEN_LIMIT_MS = 10_000;

export class Database implements OpenStorage {
  readonly #name: string;
  #connection: Promise<IDBDatabase> | undefined;

  constructor(name: string) {
    this.#name = name;
  }

  list(folder?: string): Promise<StoredFile[]> {
    return this.#transact("readonly", (details) =>
      details.getAll(folder === undefined ? null : IDBKeyRange.bound(`${folder}/`, `${folder}/\uffff`)),
    );
  }

  async read(path: string): Promise<Uint8Array | undefined> {
    const content = await this.#transact("readonly", (_, contents) => contents.get(path));
    return content instanceof Uint8Array ? content : undefined;
  }

  async write(path: string, bytes: Uint8Array): Promise<void> {
    await this.#transact("readwrite", (details, contents) => {
      contents.put(bytes, path);
      return details.put({ path, bytes: bytes.length, usedAt: Date.now() } satisfies StoredFile);
    });
  }

  async touch(path: string): Promise<void> {
    await this.#transact("readwrite", (details) => {
      const request = details.get(path);
      request.onsuccess = () => request.result && details.put({ ...request.result, usedAt: Date.now() });
      return request;
    });
  }

  async remove(path: string): Promise<void> {
    await this.#transact("readwrite", (details, contents) => {
      contents.delete(path);
      return details.delete(path);
    });
  }

  close(): void {
    this.#connection?.then(
      (database) => database.close(),
      () => {},
    );
    this.#connection = undefined;
  }

  async #transact<T>(
    mode: IDBTransactionMode,
    action: (details: IDBObjectStore, contents: IDBObjectStore) => IDBRequest<T>,
  ): Promise<T> {
    try {
      if (!globalThis.indexedDB) throw new Error("IndexedDB is not available here");
      this.#connection ??= this.#connect();
      // A file that a power cut loses is only fetched again.
      const transaction = (await this.#connection).transaction([DETAILS, CONTENTS], mode, { durability: "relaxed" });
      const request = action(transaction.objectStore(DETAILS), transaction.objectStore(CONTENTS));
      return await new Promise((resolve, reject) => {
        transaction.oncomplete = () => resolve(request.result);
        transaction.onabort = () => reject(transaction.error);
      });
    } catch (cause) {
      throw new Error(`the database "${this.#name}" cannot be used: ${explain(cause as Error | null)}`, { cause });
    }
  }

  /** A failure stands until the request has ended, so that only the first call waits for one that is blocked. */
  #connect(): Promise<IDBDatabase> {
    const request = indexedDB.open(this.#name, VERSION);
    const connection = new Promise<IDBDatabase>((resolve, reject) => {
      let isBlocked = false;
      const timer = setTimeout(() => {
        isBlocked = true;
        reject(new Error("another window is blocking it"));
      }, OPEN_LIMIT_MS);
      const forget = () => {
        if (this.#connection === connection) this.#connection = undefined;
      };
      request.onupgradeneeded = () => {
        request.result.createObjectStore(DETAILS, { keyPath: "path" });
        request.result.createObjectStore(CONTENTS);
      };
      request.onerror = () => {
        clearTimeout(timer);
        forget();
        reject(request.error);
      };
      request.onsuccess = () => {
        clearTimeout(timer);
        const database = request.result;
        const release = () => {
          database.close();
          forget();
        };
        // So this never holds up an upgrade, and opens anew once the user has cleared the site's data.
        database.onversionchange = database.onclose = release;
        if (isBlocked) release();
        resolve(database);
      };
    });
    return connection;
  }
}

function explain(error: Error | null): string {
  if (error?.name === "QuotaExceededError") return "the browser gives this site no more room";
  if (error?.name === "VersionError") return "a newer version of Tributary made it, or another program";
  if (error?.name === "NotFoundError") return "another program made it";
  return error?.message || "the browser ended the transaction";
}
