// Comunica's query context, as our options.
import { invalidOption, kindOf, TributaryError } from "../errors.js";
import { checkData, type DataItem } from "../input/data.js";
import { isQuads, type Quads } from "../input/quads.js";
import type { EndpointSettings, QueryOptions } from "../options.js";

export type QuerySource =
  string | URL | Quads | { type?: string; value: string | URL | Quads; mediaType?: string; baseIRI?: string };

export interface QueryContext extends Omit<QueryOptions, "sources"> {
  sources?: readonly QuerySource[];
  /** The same as `partial`. */
  lenient?: boolean;
  /** The same as `signal`. */
  httpAbortSignal?: AbortSignal;
  /** "user:password". This and the next two apply to the URLs in `sources`. */
  httpAuth?: string;
  httpIncludeCredentials?: boolean;
  httpTimeout?: number;
  /** RDF/JS lets a context hold any key. One that could change the answer, and is not supported, is refused. */
  [key: string]: unknown;
}

/** Settings that cannot change an answer, and that this engine has no use for. */
const IGNORED = /^(log|noCache|readOnly|recoverBrokenLinks|httpCache|httpBodyTimeout|httpRetry\w+)$/;
const URL_TYPES = [undefined, "auto", "sparql", "file", "hypermedia"];

export function toQueryOptions(context: QueryContext): QueryOptions {
  const { sources = [], lenient, httpAbortSignal, httpAuth, httpIncludeCredentials, httpTimeout, ...rest } = context;
  if (!Array.isArray(sources)) throw invalidOption(`The option "sources" must be a list, not ${kindOf(sources)}.`);
  const options: QueryOptions = Object.fromEntries(Object.entries(rest).filter(([key]) => !IGNORED.test(key)));

  const read = sources.map(readSource);
  const given = checkData(options.data).map((item) => ("dataset" in item ? item.dataset : item));
  const urls = read.filter((source) => typeof source === "string");
  const endpoints = { ...options.endpoints };
  if (httpAuth || httpIncludeCredentials || httpTimeout !== undefined) {
    for (const url of urls) endpoints[url] = withHttpSettings(endpoints[url] ?? {}, context);
  }
  return {
    partial: lenient,
    signal: httpAbortSignal,
    ...options,
    sources: urls,
    data: [...given, ...read.filter((source) => typeof source !== "string")],
    endpoints,
  };
}

function withHttpSettings(own: EndpointSettings, context: QueryContext): EndpointSettings {
  const { httpAuth, httpIncludeCredentials, httpTimeout } = context;
  const headers = new Headers(own.headers);
  if (httpAuth && !headers.has("authorization")) headers.set("authorization", `Basic ${base64(httpAuth)}`);
  return { credentials: httpIncludeCredentials ? "include" : undefined, timeoutMs: httpTimeout, ...own, headers };
}

const base64 = (text: string) => btoa(String.fromCharCode(...new TextEncoder().encode(text)));

/** A URL, or local data. */
function readSource(source: QuerySource, index: number): string | DataItem {
  const name = `sources[${index}]`;
  if (typeof source === "string" || source instanceof URL) return String(source);
  if (isQuads(source)) return { quads: source, name };
  if (source?.value === undefined) {
    throw invalidOption(`${name} must be a URL, an RDF/JS source or { type, value }, not ${kindOf(source)}.`);
  }

  const { type, value, mediaType, baseIRI } = source;
  if ("context" in source && source.context) {
    throw invalidOption(`${name} has a context of its own. Give its settings in the option "endpoints" instead.`);
  }
  if (type === "serialized") return { text: value as string, format: mediaType, baseIRI, name };
  if (type === "rdfjs" || type === "rdfjsSource" || URL_TYPES.includes(type)) return readSource(value, index);
  throw new TributaryError(
    "unsupported",
    `${name} has the type "${type}". A source is a SPARQL endpoint, an RDF document, serialized RDF or an RDF/JS source.`,
  );
}
