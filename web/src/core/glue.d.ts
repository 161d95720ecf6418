// The shape of glue.js, which scripts/lib/package.mjs makes from wasm-bindgen's output.
import type { Storage } from "../cache/storage.js";
import type {
  Completions,
  Contents,
  Insertion,
  Lookup,
  NewPattern,
  TermInfo,
  WrittenAddress,
} from "../generated/assist.js";
import type {
  Analysis,
  CacheEntry,
  Diagnosis,
  Options,
  ParsedQuery,
  QueryForm,
  Report,
  RunEvent,
  Warning,
} from "../generated/core.js";
import type { RowBatch } from "../rdf/batch.js";
import type { Part } from "./parts.js";

export interface Host {
  /** Gives a response, or enough of one. */
  fetch: (...request: Parameters<typeof fetch>) => Promise<unknown>;
  /** Gives undefined if the part is loaded already. */
  loadPart?: (part: Part) => Promise<void> | undefined;
  onEvent?: (event: RunEvent) => void;
  allow?: (endpoint: string, isPrivate: boolean) => boolean | Promise<boolean>;
  /** Gives a row with one cell for each row of arguments. */
  call?: (iri: string, calls: RowBatch) => Promise<RowBatch>;
  geometry?: (name: string, texts: string[], calls: Uint32Array) => Promise<Float64Array>;
}

export interface DocumentDetails {
  format: string;
  name: string;
  baseIRI?: string;
  graph?: string;
  lenient?: boolean;
  delimiter?: string;
  skipRows?: number;
  readContext?: (url: string) => Promise<Uint8Array | undefined>;
}

export interface TakesData {
  addData(bytes: Uint8Array, details: DocumentDetails): Promise<void>;
  addQuads(nquads: string): void;
}

export interface LoadedDataset {
  size(): number;
  warnings(): Warning[];
  free(): void;
}

export interface QuadCursor {
  /** A piece of N-Quads, or undefined at the end. */
  next(): Promise<string | undefined>;
  close(): void;
}

export interface Attachments {
  partition(partition: number, hasCache: boolean): Attachments;
  forget(iri?: string): void;
  /** These three need the part "cache". */
  setCache(storage: Storage, maxAgeSeconds: number | undefined, maxBytes: number | undefined): void;
  cacheEntries(): Promise<CacheEntry[]>;
  clearCache(endpoint?: string): Promise<void>;
  addDataset(dataset: LoadedDataset): void;
  /** A pattern's columns are subject, predicate, object and graph. With no graph, `isDefault` tells it from any. */
  addSupplier(name: string, open: (patterns: RowBatch, isDefault: boolean) => QuadCursor): void;
  free(): void;
}

export interface Investigation {
  attach(attachments: Attachments): void;
  run(): Promise<Diagnosis>;
  abort(): void;
  free(): void;
}

export interface Run extends TakesData {
  readonly form: QueryForm;
  readonly variables: string[];
  attach(attachments: Attachments): void;
  takeDataset(): LoadedDataset;
  next(): Promise<RowBatch | undefined>;
  abort(): void;
  report(): Report;
  knownSources(): Record<string, boolean>;
  free(): void;
}

export interface Serialiser {
  push(batch: RowBatch): string;
  finish(): string;
  free(): void;
}

/** What each task of `assist` gives. */
export interface AssistTasks {
  completeSyntax: Completions;
  completeTerm: Completions;
  termAt: TermInfo | null;
  contents: Contents;
  insertPattern: Insertion;
  joinVariables: string[];
  endpointAddresses: WrittenAddress[];
}

export interface AssistRequest extends NewPattern {
  query: string;
  position: number;
  on?: string;
  explicit?: boolean;
  hasData: boolean;
}

export interface Exports {
  /** `recall` gives a lookup's rows, null if it has failed, or undefined if it has not ended. */
  assist<Task extends keyof AssistTasks>(
    task: Task,
    request: AssistRequest,
    options: Options,
    recall: (lookup: Lookup) => RowBatch[] | null | undefined,
  ): AssistTasks[Task];
  parse(query: string, options: Options): ParsedQuery;
  analyse(query: string, options: Options, hasData: boolean): Analysis;
  format(query: string, options: Options): string;
  withDataset(query: string, options: Options, defaultGraphs: string[], namedGraphs: string[]): string;
  withNow(query: string, dateTime: string): string;
  operationOf(text: string): "query" | "update" | undefined;
  gunzip(bytes: Uint8Array, name: string, limit: number): Uint8Array;
  memoryBytes(): number;
  Attachments: new (hasMemory: boolean, hasOwnCache: boolean) => Attachments;
  Run: new (query: string, options: Options, host: Host) => Run;
  Investigation: new (query: string, options: Options, host: Host) => Investigation;
  Serialiser: new (
    format: string,
    form: QueryForm,
    variables: string[],
    prefixes: Record<string, string>,
    spreadsheetSafe: boolean,
  ) => Serialiser;
}

/** The public types lead here, so these do not name `WebAssembly`, which only the DOM library declares. */
export type CompiledModule = object;
export type RawExports = Record<string, unknown>;

/**
 * Makes an instance with a memory of its own. Every call into it goes through what `guard` returns, and it uses the
 * `setTimeout` and `clearTimeout` of `timeouts`.
 */
export function instantiate(
  module: CompiledModule,
  guard: (exports: RawExports) => RawExports,
  timeouts: object,
): Promise<Exports>;
