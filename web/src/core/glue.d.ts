// The shape of glue.js, which scripts/lib/package.mjs makes from wasm-bindgen's output.
import type {
  Analysis,
  Diagnosis,
  Options,
  ParsedQuery,
  QueryForm,
  Report,
  ResultFormat,
  RunEvent,
} from "../generated/core.js";
import type { RowBatch } from "../rdf/batch.js";

export interface Host {
  /** Gives a response, or enough of one. */
  fetch: (...request: Parameters<typeof fetch>) => Promise<unknown>;
  onEvent?: (event: RunEvent) => void;
  allow?: (endpoint: string, isPrivate: boolean) => boolean | Promise<boolean>;
}

export interface TakesData {
  addData(bytes: Uint8Array, format: string, name: string, baseIRI?: string, graph?: string): void;
  addQuads(nquads: string): void;
}

export interface Investigation extends TakesData {
  run(): Promise<Diagnosis>;
  abort(): void;
  free(): void;
}

export interface Run extends TakesData {
  readonly form: QueryForm;
  readonly variables: string[];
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

export interface Exports {
  parse(query: string, options: Options): ParsedQuery;
  analyse(query: string, options: Options, hasData: boolean): Analysis;
  format(query: string, options: Options): string;
  memoryBytes(): number;
  Run: new (query: string, options: Options, host: Host) => Run;
  Investigation: new (query: string, options: Options, host: Host) => Investigation;
  Serialiser: new (
    format: ResultFormat,
    form: QueryForm,
    variables: string[],
    prefixes: Record<string, string>,
    spreadsheetSafe: boolean,
  ) => Serialiser;
}

/** Makes an instance with a memory of its own. Every call into it goes through what `guard` returns. */
export function instantiate(
  module: WebAssembly.Module,
  guard: (exports: WebAssembly.Exports) => WebAssembly.Exports,
): Promise<Exports>;
