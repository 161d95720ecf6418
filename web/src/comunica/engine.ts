// The RDF/JS query interface, in the shape that Comunica gives it.
import type * as RDF from "@rdfjs/types";
import { parse, start } from "../engine.js";
import { invalidOption, TributaryError } from "../errors.js";
import type { ResultFormat } from "../generated/core.js";
import type { Bindings } from "../rdf/bindings.js";
import { Variable } from "../rdf/terms.js";
import { type Chunks, lazyChunks } from "../results/chunks.js";
import { RESULT_TYPES, type Result, type ResultType } from "../results/result.js";
import { MEDIA_TYPES } from "../results/serialise.js";
import { type QueryContext, toQueryOptions } from "./context.js";
import { ResultStream } from "./stream.js";

/** A query that has been read but not run. */
export type PreparedQuery =
  | {
      resultType: "bindings";
      execute(): Promise<ResultStream<Bindings>>;
      metadata(): Promise<{ variables: RDF.Variable[] }>;
    }
  | { resultType: "quads"; execute(): Promise<ResultStream<RDF.Quad>> }
  | { resultType: "boolean"; execute(): Promise<boolean> };

const METHODS = { bindings: "queryBindings", quads: "queryQuads", boolean: "queryBoolean" };

async function startAs(type: ResultType, query: string, context: QueryContext): Promise<Result> {
  const result = await start(query, toQueryOptions(context));
  if (result.type === type) return result;
  result.abort();
  throw invalidOption(`Use ${METHODS[result.type]} for this ${result.form.toUpperCase()} query, not ${METHODS[type]}.`);
}

/** Lazy, so that the report can be awaited before the stream is read. */
const streamOf = <T>(result: Result) =>
  new ResultStream(
    lazyChunks(() => result.chunks() as Chunks<T>),
    result,
  );

function textStreamOf(result: Result, format: ResultFormat): ResultStream<string> {
  const pieces = result.serialise(format)[Symbol.asyncIterator]();
  const chunks: Chunks<string> = {
    next: () => pieces.next().then(({ done, value }) => (done ? undefined : [value])),
    close() {
      // A generator that is waiting for rows would not return until they came.
      result.abort();
      void pieces.return?.();
    },
    isAborted: () => false,
  };
  return new ResultStream(chunks, result);
}

/** Runs a SELECT query. */
export async function queryBindings(query: string, context: QueryContext = {}): Promise<ResultStream<Bindings>> {
  return streamOf(await startAs("bindings", query, context));
}

/** Runs a CONSTRUCT or DESCRIBE query. */
export async function queryQuads(query: string, context: QueryContext = {}): Promise<ResultStream<RDF.Quad>> {
  return streamOf(await startAs("quads", query, context));
}

/** Runs an ASK query. */
export async function queryBoolean(query: string, context: QueryContext = {}): Promise<boolean> {
  const result = await startAs("boolean", query, context);
  return result.boolean === true;
}

const preparedFrom = new WeakMap<PreparedQuery, { query: string; context: QueryContext }>();

/** Stands in for Comunica's QueryEngine. */
export class QueryEngine {
  queryBindings(query: string, context?: QueryContext): Promise<ResultStream<Bindings>> {
    return queryBindings(query, context);
  }

  queryQuads(query: string, context?: QueryContext): Promise<ResultStream<RDF.Quad>> {
    return queryQuads(query, context);
  }

  queryBoolean(query: string, context?: QueryContext): Promise<boolean> {
    return queryBoolean(query, context);
  }

  /** Always rejects: the engine reads and never writes. */
  async queryVoid(_update: string, _context?: QueryContext): Promise<void> {
    throw new TributaryError("update-not-supported", "Updates are not supported. Send them to the endpoint itself.");
  }

  /** For a query whose form is not known in advance. */
  async query(query: string, context: QueryContext = {}): Promise<PreparedQuery> {
    const { form, variables } = await parse(query, toQueryOptions(context));
    const resultType = RESULT_TYPES[form];
    const run = { bindings: queryBindings, quads: queryQuads, boolean: queryBoolean }[resultType];
    const prepared = {
      resultType,
      execute: () => run(query, context),
      metadata: async () => ({ variables: variables.map((name) => new Variable(name)) }),
    } as PreparedQuery;
    preparedFrom.set(prepared, { query, context });
    return prepared;
  }

  /** Runs what `query` gave, and writes its result in a standard format. */
  async resultToString(prepared: PreparedQuery, mediaType?: string): Promise<{ data: ResultStream<string> }> {
    const source = preparedFrom.get(prepared);
    if (!source) throw invalidOption("resultToString takes what the method `query` gave.");
    const format = formatOf(mediaType ?? (prepared.resultType === "quads" ? MEDIA_TYPES.turtle : MEDIA_TYPES.json));
    const result = await start(source.query, toQueryOptions(source.context));
    return { data: textStreamOf(result, format) };
  }

  /** Replies are not kept between queries, so every query already sees fresh data. */
  async invalidateHttpCache(_url?: string): Promise<void> {}
}

function formatOf(mediaType: string): ResultFormat {
  // Turtle is also TriG, and N-Triples also N-Quads.
  const formats: Record<string, string> = { "application/trig": "turtle", "application/n-quads": "ntriples" };
  for (const [format, type] of Object.entries(MEDIA_TYPES)) formats[type] = format;
  if (Object.hasOwn(formats, mediaType)) return formats[mediaType] as ResultFormat;
  throw invalidOption(`Cannot write "${mediaType}". The choices are ${Object.keys(formats).join(", ")}.`);
}
