// The `data` option: its forms, and loading them into a run.
import type * as RDF from "@rdfjs/types";
import type { TakesData } from "../core/glue.js";
import { invalidOption, kindOf, refuseUnknownKeys } from "../errors.js";
import { type Bytes, isBytes } from "./bytes.js";
import { Dataset } from "./dataset.js";
import { detectFormat } from "./format.js";
import { isQuad, isQuads, type Quads, readQuads } from "./quads.js";
import { decodeText, XML_ENCODING } from "./text.js";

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
}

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

const CONTENTS = {
  text: { is: (value: unknown) => typeof value === "string", expected: "a string" },
  bytes: { is: isBytes, expected: "a Uint8Array or an ArrayBuffer" },
  file: { is: isBytes, expected: "a File or a Blob (in Node, read the path and pass `bytes`)" },
  quads: { is: isQuads, expected: "an iterable, stream or source of RDF/JS quads" },
};
const CONTENT_KEYS = Object.keys(CONTENTS) as (keyof typeof CONTENTS)[];
const DETAIL_KEYS = ["format", "name", "baseIRI", "graph", "encoding"] as const;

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
    if (typeof fields[name] === "string") return [name, fields[name]];
    throw invalidOption(`${place}.${name} must be a string, not ${kindOf(fields[name])}.`);
  });
  const name = (isBytes(content) && (content as Partial<File>).name) || place;
  return { name, ...Object.fromEntries(details), [key === "file" ? "bytes" : key]: content };
}

/** `withRun` gives access to the run, and throws if that has ended meanwhile. */
export async function loadItem(
  item: LoadedItem,
  maxBytes: number | undefined,
  withRun: (action: (run: TakesData) => void) => void,
): Promise<void> {
  if ("quads" in item) return readQuads(item.quads, item, (nquads) => withRun((run) => run.addQuads(nquads)));

  const { name, encoding, baseIRI, graph } = item;
  const decoded = "text" in item ? item.text : await decodeText(item.bytes, name, { encoding, maxBytes });
  // The core gets UTF-8, whatever the file was in and still declares.
  const text = decoded.replace(/^\uFEFF+/, "").replace(XML_ENCODING, "$1UTF-8");
  const format = item.format ?? detectFormat(text, name);
  withRun((run) => run.addData(new TextEncoder().encode(text), format, name, baseIRI, graph));
}
