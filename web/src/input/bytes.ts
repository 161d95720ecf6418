// A file's bytes, unpacked if they are gzip.
import { messageOf, TributaryError } from "../errors.js";

export type Bytes = Uint8Array | ArrayBuffer | Blob;

/** Just under the longest string that JavaScript engines hold. */
export const MAX_FILE_BYTES = 500_000_000;

const OTHER_PACKINGS: [RegExp, string][] = [
  [/^504b0304/, "a zip archive or an office document"],
  [/^425a683.314159/, "compressed with bzip2"],
  [/^fd377a585a/, "compressed with xz"],
  [/^28b52ffd/, "compressed with zstd"],
];

export const isBlob = (value: unknown): value is Blob => typeof (value as Blob | undefined)?.arrayBuffer === "function";

export const isBytes = (value: unknown): value is Bytes =>
  isBlob(value) || ArrayBuffer.isView(value) || value instanceof ArrayBuffer;

/** The first bytes in hexadecimal, for matching signatures. */
export const signatureOf = (bytes: Uint8Array) =>
  Array.from(bytes.subarray(0, 8), (byte) => byte.toString(16).padStart(2, "0")).join("");

const tooLarge = (name: string, limit: number) =>
  new TributaryError("limit-exceeded", `${name} holds more than ${limit} bytes, the limit for one file.`);

export async function readBytes(input: Bytes, name: string, limit: number): Promise<Uint8Array> {
  if ((isBlob(input) ? input.size : input.byteLength) > limit) throw tooLarge(name, limit);
  let bytes = isBlob(input) ? await readBlob(input, name) : viewOf(input);
  if (signatureOf(bytes).startsWith("1f8b")) bytes = await gunzip(bytes, name, limit);

  const packing = OTHER_PACKINGS.find(([signature]) => signature.test(signatureOf(bytes)))?.[1];
  if (packing) throw new TributaryError("invalid-data", `${name} is ${packing}. Give it as plain text, or as gzip.`);
  return bytes;
}

const viewOf = (input: Uint8Array | ArrayBuffer) =>
  ArrayBuffer.isView(input) ? new Uint8Array(input.buffer, input.byteOffset, input.byteLength) : new Uint8Array(input);

async function readBlob(blob: Blob, name: string): Promise<Uint8Array> {
  try {
    return new Uint8Array(await blob.arrayBuffer());
  } catch (cause) {
    throw new TributaryError("invalid-data", `${name} cannot be read: ${messageOf(cause)}`, { cause });
  }
}

async function gunzip(bytes: Uint8Array, name: string, limit: number): Promise<Uint8Array> {
  const reader = inSlices(bytes).pipeThrough(new DecompressionStream("gzip")).getReader();
  const damaged = (cause: unknown): never => {
    throw new TributaryError("invalid-data", `${name} is a gzip file that is damaged or cut short.`, { cause });
  };
  const chunks: BlobPart[] = [];
  for (let size = 0; ; ) {
    const { done, value } = await reader.read().catch(damaged);
    if (done) return readBlob(new Blob(chunks), name);
    size += value.length;
    if (size > limit) {
      await reader.cancel();
      throw tooLarge(name, limit);
    }
    chunks.push(value);
  }
}

/** A browser unpacks each piece whole before the limit can be checked, so the pieces are small. */
function inSlices(bytes: Uint8Array): ReadableStream<BufferSource> {
  let offset = 0;
  return new ReadableStream({
    pull(controller) {
      if (offset >= bytes.length) return controller.close();
      controller.enqueue(bytes.slice(offset, offset + 16_384));
      offset += 16_384;
    },
  });
}
