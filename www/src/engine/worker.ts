// Everything that takes time happens here, away from the page's thread.
import { expose, type Remote, releaseProxy, transfer } from "comlink";
import {
  analyse,
  decodeText,
  execute,
  format,
  parse,
  type QueryOptions,
  type ResultFormat,
  serialiseBatches,
} from "tributary-sparql";
import { type Arrangement, arrangeRows } from "./arrange-rows.ts";
import { assistTasks } from "./assist-tasks.ts";
import { cachingFederator, federator } from "./federator.ts";
import { inspectFile } from "./inspect-file.ts";
import { datasetOfAdded, spareMemoryBytes } from "./loaded-files.ts";
import { type BatchReader, dataOf, type Head, type Job, type RunListener, readBatches } from "./messages.ts";
import { streamQuery } from "./stream-query.ts";

let current = new AbortController();

const tasks = {
  ...assistTasks,

  async analyse(job: Job) {
    const { query, options } = job;
    const analyseWith = (sources = options.sources) => analyse(query, { ...options, sources, data: dataOf(job) });
    const analysis = await analyseWith();
    if (analysis.plan || !options.sources?.length) return analysis;
    // A new tab keeps the sources of the last, so a pasted query may well meet the wrong ones.
    const { suggestedSource } = await analyseWith([]);
    return suggestedSource && (await analyseWith([suggestedSource])).plan ? { ...analysis, suggestedSource } : analysis;
  },

  format: ({ query, options }: Job) => format(query, options),

  async diagnose({ query, options, files }: Job, allow: RunListener["allow"]) {
    const asking: QueryOptions = { ...options, allow: (endpoint, { isPrivate }) => allow(endpoint, isPrivate) };
    const { diagnostics } = await federator.diagnose(query, { ...asking, data: await datasetOfAdded(files, asking) });
    return diagnostics;
  },

  /** A run that is timed against others stands alone, so that none gains from what another has learnt. */
  async run(job: Job, listener: RunListener, isTimed: boolean) {
    current = new AbortController();
    try {
      const shared = job.fetching?.cache ? cachingFederator : federator;
      return await streamQuery(isTimed ? { execute } : shared, job, listener, current.signal);
    } finally {
      (listener as unknown as Remote<RunListener>)[releaseProxy]();
    }
  },

  stop: () => current.abort(),

  cacheEntries: () => cachingFederator.cacheEntries(),

  clearCache: (endpoint?: string) => cachingFederator.clearCache(endpoint),

  async arrange(read: BatchReader, arrangement: Arrangement) {
    const order = await arrangeRows(readBatches(read), arrangement);
    return transfer(order, [order.buffer]);
  },

  async serialise(read: BatchReader, head: Head, resultFormat: ResultFormat) {
    const parts: Blob[] = [];
    const chunks = serialiseBatches(readBatches(read), { ...head, format: resultFormat, spreadsheetSafe: true });
    for await (const chunk of chunks) parts.push(new Blob([chunk]));
    return new Blob(parts);
  },

  inspectFile,

  readText: (file: File) => decodeText(file, file.name),

  isQuery: (text: string) => parse(text).then(Boolean, () => false),

  spareMemoryBytes,
};

export type Tasks = typeof tasks;

expose(tasks);
