// The files that --data names, and the flags that say how to read them.
import { readFile, realpath, stat } from "node:fs/promises";
import { dirname, join, relative, sep } from "node:path";
import { pathToFileURL } from "node:url";
import type { DataFile, Settings } from "../config/settings.js";
import { delimiterOf } from "../config/values.js";
import { invalidOption, refuseUnknownKeys } from "../errors.js";
import type { DataDetails, DataItem } from "../input/data.js";
import { type Arguments, nameAndValue, oneOf } from "./arguments.js";
import { nameOf, readInput, reasonOf } from "./files.js";
import { tellProblem } from "./problems.js";

const OUTSIDE = "it lies outside the data file's folder";

function rowCount(flag: string, text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw invalidOption(`--${flag} needs a whole number, not "${text}".`);
}

/** What --read can set, and how it reads each value. */
const DETAILS = {
  lenient: (text) => oneOf("read lenient", text, ["true", "false"]) === "true",
  delimiter: delimiterOf,
  skipRows: (text) => rowCount("read skipRows", text),
  encoding: String,
  baseIRI: String,
  format: String,
  graph: String,
} satisfies { [Name in keyof DataDetails]: (text: string) => DataDetails[Name] };

export const READ_NAMES = Object.keys(DETAILS);

/** How to read every file. */
export function readingFlags({ flags }: Arguments) {
  const { encoding, lenient, delimiter, "skip-rows": skipRows } = flags;
  return {
    encoding,
    lenient,
    delimiter: delimiter && delimiterOf(delimiter),
    skipRows: skipRows === undefined ? undefined : rowCount("skip-rows", skipRows),
  };
}

/** A --read belongs to the --data before it, and overrules the flags that hold for every file. */
export function dataFlags(args: Arguments): DataFile[] | undefined {
  const files: DataFile[] = [];
  for (const { flag, value } of args.inOrder) {
    if (flag === "data") files.push({ path: value });
    if (flag !== "read") continue;
    const file = files.at(-1);
    if (!file) throw invalidOption("--read is for one file. Put --data FILE before it.");
    const [name, text] = nameAndValue(flag, value);
    refuseUnknownKeys({ [name]: text }, READ_NAMES, "option of --read");
    Object.assign(file, { [name]: DETAILS[name as keyof typeof DETAILS](text) });
  }
  return files.length > 0 ? files : undefined;
}

/** Hears of each file that is read as data: with how it is read, or as the JSON-LD context of another. */
export type OnRead = (file: DataFile & { isContext?: true }, bytes: Uint8Array) => void;

export async function readData(settings: Settings, onRead?: OnRead): Promise<DataItem[]> {
  const { data = [], encoding, baseIRI, lenient, delimiter, skipRows } = settings;
  const items: DataItem[] = [];
  for (const file of data)
    items.push(await readItem({ encoding, baseIRI, lenient, delimiter, skipRows, ...file }, onRead));
  return items;
}

async function readItem({ path, ...details }: DataFile, onRead?: OnRead): Promise<DataItem> {
  const bytes = await readInput(path);
  onRead?.({ path, ...details }, bytes);
  // That is valid RDF, but more often what a failed download leaves.
  if (bytes.length === 0) tellProblem("warning", "empty-file", `${nameOf(path)} is empty.`);
  const item = { bytes, name: nameOf(path), ...details };
  if (path === "-") return item;
  const baseIRI = details.baseIRI ?? pathToFileURL(path).href;
  return { ...item, baseIRI, readContext: (url) => contextBeside(path, baseIRI, url, onRead) };
}

/** A data file may have come from anyone, so it can name only files in its own folder or below. */
async function contextBeside(path: string, baseIRI: string, url: string, onRead?: OnRead) {
  const baseFolder = baseIRI.replace(/[?#].*/, "").replace(/[^/]*$/, "");
  const isFileUrl = /^file:/i.test(url);
  try {
    if (!baseFolder || !url.startsWith(baseFolder)) throw new Error(OUTSIDE);
    const folder = await realpath(dirname(path));
    const file = await realpath(join(folder, decodeURIComponent(url.slice(baseFolder.length).replace(/[?#].*/, ""))));
    if (!file.startsWith(join(folder, sep))) throw new Error(OUTSIDE);
    if (!(await stat(file)).isFile()) throw new Error("it is not a file");
    const bytes = await readFile(file);
    onRead?.({ path: join(dirname(path), relative(folder, file)), isContext: true }, bytes);
    return bytes;
  } catch (error) {
    if (isFileUrl) throw new Error(reasonOf(error));
    return undefined;
  }
}
