// A reply that never looks whole when it is not: it has an error's status, or else it breaks off.
import { once } from "node:events";
import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import type { HttpError } from "./http-error.js";

/** The start of a reply is held back for so long, or until it is so large, since an early failure then gets a status. */
const HOLD_MS = 500;
const HOLD_BYTES = 64 << 10;
/** How long a client that is not reading may keep a broken reply's connection. */
const LAST_WORDS_MS = 1000;

export class Reply {
  readonly #response: ServerResponse;
  readonly #over = new AbortController();
  #head: [status: number, headers: OutgoingHttpHeaders] = [200, {}];
  #held: Uint8Array[] = [];
  #holding: NodeJS.Timeout | undefined;

  constructor(response: ServerResponse) {
    this.#response = response;
    response.once("close", () => {
      clearTimeout(this.#holding);
      this.#over.abort();
    });
  }

  /** Aborts when the connection has closed or the reply is over, and when `stop` is called. */
  get signal(): AbortSignal {
    return this.#over.signal;
  }

  stop(reason: HttpError): void {
    this.#over.abort(reason);
  }

  /** Sets what the reply has if it does not fail first. */
  begin(status: number, headers: OutgoingHttpHeaders): void {
    this.#head = [status, headers];
  }

  /** Resolves when the client can take more. */
  async write(bytes: Uint8Array): Promise<void> {
    this.signal.throwIfAborted();
    this.#held.push(bytes);
    if (this.#response.headersSent || this.#heldBytes() >= HOLD_BYTES) this.#release();
    else this.#holding ??= setTimeout(() => this.#release(), HOLD_MS);
    if (this.#response.writableNeedDrain) {
      await once(this.#response, "drain", { signal: this.signal }).catch(() => this.signal.throwIfAborted());
    }
  }

  /** `late` are headers that were not known at the start. If that has been sent, they are trailers, which `Age` may not be. */
  end(late: OutgoingHttpHeaders = {}): void {
    const { Age: _, ...trailers } = late;
    if (this.#response.headersSent) this.#response.addTrailers(trailers);
    else Object.assign(this.#head[1], late, { "Content-Length": this.#heldBytes() });
    this.#release();
    this.#response.end();
  }

  fail(error: HttpError): void {
    clearTimeout(this.#holding);
    const response = this.#response;
    if (!response.headersSent) {
      response.writeHead(error.status, { ...error.headers, "Content-Type": "text/plain; charset=utf-8" });
      response.end(`${error.line}\n`);
      return;
    }
    // Without chunks a closed connection is how a whole reply ends, so HTTP/1.0 needs a reset.
    const { socket } = response;
    const breakOff = () =>
      response.chunkedEncoding || socket?.destroyed ? response.destroy() : socket?.resetAndDestroy();
    // The open quote is an error in each format, for a client that overlooks the break or has saved what came.
    response.write(`\n"${error.line.replace(/["\r\n]/g, " ")}\n`, breakOff);
    setTimeout(breakOff, LAST_WORDS_MS).unref();
  }

  #heldBytes(): number {
    return this.#held.reduce((sum, { length }) => sum + length, 0);
  }

  #release(): void {
    clearTimeout(this.#holding);
    if (!this.#response.headersSent) this.#response.writeHead(...this.#head);
    for (const bytes of this.#held.splice(0)) this.#response.write(bytes);
  }
}
