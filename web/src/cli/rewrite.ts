// Replaces a file's text. Whatever happens, the file holds either all of the old text or all of the new.
import { randomUUID } from "node:crypto";
import { access, constants, open, readFile, realpath, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { TributaryError } from "../errors.js";
import { reasonOf } from "./files.js";

type Encode = (text: string) => Buffer;

const CHARSETS: Encode[] = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(text, "utf16le"),
  (text) => Buffer.from(text, "utf16le").swap16(),
];

/** Each way to save text that can be written again: a character set, a byte-order mark or none, and a line end. */
const WAYS_TO_SAVE = CHARSETS.flatMap((encode) =>
  ["", "\uFEFF"].flatMap((mark) =>
    ["\n", "\r\n", "\r"].map(
      (end): Encode =>
        (text) =>
          encode(mark + text.replaceAll("\n", end)),
    ),
  ),
);

/** Saves the new text in the way that gives the old bytes for the old text. */
export async function rewrite(path: string, old: { bytes: Uint8Array; text: string }, text: string): Promise<void> {
  try {
    const encode = WAYS_TO_SAVE.find((way) => way(old.text).equals(old.bytes));
    if (!encode) throw new Error("it is compressed or in a legacy encoding; save it as UTF-8 first");
    await replace(await realpath(path), old.bytes, encode(text));
  } catch (cause) {
    throw new TributaryError("invalid-data", `Cannot write ${path}, which is unchanged: ${reasonOf(cause)}.`, {
      cause,
    });
  }
}

async function replace(path: string, expected: Uint8Array, bytes: Uint8Array): Promise<void> {
  const status = await stat(path);
  if (!status.isFile()) throw new Error("it is not an ordinary file");
  await access(path, constants.W_OK);
  const draftPath = join(dirname(path), `.${basename(path).slice(0, 50)}.${randomUUID()}`);
  const draft = await open(draftPath, "wx", 0o600);
  try {
    await draft.writeFile(bytes);
    // Only the owner's own groups, or root, may do this; otherwise the file becomes the writer's.
    await draft.chown(status.uid, status.gid).catch(() => {});
    await draft.chmod(status.mode);
    await draft.sync();
    await draft.close();
    if (!(await readFile(path)).equals(expected)) throw new Error("something else has just saved it");
    await rename(draftPath, path);
  } finally {
    await draft.close();
    await rm(draftPath, { force: true });
  }
}
