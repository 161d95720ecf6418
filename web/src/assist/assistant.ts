import type { AssistRequest, AssistTasks } from "../core/glue.js";
import { toRunOptions } from "../core/host.js";
import { loadCore } from "../core/instance.js";
import { documentsOnly } from "../core/memory.js";
import { invalidOption } from "../errors.js";
import type * as Core from "../generated/assist.js";
import type { Completions, Contents, Insertion, Lookup, TermInfo } from "../generated/assist.js";
import { checkData } from "../input/data.js";
import { headerFunctionsOf, type QueryOptions, toCoreOptions } from "../options.js";
import { LocalData } from "./local-data.js";
import { Lookups } from "./lookups.js";
import { type SourceProblem, TaskRunner, type WaitPolicy } from "./task-runner.js";

/** How long suggestions that are at hand wait for more. */
const PATIENCE_MS = 1200;
/** How long a new pattern waits to learn how it joins. */
const JOIN_PATIENCE_MS = 4000;

export interface NewPattern extends Core.NewPattern {
  /** The variable to join it on: one of `joinVariables`. Otherwise one is chosen. */
  on?: string;
}

/**
 * The options that the query will run with. Its `sources` are asked, but an endpoint that only its text names is not,
 * unless `allow` says so: the text may be somebody else's.
 */
export interface AssistOptions extends QueryOptions {
  /** The person asked: suggestions are given even where nothing has been typed, and a new pattern may send requests. */
  explicit?: boolean;
}

export type Findings<Result> = Result & {
  /** If nothing was found: the sources that failed, or were not allowed. */
  problems: SourceProblem[];
};

type Call<Task extends keyof AssistTasks> = WaitPolicy<AssistTasks[Task]> & {
  task: Task;
  request: Omit<AssistRequest, "hasData">;
  options: AssistOptions;
};

/** Helps to write queries. Each call takes any text, and a position in UTF-16 code units. */
export class Assistant {
  readonly #lookups = new Lookups();
  readonly #data = new LocalData();

  /** The keywords, variables, prefixes and endpoints for a place. It sends no request. */
  async completeSyntax(query: string, position: number, options: AssistOptions = {}): Promise<Completions> {
    return (await this.#run({ task: "completeSyntax", request: { query, position }, options })).result;
  }

  /** The classes, predicates, entities and values for a place, from the sources that answer it. */
  async completeTerm(query: string, position: number, options: AssistOptions = {}): Promise<Findings<Completions>> {
    const { result, problems } = await this.#run({
      task: "completeTerm",
      request: { query, position },
      options,
      isUseful: ({ suggestions }) => suggestions.length > 0,
      patienceMs: PATIENCE_MS,
    });
    return { ...result, problems };
  }

  /** The IRI at a place, with its label and description. Null if there is none. */
  async termAt(query: string, position: number, options: AssistOptions = {}): Promise<TermInfo | null> {
    const isUseful = (term: TermInfo | null) => Boolean(term?.label ?? term?.description);
    return (await this.#run({ task: "termAt", request: { query, position }, options, isUseful, patienceMs: 0 })).result;
  }

  /**
   * The classes and predicates of a source, or with no source of the local data, written as the query would write
   * them. Given a class, only the predicates of its members.
   */
  async contents(
    query: string,
    of: Pick<NewPattern, "source" | "class">,
    options: AssistOptions = {},
  ): Promise<Findings<Contents>> {
    const { result, problems } = await this.#run({
      task: "contents",
      request: { ...checkPattern(of), query, position: 0 },
      // To name a source here is to choose it.
      options: { ...options, allow: true },
      isUseful: ({ classes, predicates }) => classes.length + predicates.length > 0,
    });
    return { ...result, problems };
  }

  /** The variables that a new pattern can join on, with the one that is being worked on first. It sends no request. */
  async joinVariables(query: string, position: number, options: AssistOptions = {}): Promise<string[]> {
    return (await this.#run({ task: "joinVariables", request: { query, position }, options })).result;
  }

  /**
   * The edits that add a pattern where its source will answer it, and select its variables. With `explicit` it asks
   * the sources how the pattern joins the query. Otherwise it sends no request.
   */
  async insertPattern(
    query: string,
    position: number,
    pattern: NewPattern,
    options: AssistOptions = {},
  ): Promise<Insertion> {
    const request = { ...checkPattern(pattern), query, position };
    const policy = options.explicit ? { isUseful: () => true, patienceMs: JOIN_PATIENCE_MS } : {};
    return (await this.#run({ task: "insertPattern", request, options, ...policy })).result;
  }

  /** Forgets what the sources have said, and cancels every request. */
  clear(): void {
    this.#lookups.clear();
    this.#data.clear();
  }

  async #run<Task extends keyof AssistTasks>({ task, request, options: given, ...policy }: Call<Task>) {
    const { explicit, ...options } = given;
    const coreOptions =
      task === "completeSyntax"
        ? toCoreOptions(request.query, options)
        : await toRunOptions(request.query, options, documentsOnly);
    if (!Number.isInteger(request.position) || request.position < 0) {
      throw invalidOption("The position must be a whole number of 0 or more.");
    }
    const data = checkData(options.data);
    const dataVersion = this.#data.versionOf(data);
    // An answer holds only for the headers and the address that it was fetched with.
    const keyOf = ({ source, query }: Lookup) =>
      JSON.stringify([source, query, source === null ? dataVersion : coreOptions.endpoints?.[source]]);
    const whole = { ...request, explicit, hasData: data.length > 0 };
    const { sources } = coreOptions;
    const endpoints: QueryOptions["endpoints"] = { ...coreOptions.endpoints };
    for (const [iri, headers] of headerFunctionsOf(options)) endpoints[iri] = { ...endpoints[iri], headers };
    const lookupOptions = { ...options, sources, endpoints, loadedData: () => this.#data.loaded(data, options) };
    return new TaskRunner(this.#lookups, keyOf, lookupOptions).run(
      (core, recall) => core.assist(task, whole, coreOptions, recall),
      policy,
    );
  }
}

/** Where a query spells the address of an endpoint, or a part of one. It takes any text. */
export async function endpointAddresses(query: string): Promise<Core.WrittenAddress[]> {
  const [request, options] = [{ query, position: 0, hasData: false }, toCoreOptions(query, {})];
  return (await loadCore("editing")).call((core) => core.assist("endpointAddresses", request, options, () => null));
}

function checkPattern(pattern: NewPattern): NewPattern {
  const isText = (value: unknown) => value == null || typeof value === "string";
  if (typeof pattern === "object" && pattern !== null && Object.values(pattern).every(isText)) return pattern;
  throw invalidOption("A pattern must be an object whose source, class and predicate are strings.");
}
