// The `data` option: its forms, and loading them into a run.
import type * as RDF from "@rdfjs/types";
import type { TakesData } from "../core/glue.js";
import { fromCoreError } from "../core/instance.js";
import { invalidOption, kindOf, refuseUnknownKeys } from "../errors.js";
import { type Bytes, isBytes, readBytes } from "./bytes.js";
import { Dataset } from "./dataset.js";
import { detectFormat, isTable } from "./format.js";
import { isQuad, isQuads, type Quads, readQuads } from "./quads.js";
import { markedEncoding, textOf, XML_ENCODING } from "./text.js";

export interface DataDetails {
  /** A media type or an extension. By default it is found from the content and the name. */
  format?: string;
  /** What messages call it. A File's own name by default. */
  name?: string;
  baseIRI?: string;
  /** The named graph that its default graph goes into. */
  graph?: string | RDF.NamedNode;
  /** For bytes in a legacy encoding, such as "windows-1252". */
  encoding?: string;
  /** Keeps malformed IRIs and language tags, with a warning. */
  lenient?: boolean;
  /** What separates a table's cells. By default it is found from the content. */
  delimiter?: string;
  /** How many lines lie above a table's header. By default that is found from the content. */
  skipRows?: number;
  /** Gives the JSON-LD context at a URL, or undefined to have it fetched. */
  readContext?: (url: string) => ContextContent | Promise<ContextContent>;
}

type ContextContent = string | Bytes | undefined;

type Content = { text: string } | { bytes: Bytes } | { file: Blob } | { quads: Quads };

export type DataItem = (Content & DataDetails) | Bytes | Quads | Dataset;
export type Data = DataItem | readonly DataItem[];

/** An item in one form, checked but not yet read. */
export type CheckedItem = LoadedItem | { dataset: Dataset; name: string };

/** One that can be loaded into a run. */
export type LoadedItem = Omit<DataDetails, "graph"> & { name: string; graph?: string } & Exclude<
    Content,
    { file: Blob }
  >;

const STRING = { is: (value: unknown) => typeof value === "string", expected: "a string" };
const CONTENTS = {
  text: STRING,
  bytes: { is: isBytes, expected: "a Uint8Array or an ArrayBuffer" },
  file: { is: isBytes, expected: "a File or a Blob (in Node, read the path and pass `bytes`)" },
  quads: { is: isQuads, expected: "an iterable, stream or source of RDF/JS quads" },
};
const CONTENT_KEYS = Object.keys(CONTENTS) as (keyof typeof CONTENTS)[];
const DETAILS = {
  format: STRING,
  name: STRING,
  baseIRI: STRING,
  graph: STRING,
  encoding: STRING,
  lenient: { is: (value: unknown) => typeof value === "boolean", expected: "a boolean" },
  delimiter: STRING,
  skipRows: { is: (value: unknown) => Number.isInteger(value) && Number(value) >= 0, expected: "a whole number" },
  readContext: { is: (value: unknown) => typeof value === "function", expected: "a function" },
} satisfies Record<keyof DataDetails, unknown>;
const DETAIL_KEYS = Object.keys(DETAILS) as (keyof typeof DETAILS)[];

export function checkData(data: Data | undefined): CheckedItem[] {
  if (data == null) return [];
  if (!Array.isArray(data) || isQuad(data[0])) return [checkItem(data, "data")];
  return data.map((item, index) => checkItem(item, `data[${index}]`));
}

function checkItem(item: unknown, place: string): CheckedItem {
  if (item instanceof Dataset) return { dataset: item, name: place };
  if (isBytes(item)) return checkItem({ bytes: item }, place);
  if (isQuads(item)) return { quads: item, name: place };
  if (typeof item !== "object" || item === null) {
    throw invalidOption(`${place} must be { text }, { bytes }, a File or RDF/JS quads, not ${kindOf(item)}.`);
  }
  refuseUnknownKeys(item, [...CONTENT_KEYS, ...DETAIL_KEYS], `key of ${place}`);

  const fields: Record<string, unknown> = { ...item };
  if ((fields.graph as RDF.Term | undefined)?.termType === "NamedNode") fields.graph = (fields.graph as RDF.Term).value;
  const [key, ...others] = CONTENT_KEYS.filter((name) => fields[name] !== undefined);
  if (!key || others.length > 0) throw invalidOption(`${place} needs exactly one of ${CONTENT_KEYS.join(", ")}.`);
  const content = fields[key];
  if (!CONTENTS[key].is(content)) {
    throw invalidOption(`${place}.${key} must be ${CONTENTS[key].expected}, not ${kindOf(content)}.`);
  }

  const details = DETAIL_KEYS.filter((name) => fields[name] != null).map((name) => {
    if (DETAILS[name].is(fields[name])) return [name, fields[name]];
    throw invalidOption(`${place}.${name} must be ${DETAILS[name].expected}, not ${kindOf(fields[name])}.`);
  });
  const name = (isBytes(content) && (content as Partial<File>).name) || place;
  return { name, ...Object.fromEntries(details), [key === "file" ? "bytes" : key]: content };
}

/** `withRun` gives access to the run, and throws if that has ended meanwhile. */
export async function loadItem(
  item: LoadedItem,
  maxBytes: number | undefined,
  withRun: <T>(action: (run: TakesData) => T) => T,
): Promise<void> {
  if ("quads" in item) return readQuads(item.quads, item, (nquads) => withRun((run) => run.addQuads(nquads)));

  const { name, baseIRI, graph, lenient, delimiter, skipRows } = item;
  const { bytes, format } = "text" in item ? fromText(item.text, item) : await fromBytes(item.bytes, item, maxBytes);
  const readContext = item.readContext && contextReader(item.readContext);
  const details = { format, name, baseIRI, graph, lenient, delimiter, skipRows, readContext };
  await withRun((run) => run.addData(bytes, details)).catch((error) => Promise.reject(fromCoreError(error)));
}

function fromText(given: string, { name, format }: LoadedItem) {
  // The core gets UTF-8, whatever the file was in and still declares.
  const text = given.replace(/^\uFEFF+/, "").replace(XML_ENCODING, "$1UTF-8");
  return { bytes: new TextEncoder().encode(text), format: format ?? detectFormat(text, name) };
}

async function fromBytes(given: Bytes, item: LoadedItem, maxBytes: number | undefined) {
  const bytes = await readBytes(given, item.name, maxBytes);
  try {
    return fromText(textOf(bytes, item.name, item.encoding), item);
  } catch (error) {
    if (item.encoding || markedEncoding(bytes)) throw error;
    // Spreadsheets save legacy encodings unmarked, and the core's table reader deals with those.
    const format = item.format ?? detectFormat(new TextDecoder().decode(bytes), item.name);
    if (isTable(format)) return { bytes, format };
    throw error;
  }
}

function contextReader(read: NonNullable<DataDetails["readContext"]>) {
  return async (url: string) => {
    // The caller's code never runs inside the core.
    const content = await Promise.resolve(url).then(read);
    if (content == null) return undefined;
    if (typeof content === "string") return new TextEncoder().encode(content);
    if (isBytes(content)) return readBytes(content, url);
    throw invalidOption(`readContext must give text, bytes or undefined, not ${kindOf(content)}.`);
  };
}
