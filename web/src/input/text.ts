// Bytes to text. What a file marks is believed; what it does not mark is never guessed.
import { invalidOption, kindOf, TributaryError } from "../errors.js";
import { type Bytes, isBytes, readBytes, signatureOf } from "./bytes.js";

export interface DecodeOptions {
  /** The encoding of a file that is not Unicode and does not declare one, such as "windows-1252". */
  encoding?: string;
  /** The most bytes that the file may hold once unpacked. Default, and at most, 500 MB. */
  maxBytes?: number;
}

/** Byte-order marks, then the zero bytes that give away a file that starts with ASCII. */
const UNICODE_SIGNATURES: [RegExp, string][] = [
  [/^(fffe0000|0000feff|..000000|000000)/, "utf-32"],
  [/^efbbbf/, "utf-8"],
  [/^(fffe|..00)/, "utf-16le"],
  [/^(feff|00)/, "utf-16be"],
];

export const XML_ENCODING = /^(<\?xml\s[^>]*?encoding\s*=\s*["'])([\w.:-]+)/;

/** Reads a query or data file as people save it: with a byte-order mark, as UTF-16, with CRLF, or as gzip. */
export async function decodeText(input: Bytes, name?: string, options: DecodeOptions = {}): Promise<string> {
  if (!isBytes(input)) throw invalidOption(`Expected a Uint8Array, an ArrayBuffer or a Blob, not ${kindOf(input)}.`);
  const label = name ?? (input as Partial<File>).name ?? "The file";
  return textOf(await readBytes(input, label, options.maxBytes ?? undefined), label, options.encoding);
}

export const textOf = (bytes: Uint8Array, name: string, encoding: string | undefined) =>
  withUnixLineEnds(decode(bytes, name, encoding));

function decode(bytes: Uint8Array, name: string, fallback: string | undefined): string {
  if (fallback !== undefined && !isKnown(fallback)) throw invalidOption(`"${fallback}" is not a known text encoding.`);
  const marked = markedEncoding(bytes);
  if (marked && !isKnown(marked)) {
    throw new TributaryError("invalid-data", `${name} is in ${marked}, which cannot be read. Save it as UTF-8.`);
  }
  const encoding = marked ?? fallback ?? "utf-8";
  // One setting may cover many files, and legacy text is as good as never valid UTF-8 by chance.
  const text = (marked || !fallback ? undefined : tryDecode(bytes, "utf-8")) ?? tryDecode(bytes, encoding);
  if (text !== undefined) return text;

  if (endsInsideCharacter(bytes, encoding)) {
    const message = `${name} is cut short, or is not ${encoding.toUpperCase()} text: it ends in the middle of a character.`;
    throw new TributaryError("invalid-data", message);
  }
  const advice = marked
    ? "The file is damaged, or marked with the wrong encoding."
    : "Save it as UTF-8, or name its encoding (such as windows-1252).";
  const place = firstBadPlace(bytes, encoding);
  throw new TributaryError("invalid-data", `${name}, ${place}: this is not ${encoding.toUpperCase()} text. ${advice}`);
}

export function markedEncoding(bytes: Uint8Array): string | undefined {
  const signature = signatureOf(bytes);
  const unicode = UNICODE_SIGNATURES.find(([pattern]) => pattern.test(signature))?.[1];
  if (unicode) return unicode;
  const declared = XML_ENCODING.exec(new TextDecoder().decode(bytes.subarray(0, 200)))?.[2];
  // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
  return declared && !/^utf/i.test(declared) ? declared : undefined;
}

function isKnown(encoding: string): boolean {
  try {
    return Boolean(new TextDecoder(encoding));
  } catch {
    return false;
  }
}

function tryDecode(bytes: Uint8Array, encoding: string): string | undefined {
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    if (decoder.encoding === "utf-8") return decoder.decode(bytes);
    // Unless it is streaming, Node reads windows-1252 as Latin-1, and loses € and the curly quotes.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}

function endsInsideCharacter(bytes: Uint8Array, encoding: string): boolean {
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream: true });
    return true;
  } catch {
    return false;
  }
}

/** A strict decoder does not say where it failed, but a lenient one leaves a mark there. */
function firstBadPlace(bytes: Uint8Array, encoding: string): string {
  const text = new TextDecoder(encoding).decode(bytes);
  const before = text.slice(0, Math.max(text.indexOf("\uFFFD"), 0));
  let line = 1;
  for (let at = before.indexOf("\n"); at >= 0; at = before.indexOf("\n", at + 1)) line++;
  return `line ${line}, column ${before.length - before.lastIndexOf("\n")}`;
}

/** If no line ends in a bare LF, an editor put the CRs there. In a mixed file they may be part of a literal. */
function withUnixLineEnds(text: string): string {
  if (!text.includes("\n")) return text.replaceAll("\r", "\n");
  return /(?<!\r)\n/.test(text) ? text : text.replaceAll("\r\n", "\n");
}
