// The files that --data names, and the flags that say how to read them.
import { readFile, realpath, stat } from "node:fs/promises";
import { dirname, join, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { invalidOption } from "../errors.js";
import type { EndpointOptions } from "../generated/core.js";
import type { DataItem } from "../input/data.js";
import type { Arguments } from "./arguments.js";
import { nameOf, readInput, reasonOf } from "./files.js";
import { tellProblem } from "./problems.js";

const OUTSIDE = "it lies outside the data file's folder";

function readingFlags({ flags }: Arguments) {
  const { lenient, delimiter, "skip-rows": skipRows } = flags;
  if (skipRows !== undefined && !/^\d{1,9}$/.test(skipRows)) {
    throw invalidOption(`--skip-rows needs a whole number, not "${skipRows}".`);
  }
  return {
    lenient,
    delimiter: delimiter?.replace(/^(tab|\\t)$/i, "\t"),
    skipRows: skipRows === undefined ? undefined : Number(skipRows),
  };
}

/** They hold for the documents that the command line names by URL too. */
export function withReadingFlags(endpoints: Record<string, EndpointOptions>, args: Arguments) {
  const reading = readingFlags(args);
  if (Object.values(reading).every((value) => value === undefined)) return endpoints;
  const urls = [...Object.keys(endpoints), ...(args.flags.source ?? [])];
  return Object.fromEntries(urls.map((url) => [url, { ...endpoints[url], ...reading }]));
}

export async function readData(path: string, args: Arguments): Promise<DataItem> {
  const bytes = await readInput(path);
  // That is valid RDF, but more often what a failed download leaves.
  if (bytes.length === 0) tellProblem("warning", "empty-file", `${nameOf(path)} is empty.`);
  const item = { bytes, name: nameOf(path), encoding: args.flags.encoding, ...readingFlags(args) };
  if (path === "-") return { ...item, baseIRI: args.flags.base };
  const baseIRI = args.flags.base ?? pathToFileURL(path).href;
  return { ...item, baseIRI, readContext: (url) => contextBeside(path, baseIRI, url) };
}

/** A data file may have come from anyone, so it can name only files in its own folder or below. */
async function contextBeside(path: string, baseIRI: string, url: string): Promise<Uint8Array | undefined> {
  const baseFolder = baseIRI.replace(/[?#].*/, "").replace(/[^/]*$/, "");
  const isFileUrl = /^file:/i.test(url);
  try {
    if (!baseFolder || !url.startsWith(baseFolder)) throw new Error(OUTSIDE);
    const folder = await realpath(dirname(path));
    const file = await realpath(join(folder, decodeURIComponent(url.slice(baseFolder.length).replace(/[?#].*/, ""))));
    if (!file.startsWith(join(folder, sep))) throw new Error(OUTSIDE);
    if (!(await stat(file)).isFile()) throw new Error("it is not a file");
    return await readFile(file);
  } catch (error) {
    if (isFileUrl) throw new Error(reasonOf(error));
    return undefined;
  }
}
