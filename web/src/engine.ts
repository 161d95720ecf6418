import { Execution } from "./core/execution.js";
import { loadGeometry } from "./core/geometry.js";
import { toRunOptions } from "./core/host.js";
import { loadCore } from "./core/instance.js";
import { documentsOnly } from "./core/memory.js";
import { ALL_PARTS } from "./core/parts.js";
import type { Analysis, ParsedQuery } from "./generated/core.js";
import { attach, needsLoading } from "./input/attachments.js";
import { checkData } from "./input/data.js";
import { loadInto } from "./load.js";
import { type QueryOptions, toCoreOptions } from "./options.js";
import { collect } from "./results/chunks.js";
import { Feed } from "./results/feed.js";
import { type QueryResult, Result, type ResultType } from "./results/result.js";

/** A query's form, variables, SERVICE clauses and algebra. Rejects if it is not valid. */
export async function parse(query: string, options: QueryOptions = {}): Promise<ParsedQuery> {
  const coreOptions = toCoreOptions(query, options);
  return (await loadCore("editing")).call((core) => core.parse(query, coreOptions));
}

/** What is wrong with a query, and how it would run. It takes any text and sends no request. */
export async function analyse(query: string, options: QueryOptions = {}): Promise<Analysis> {
  const coreOptions = toCoreOptions(query, options);
  const hasData = checkData(options.data).length > 0;
  return (await loadCore("editing", "rewrites")).call((core) => core.analyse(query, coreOptions, hasData));
}

/** The query laid out, with its comments and its meaning. Rejects for a syntax error; prefixes need no declaration. */
export async function format(query: string, options: QueryOptions = {}): Promise<string> {
  const coreOptions = toCoreOptions(query, options);
  return (await loadCore("editing")).call((core) => core.format(query, coreOptions));
}

/**
 * Starts a query. In TypeScript, narrow the result by its `type`, or name the type: `execute<"bindings">(…)`.
 */
export async function execute<Type extends ResultType = ResultType>(
  query: string,
  options: QueryOptions = {},
): Promise<Extract<QueryResult, { type: Type }>> {
  const result: unknown = await start(query, options);
  return result as Extract<QueryResult, { type: Type }>;
}

/** `coreWith` gives the instance to run on, with these parts loaded. */
export async function start(
  query: string,
  options: QueryOptions,
  coreWith = loadCore,
  memory = documentsOnly,
): Promise<Result> {
  const coreOptions = await toRunOptions(query, options, memory);
  const data = checkData(options.data);
  const core = await (data.some(needsLoading) ? coreWith("documents", "local") : coreWith());
  const execution = new Execution(core, query, coreOptions, options, memory);
  await execution.wait(async () => execution.withRun((run) => attach(core, data, memory, options, run)));
  await loadInto(execution, data.filter(needsLoading), coreOptions.limits?.memoryBytes);

  const feed = new Feed(execution);
  const prefixes = async () => (await loadCore("editing")).call((core) => core.parse(query, coreOptions).prefixes);
  if (execution.form !== "ask") return new Result(feed, prefixes);

  await feed.report();
  if (execution.failure) throw execution.failure.error;
  const answer = (await collect(feed.open())).some((batch) => batch.rows > 0);
  return new Result(feed, prefixes, answer);
}

/** Fetches all the parts of the engine now, and not when each is first needed: for a page that will go offline. */
export async function preload(): Promise<void> {
  await Promise.all([loadCore(...ALL_PARTS), loadGeometry()]);
}

/** The size of the engine's WebAssembly memory. It grows to the largest need so far, and is then reused. */
export async function wasmMemoryBytes(): Promise<number> {
  return (await loadCore()).call((core) => core.memoryBytes());
}
