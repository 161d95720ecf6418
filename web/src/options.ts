// The public options, and the part of them that the core takes. The core checks the values that it gets.
import type * as RDF from "@rdfjs/types";
import { invalidOption, kindOf, messageOf, refuseUnknownKeys } from "./errors.js";
import type * as Core from "./generated/core.js";
import { OPTION_NAMES } from "./generated/options.js";
import type { Data } from "./input/data.js";
import { termToText } from "./rdf/syntax.js";

/** The options that are plain data, and so can be stored or posted to a worker. */
export type Options = Omit<Core.Options, "functions" | "initialBindings" | "knownSources">;

type HeaderValues = Record<string, string> | Headers;

/** Is called as a query starts and before each request. After a 401 it is called with `isRetry`, for one more try. */
export type HeadersFunction = (context: { isRetry: boolean }) => HeaderValues | PromiseLike<HeaderValues>;

/** `EndpointOptions`, which may also hold a URL, a Headers object or a function that gives headers. */
export interface EndpointSettings extends Omit<Core.EndpointOptions, "url" | "headers"> {
  /** Where requests really go: a mirror or a proxy. */
  url?: string | URL;
  /** Sent to this endpoint and no other. */
  headers?: HeaderValues | HeadersFunction;
}

/** `isPrivate` is true where the default rule would refuse: a public endpoint's reply names a private address. */
export type AllowFunction = (endpoint: string, context: { isPrivate: boolean }) => boolean | Promise<boolean>;

/** Undefined, a throw or a rejection is an error in the expression. */
export type ExtensionFunction = (args: RDF.Term[]) => RDF.Term | undefined | PromiseLike<RDF.Term | undefined>;

export type InitialBindings =
  Iterable<readonly [RDF.Variable | string, RDF.Term]> | Record<string, RDF.Term | undefined>;

/** An address, with what is there if that should not be found out. */
export type Source = string | URL | { url: string | URL; type?: Core.SourceType };

export interface QueryOptions extends Omit<Options, "sources" | "endpoints"> {
  /** Local RDF, which answers the patterns outside SERVICE together with `sources`. */
  data?: Data;
  /** Endpoints, RDF documents or fragments servers that answer the patterns outside SERVICE. */
  sources?: readonly Source[];
  /** Settings by endpoint IRI. */
  endpoints?: Record<string, EndpointSettings>;
  /** Values for variables of the query. */
  initialBindings?: InitialBindings;
  /** Functions by IRI, for the calls outside SERVICE. */
  functions?: Record<string, ExtensionFunction>;
  /** Remembers between queries which source holds which pattern. Clear it when their data changes. */
  sourceMemory?: Map<string, boolean>;
  /** Which endpoints `SERVICE ?variable` may reach: all, none, these IRIs and origins, or as a function decides. */
  allow?: boolean | readonly (string | URL)[] | AllowFunction;
  fetch?: typeof fetch;
  signal?: AbortSignal;
  onEvent?: (event: Core.RunEvent) => void;
}

const isFunction = (value: unknown) => typeof value === "function";
const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;
const isRecord = (value: unknown) => isObject(value) && !(Symbol.iterator in value);
const isUrl = (value: unknown): value is string | URL => typeof value === "string" || value instanceof URL;
const isUrlList = (value: unknown) => Array.isArray(value) && value.every(isUrl);
const isSource = (value: unknown) =>
  isUrl(value) ||
  (isObject(value) &&
    "url" in value &&
    isUrl(value.url) &&
    Object.keys(value).every((key) => key === "url" || key === "type"));

type Check = [isValid: (value: unknown) => boolean, expected: string];

type OwnName = Exclude<keyof QueryOptions, keyof Options>;

/** The package's own options, with null for one that is checked where it is used, and those that it converts. */
const CHECKS: Record<OwnName, Check | null> & { [Name in keyof Options]?: Check } = {
  data: null,
  sources: [(value) => Array.isArray(value) && value.every(isSource), "a list of URLs, or of { url, type }"],
  endpoints: [(value) => isRecord(value) && Object.values(value as object).every(isRecord), "{ [iri]: { …settings } }"],
  limits: [isRecord, "an object"],
  prefixes: [isRecord, "{ [prefix]: namespace }"],
  initialBindings: [isObject, "RDF/JS Bindings, a Map or an object of terms"],
  functions: [(value) => isRecord(value) && Object.values(value as object).every(isFunction), "{ [iri]: function }"],
  sourceMemory: [(value) => value instanceof Map, "a Map"],
  allow: [
    (value) => typeof value === "boolean" || isFunction(value) || isUrlList(value),
    "a boolean, a list of URLs or a function",
  ],
  fetch: [isFunction, "a function"],
  signal: [(value) => isFunction((value as AbortSignal).addEventListener), "an AbortSignal"],
  onEvent: [isFunction, "a function"],
};

// A program sets `knownSources` through `sourceMemory`.
const NAMES = [...new Set([...Object.keys(CHECKS), ...OPTION_NAMES])].filter((name) => name !== "knownSources");

