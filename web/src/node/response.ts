// A reply of Node's HTTP client, as `fetch` would give it.
import type { IncomingMessage } from "node:http";
import { pipeline, type Readable, type Transform } from "node:stream";
import { createBrotliDecompress, createGunzip } from "node:zlib";

export const ACCEPT_ENCODING = "gzip, br";
const DECODERS = new Map<string, () => Transform>([
  ["gzip", createGunzip],
  ["x-gzip", createGunzip],
  ["br", createBrotliDecompress],
]);

export function responseOf(incoming: IncomingMessage): Response {
  try {
    const status = incoming.statusCode ?? 0;
    const headers = new Headers();
    for (const [name, values] of Object.entries(incoming.headersDistinct)) {
      for (const value of values ?? []) headers.append(name, value);
    }
    if ([204, 205, 304].includes(status)) {
      incoming.resume();
      return new Response(null, { status, headers });
    }
    const decoder = DECODERS.get(headers.get("content-encoding")?.toLowerCase() ?? "");
    // The last stream of a pipeline gets the error of any.
    const bytes = decoder ? pipeline(incoming, decoder(), () => {}) : incoming;
    return new Response(webStreamOf(bytes), { status, headers });
  } catch (error) {
    incoming.destroy();
    throw error;
  }
}

/** Reads only when it is read. `Readable.toWeb` in Node 20 queues thousands of pieces ahead. */
function webStreamOf(source: Readable): ReadableStream<Uint8Array> {
  const pieces = source[Symbol.asyncIterator]();
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>) => {
    const { done, value } = await pieces.next();
    if (done) controller.close();
    else controller.enqueue(value);
  };
  return new ReadableStream({ pull, cancel: () => void source.destroy() }, { highWaterMark: 0 });
}
