// Servers send a reply in pieces of a few kilobytes, and waking the core for a piece costs more than reading it.
// So pieces that come close together are handed over in one list.

/** Nothing is read beyond this until the core takes it, so a slow reader still holds the server back. */
const MOST_BYTES = 256 << 10;
const GATHER_MS = 6;

type Piece = Uint8Array | string;
type Read = { done: boolean; value?: Uint8Array[] };

/** What the core uses of a response. The caller's own `fetch` may give anything, and the core reports that. */
export function withGatheredBody(response: Response): unknown {
  const body = response?.body;
  if (typeof body?.getReader !== "function") return response;
  const { status, headers, url, redirected } = response;
  const getReader = () => new GatheringReader(body.getReader());
  return { status, headers, url, redirected, body: { getReader }, text: () => response.text() };
}

class GatheringReader {
  readonly #source: ReadableStreamDefaultReader<Piece>;
  #pieces: Uint8Array[] = [];
  #bytes = 0;
  #isReading = false;
  #hasDelivered = false;
  #end: { error?: unknown } | undefined;
  #gathering: ReturnType<typeof setTimeout> | undefined;
  #waiting: { resolve(read: Read): void; reject(error: unknown): void } | undefined;

  constructor(source: ReadableStreamDefaultReader<Piece>) {
    this.#source = source;
  }

  /** One call at a time. The first piece is never held back, as it may have the first rows. */
  read(): Promise<Read> {
    return new Promise((resolve, reject) => {
      this.#waiting = { resolve, reject };
      if (this.#hasDelivered) this.#gathering = setTimeout(this.#stopGathering, GATHER_MS);
      this.#deliver();
      void this.#fill();
    });
  }

  cancel(): Promise<void> {
    this.#end ??= {};
    this.#deliver();
    return this.#source.cancel();
  }

  readonly #stopGathering = (): void => {
    this.#gathering = undefined;
    this.#deliver();
  };

  async #fill(): Promise<void> {
    if (this.#isReading) return;
    this.#isReading = true;
    while (!this.#end && this.#bytes < MOST_BYTES) {
      try {
        const { done, value } = await this.#source.read();
        if (done) this.#end = {};
        else this.#add(value);
      } catch (error) {
        this.#end = { error };
      }
      this.#deliver();
    }
    this.#isReading = false;
  }

  #add(piece: Piece): void {
    const view = typeof piece === "string" ? new TextEncoder().encode(piece) : piece;
    if (!ArrayBuffer.isView(view)) throw new TypeError("the body is neither bytes nor text");
    const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
    this.#pieces.push(bytes);
    this.#bytes += bytes.length;
  }

  #deliver(): void {
    const waiting = this.#waiting;
    const isDue = this.#bytes >= (this.#gathering === undefined ? 1 : MOST_BYTES);
    if (!waiting || !(isDue || this.#end)) return;
    clearTimeout(this.#gathering);
    this.#waiting = this.#gathering = undefined;
    this.#hasDelivered = true;
    // What came before a failure is read first, since it may hold the server's explanation.
    if (this.#bytes > 0) waiting.resolve({ done: false, value: this.#take() });
    else if (this.#end && "error" in this.#end) waiting.reject(this.#end.error);
    else waiting.resolve({ done: true });
  }

  #take(): Uint8Array[] {
    this.#bytes = 0;
    return this.#pieces.splice(0);
  }
}