function check(query: unknown, options: QueryOptions): void {
  if (typeof query !== "string") throw invalidOption(`The query must be a string, not ${kindOf(query)}.`);
  if (!isRecord(options)) throw invalidOption(`The options must be an object, not ${kindOf(options)}.`);
  if ("cache" in options && options.cache !== undefined)
    throw invalidOption("A cache is shared by many queries, so give it to the constructor: new Federator({ cache }).");
  refuseUnknownKeys(options, NAMES, "option");
  for (const [name, value] of Object.entries(options)) {
    const [isValid, expected] = (value != null && CHECKS[name as keyof QueryOptions]) || [];
    if (isValid?.(value) === false) throw invalidOption(`The option "${name}" must be ${expected}.`);
  }
}

/** Checks a call's arguments, and gives the options as plain data for the core. */
export function toCoreOptions(query: string, options: QueryOptions): Core.Options {
  check(query, options);
  const { sources, limits, language } = options;
  const endpoints = new Map(
    Object.entries(options.endpoints ?? {}).map(([iri, each]) => [iri, toCoreEndpoint(iri, each)]),
  );
  const urls = sources?.map((source) => {
    const { url, type } = isUrl(source) ? { url: source, type: undefined } : source;
    if (type != null) endpoints.set(String(url), { ...endpoints.get(String(url)), type });
    return String(url);
  });
  return withoutGaps({
    ...Object.fromEntries(OPTION_NAMES.map((name) => [name, options[name as keyof QueryOptions]])),
    sources: urls,
    endpoints: Object.fromEntries(endpoints),
    limits: limits && withoutGaps(limits),
    language: language ?? userLanguage(),
    initialBindings: options.initialBindings && bindingsToText(options.initialBindings),
    functions: options.functions && Object.keys(options.functions),
    knownSources: options.sourceMemory && Object.fromEntries(options.sourceMemory),
  });
}

/** An option replaces its default. But endpoints' settings, prefixes, limits and functions do so one by one. */
export function withDefaults(query: string, options: QueryOptions, defaults: QueryOptions): QueryOptions {
  check(query, options);
  const over = <T extends object>(own: T | undefined, given: T | undefined) => ({
    ...given,
    ...withoutGaps(own ?? {}),
  });
  const endpoints = Object.entries(options.endpoints ?? {}).map(([iri, own]) => {
    const given = defaults.endpoints?.[iri];
    // Headers and cookies were given for the default address, and must not follow the requests to another.
    const isMoved = own.url != null && String(own.url) !== String(given?.url ?? iri);
    return [iri, over(own, isMoved ? { ...given, headers: undefined, credentials: undefined } : given)];
  });
  return {
    ...over(options, defaults),
    endpoints: { ...defaults.endpoints, ...Object.fromEntries(endpoints) },
    prefixes: over(options.prefixes, defaults.prefixes) as QueryOptions["prefixes"],
    limits: over(options.limits, defaults.limits),
    functions: over(options.functions, defaults.functions) as QueryOptions["functions"],
  };
}

/** In a browser, the reader's language without its region, as Wikidata tags most labels. */
const userLanguage = () => ("origin" in globalThis ? globalThis.navigator?.language?.split("-")[0] : undefined);

export const withoutGaps = <T extends object>(object: T) =>
  Object.fromEntries(Object.entries(object).filter(([, value]) => value != null)) as T;

/** The header that the core gets for those of a function. See core/header-functions.ts. */
export const STAND_IN = "tributary-headers";

export const headerFunctionsOf = ({ endpoints }: QueryOptions) =>
  Object.entries(endpoints ?? {}).flatMap(([iri, { headers }]) =>
    typeof headers === "function" ? [[iri, headers] as const] : [],
  );

function toCoreEndpoint(iri: string, { url, headers: own, ...rest }: EndpointSettings): Core.EndpointOptions {
  const given = typeof own === "function" ? { [STAND_IN]: "" } : own;
  const headers = isObject(given) && Symbol.iterator in given ? Object.fromEntries(given) : given;
  // Most often an environment variable that is not set. A request without the header could get other rows.
  const [unset] = Object.entries(headers ?? {}).find(([, value]) => value == null) ?? [];
  if (unset !== undefined) throw invalidOption(`The header "${unset}" for ${iri} has no value.`);
  return withoutGaps({ ...rest, url: url instanceof URL ? url.href : url, headers });
}

function bindingsToText(bindings: InitialBindings): Record<string, string> {
  const entries = Symbol.iterator in bindings ? [...bindings] : Object.entries(bindings);
  return Object.fromEntries(
    entries.flatMap(([variable, term]) => {
      const name = (typeof variable === "string" ? variable : variable.value).replace(/^[?$]/, "");
      try {
        return term === undefined ? [] : [[name, termToText(term)]];
      } catch (error) {
        throw invalidOption(`The initial binding of ?${name} is not valid: ${messageOf(error)}.`);
      }
    }),
  );
}
