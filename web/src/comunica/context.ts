// Comunica's query context, as our options.
import type * as RDF from "@rdfjs/types";
import { invalidOption, kindOf, TributaryError } from "../errors.js";
import type { SourceType } from "../generated/core.js";
import { checkData, type DataItem } from "../input/data.js";
import { Dataset } from "../input/dataset.js";
import { isQuads, type Quads } from "../input/quads.js";
import type { EndpointSettings, QueryOptions, Source } from "../options.js";
import { COMUNICA_PREFIXES } from "./prefixes.js";

export type QuerySource =
  | Source
  | Quads
  | Dataset
  // The wider `value` lets the types of libraries that name all of Comunica's sources accept this engine.
  | { type?: string; value: string | URL | Quads | readonly unknown[]; mediaType?: string; baseIRI?: string };

export interface QueryContext extends Omit<QueryOptions, "sources"> {
  sources?: readonly QuerySource[];
  /** The same as `partial`. */
  lenient?: boolean;
  /** The value of NOW(). */
  queryTimestamp?: Date;
  /** Only the language "sparql" is read. */
  queryFormat?: RDF.QueryFormat;
  /** The same as `functions`. */
  extensionFunctions?: QueryOptions["functions"];
  /** Forgets every fetched document before the query runs. */
  invalidateCache?: boolean;
  /** False is the same as `allow: false`. */
  serviceAllowVariableTargets?: boolean;
  /** The same as `signal`. */
  httpAbortSignal?: AbortSignal;
  /** "user:password". This and the next two apply to the URLs in `sources`. */
  httpAuth?: string;
  httpIncludeCredentials?: boolean;
  httpTimeout?: number;
  /** RDF/JS lets a context hold any key. One that could change the answer, and is not supported, is refused. */
  [key: string]: unknown;
}

/** Settings that cannot change an answer, and that this engine has no use for. LDkit always passes `logQuery`. */
const IGNORED = new Set(
  `log logQuery destination readOnly recoverBrokenLinks httpCache httpBodyTimeout functionArgumentsCache
  queryTimestampHighResolution distinctConstruct`.split(/\s+/),
);
/** Settings that this engine lacks, and that ask for nothing while they are false. */
const SWITCHES = new Set(
  `traverse extensionFunctionsAlwaysPushdown serviceAllowFileTargets parseUnsupportedVersions nonLexicalComparison
  fullTermComparison`.split(/\s+/),
);
/** Read in this folder, and not passed on. */
const TRANSLATED = new Set(
  `sources lenient queryTimestamp queryFormat extensionFunctions invalidateCache noCache serviceAllowVariableTargets
  httpAbortSignal httpAuth httpIncludeCredentials httpTimeout`.split(/\s+/),
);
/** Comunica's types of source that say what is at an address. A brTPF server also answers plain fragments. */
const SOURCE_TYPES = new Map<unknown, SourceType>([
  ["sparql", "sparql"],
  ["file", "file"],
  ["qpf", "fragments"],
  ["brtpf", "fragments"],
]);
/** Those that leave it to the value. */
const OPEN_TYPES = [undefined, "auto", "hypermedia", "rdfjs", "rdfjsSource"];

type Address = { url: string; type?: SourceType };

const isAddress = (source: Address | DataItem): source is Address => "url" in source;

const isOption = ([key, value]: [string, unknown]) =>
  !(IGNORED.has(key) || TRANSLATED.has(key) || key.startsWith("httpRetry") || (SWITCHES.has(key) && value === false));

export function toQueryOptions(context: QueryContext): QueryOptions {
  const { sources = [], queryFormat, httpAuth, httpIncludeCredentials, httpTimeout } = context;
  if (!Array.isArray(sources)) throw invalidOption(`The option "sources" must be a list, not ${kindOf(sources)}.`);
  if (queryFormat && String(queryFormat.language).toLowerCase() !== "sparql") {
    throw new TributaryError("unsupported", `The language in "queryFormat" must be "sparql".`);
  }
  const options: QueryOptions = Object.fromEntries(Object.entries(context).filter(isOption));

  const read = sources.map(readSource);
  const given = checkData(options.data).map((item) => ("dataset" in item ? item.dataset : item));
  const addresses = read.filter(isAddress);
  const endpoints = { ...options.endpoints };
  if (httpAuth || httpIncludeCredentials || httpTimeout !== undefined) {
    for (const { url } of addresses) endpoints[url] = withHttpSettings(endpoints[url] ?? {}, context);
  }
  return {
    partial: context.lenient,
    signal: context.httpAbortSignal,
    functions: context.extensionFunctions,
    allow: context.serviceAllowVariableTargets === false ? false : undefined,
    ...options,
    prefixes: { ...COMUNICA_PREFIXES, ...options.prefixes },
    sources: addresses,
    data: [...given, ...read.filter((source): source is DataItem => !isAddress(source))],
    endpoints,
  };
}

function withHttpSettings(own: EndpointSettings, context: QueryContext): EndpointSettings {
  const { httpAuth, httpIncludeCredentials, httpTimeout } = context;
  const withLogin = (given: HeadersInit | undefined) => {
    const headers = new Headers(given);
    if (httpAuth && !headers.has("authorization")) headers.set("authorization", `Basic ${base64(httpAuth)}`);
    return headers;
  };
  const given = own.headers;
  const headers: EndpointSettings["headers"] =
    typeof given === "function" ? async (call) => withLogin(await given(call)) : withLogin(given);
  return { credentials: httpIncludeCredentials ? "include" : undefined, timeoutMs: httpTimeout, ...own, headers };
}

const base64 = (text: string) => btoa(String.fromCharCode(...new TextEncoder().encode(text)));

function readSource(source: QuerySource, index: number): Address | DataItem {
  const name = `sources[${index}]`;
  if (typeof source === "string" || source instanceof URL) return { url: String(source) };
  if (source instanceof Dataset) return source;
  if (isQuads(source)) return { quads: source, name };
  if (typeof source !== "object" || source === null || !("value" in source || "url" in source)) {
    throw invalidOption(`${name} must be a URL, an RDF/JS source or { type, value }, not ${kindOf(source)}.`);
  }
  if (!("value" in source)) return source as Address;

  const { type, value, mediaType, baseIRI } = source;
  if ("context" in source && source.context) {
    throw invalidOption(`${name} has a context of its own. Give its settings in the option "endpoints" instead.`);
  }
  if (type === "serialized") return { text: value as string, format: mediaType, baseIRI, name };
  if (!SOURCE_TYPES.has(type) && !OPEN_TYPES.includes(type)) {
    const choices = [...SOURCE_TYPES.keys(), "hypermedia", "rdfjs", "serialized"].join(", ");
    throw new TributaryError("unsupported", `${name} has the type "${type}". The choices are ${choices}.`);
  }
  const read = readSource(value as QuerySource, index);
  return isAddress(read) ? { ...read, type: SOURCE_TYPES.get(type) } : read;
}
