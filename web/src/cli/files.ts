import { readdir, readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { messageOf, TributaryError } from "../errors.js";
import { decodeText } from "../input/text.js";

export interface QueryFile {
  name: string;
  text: string;
}

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  ENOSPC: "there is no space left on the device",
  EFBIG: "the file is larger than is allowed",
};
const QUERY_EXTENSION = /\.(rq|sparql)(\.gz)?$/i;

export const nameOf = (path: string) => (path === "-" ? "<stdin>" : path);

export const reasonOf = (cause: unknown) => REASONS[(cause as NodeJS.ErrnoException).code ?? ""] ?? messageOf(cause);

function unreadable(path: string, cause: unknown): TributaryError {
  const advice = /^https?:/i.test(path) ? " Give a URL with --source." : "";
  return new TributaryError("invalid-data", `Cannot read ${nameOf(path)}: ${reasonOf(cause)}.${advice}`, { cause });
}

export function readInput(path: string): Promise<Uint8Array> {
  return (path === "-" ? buffer(process.stdin) : readFile(path)).catch((error) =>
    Promise.reject(unreadable(path, error)),
  );
}

export async function packageVersion(): Promise<string> {
  return JSON.parse(await readFile(new URL("../../../package.json", import.meta.url), "utf8")).version;
}

export async function readQuery(path: string, encoding: string | undefined): Promise<QueryFile> {
  const name = nameOf(path);
  return { name, text: await decodeText(await readInput(path), name, { encoding }) };
}

/** The query files under a folder. Any other path stands for itself. */
export async function queryFilesAt(path: string): Promise<string[]> {
  const isFolder = path !== "-" && (await stat(path).catch(() => undefined))?.isDirectory();
  if (!isFolder) return [path];
  const files = await filesUnder(path).catch((error) => Promise.reject(unreadable(path, error)));
  if (files.length === 0) throw new TributaryError("invalid-data", `${path} holds no .rq or .sparql file.`);
  return files.sort();
}

async function filesUnder(folder: string): Promise<string[]> {
  const files: string[][] = [];
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    if (entry.name.startsWith(".") || entry.name === "node_modules") continue;
    const path = join(folder, entry.name);
    if (entry.isDirectory()) files.push(await filesUnder(path));
    else if (QUERY_EXTENSION.test(entry.name)) files.push([path]);
  }
  return files.flat();
}
