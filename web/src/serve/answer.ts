// Runs one client's query, as text that is closed only if the answer is whole.
import { loadCore } from "../core/instance.js";
import { execute, parse } from "../engine.js";
import { TributaryError } from "../errors.js";
import type { Federator } from "../federator.js";
import { type QueryOptions, toCoreOptions } from "../options.js";
import type { RowBatch } from "../rdf/batch.js";
import type { QueryResult } from "../results/result.js";
import { serialiseBatches } from "../results/serialise.js";
import { withinReach } from "./cache-use.js";
import { badRequest, HttpError, incomplete, toHttpError } from "./http-error.js";
import type { Job } from "./messages.js";
import { negotiate } from "./negotiation.js";
import type { Reach } from "./reach.js";

/** `federator` is there if the server has a cache. */
export type Engine = { options: QueryOptions; reach: Reach; federator: Federator | undefined };

export async function answer(job: Job, { options: given, reach, federator }: Engine) {
  // The text is read as it was sent first, so that an error has the place that its author sees.
  const { form, prefixes, services } = await parse(job.query, given);
  const text = await withDataset(job, given);
  const [mediaType, format] = negotiate(form, job.accept, job.formats);
  if (job.isFresh && given.offline) {
    throw new HttpError(
      504,
      "not-kept",
      "This server answers from its cache alone, and the request says not to use it.",
    );
  }
  const { query, options } = federator
    ? await withinReach(text, given, services, reach)
    : { query: text, options: given };
  const result = await (federator ?? { execute }).execute(query, {
    ...options,
    refresh: options.refresh || job.isFresh,
    onEvent(event) {
      options.onEvent?.(event);
      // Once the answer cannot be whole, more of it is of no use.
      if (event.type === "warning" && event.warning.incomplete) throw incomplete(event.warning);
    },
  });
  const pieces = serialiseBatches(wholeBatches(result), { format, form, prefixes, variables: result.variables });
  return { mediaType, pieces: acceptable(pieces), result };
}

const hasCode = (error: unknown, code: string): error is Error =>
  error instanceof TributaryError && error.code === code;

async function withDataset({ query, defaultGraphs, namedGraphs }: Job, options: QueryOptions): Promise<string> {
  if (defaultGraphs.length + namedGraphs.length === 0) return query;
  const core = await loadCore("editing");
  try {
    return core.call((core) => core.withDataset(query, toCoreOptions(query, options), defaultGraphs, namedGraphs));
  } catch (error) {
    throw hasCode(error, "invalid-option") ? badRequest(error.message) : error;
  }
}

/** Fails only with an HttpError, which tells a failure of the run from one of the writer. */
async function* wholeBatches(result: QueryResult): AsyncGenerator<RowBatch> {
  try {
    yield* result.batches();
  } catch (error) {
    throw toHttpError(error);
  }
  const { complete, warnings } = await result.report;
  if (!complete) throw incomplete(warnings.find((warning) => warning.incomplete));
}

/** If the format cannot hold a term, the client should ask for another. */
async function* acceptable(pieces: AsyncIterable<string>): AsyncGenerator<string> {
  try {
    yield* pieces;
  } catch (error) {
    throw hasCode(error, "unsupported") ? new HttpError(406, "not-acceptable", error.message) : error;
  }
}
