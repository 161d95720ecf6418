const CHUNK_BYTES = 1 << 16;

/** A reply's body, in pieces such as a network gives, with no wait between them. @param {Uint8Array} bytes */
export function chunked(bytes) {
  let at = 0;
  return new ReadableStream({
    pull(stream) {
      stream.enqueue(bytes.subarray(at, at + CHUNK_BYTES));
      at += CHUNK_BYTES;
      if (at >= bytes.length) stream.close();
    },
  });
}
