export type { Quad, Term } from "@rdfjs/types";
export type { CacheOptions } from "./cache/cache.js";
export type { QueryContext, QuerySource } from "./comunica/context.js";
export { type PreparedQuery, QueryEngine, queryBindings, queryBoolean, queryQuads } from "./comunica/engine.js";
export type { ResultStream } from "./comunica/stream.js";
export { diagnose } from "./diagnose.js";
export { analyse, execute, format, parse, preload, wasmMemoryBytes } from "./engine.js";
export { type ErrorCode, TributaryError } from "./errors.js";
export { Federator, type FederatorOptions } from "./federator.js";
export type {
  Algebra,
  Analysis,
  CacheEntry,
  Diagnosis,
  Diagnostic,
  DiagnosticCode,
  Edit,
  EndpointOptions,
  Evidence,
  Fix,
  Limits,
  ParsedQuery,
  PatternSources,
  Plan,
  PlanNode,
  QueryForm,
  Related,
  Report,
  RequestOutcome,
  RequestPurpose,
  RequestRecord,
  ResultFormat,
  Rewrite,
  RunEvent,
  ServiceInfo,
  Severity,
  SourceType,
  Strategy,
  Verify,
  Warning,
} from "./generated/core.js";
export type { Data, DataItem } from "./input/data.js";
export type { Dataset } from "./input/dataset.js";
export { type DecodeOptions, decodeText } from "./input/text.js";
export { forgetDocuments, load } from "./load.js";
export type {
  AllowFunction,
  EndpointSettings,
  HeadersFunction,
  InitialBindings,
  Options,
  QueryOptions,
  Source,
} from "./options.js";
export { type RowBatch, termAt } from "./rdf/batch.js";
export type { Bindings } from "./rdf/bindings.js";
export type { BindingsResult, BooleanResult, QuadsResult, QueryResult, ResultType } from "./results/result.js";
export {
  type BatchSerialiseOptions,
  type Serialised,
  type SerialiseOptions,
  serialiseBatches,
} from "./results/serialise.js";
