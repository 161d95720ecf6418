// A file's bytes, unpacked if they are gzip.
import { loadCore } from "../core/instance.js";
import { messageOf, TributaryError } from "../errors.js";

export type Bytes = Uint8Array | ArrayBuffer | Blob;

/** Just under the longest string that JavaScript engines hold. */
const MAX_FILE_BYTES = 500_000_000;

const OTHER_PACKINGS: [RegExp, string][] = [
  [/^504b0304/, "a zip archive or an office document"],
  [/^d0cf11e0/, "an office document"],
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

export async function readBytes(input: Bytes, name: string, maxBytes = MAX_FILE_BYTES): Promise<Uint8Array> {
  const limit = Math.min(maxBytes, MAX_FILE_BYTES);
  if ((isBlob(input) ? input.size : input.byteLength) > limit) {
    throw new TributaryError("limit-exceeded", `${name} holds more than ${limit} bytes, the limit for one file.`);
  }
  const given = isBlob(input) ? await readBlob(input, name) : viewOf(input);
  if (given.length < 2 && /\.gz$/i.test(name)) {
    throw new TributaryError("invalid-data", `${name} is a gzip file that is damaged or cut short.`);
  }
  const isGzip = signatureOf(given).startsWith("1f8b");
  const bytes = isGzip ? (await loadCore("documents")).call((core) => core.gunzip(given, name, limit)) : given;

  const packing = OTHER_PACKINGS.find(([signature]) => signature.test(signatureOf(bytes)))?.[1];
  if (!packing) return bytes;
  const advice = "Give it as plain text or as gzip, and save a spreadsheet as CSV.";
  throw new TributaryError("invalid-data", `${name} is ${packing}. ${advice}`);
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
