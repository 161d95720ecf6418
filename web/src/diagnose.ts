import { createHost, toRunOptions } from "./core/host.js";
import { fromCoreError, loadCore } from "./core/instance.js";
import { documentsOnly, type Memory } from "./core/memory.js";
import { abortError } from "./errors.js";
import type { Diagnosis } from "./generated/core.js";
import { attach } from "./input/attachments.js";
import { checkData } from "./input/data.js";
import { loadForReuse } from "./load.js";
import type { QueryOptions } from "./options.js";

/**
 * Runs a query, and says why it has no rows or why an OPTIONAL of it never matches. It sends at most 50 requests
 * beyond the query's own, and has tried every fix that it offers. It rejects where `execute` would fail.
 */
export async function diagnose(query: string, options: QueryOptions = {}): Promise<Diagnosis> {
  return diagnoseWith(query, options, documentsOnly);
}

export async function diagnoseWith(query: string, options: QueryOptions, memory: Memory): Promise<Diagnosis> {
  const coreOptions = await toRunOptions(query, options, memory);
  const items = checkData(options.data);
  const { signal } = options;
  // It analyses the query too, which cannot wait for the planner's part.
  const core = await loadCore("diagnosis", "rewrites");
  memory.throwIfAborted(signal);

  let fail!: (error: unknown) => void;
  const failed = new Promise<never>((_, reject) => {
    fail = reject;
  });
  const host = createHost(options, fail, core.parts);
  const investigation = core.call(({ Investigation }) => new Investigation(query, coreOptions, host));
  let hasEnded = false;
  // Data may still be arriving when the signal ends the investigation.
  const whileRunning = <T>(action: () => T): T => {
    if (hasEnded) throw abortError(signal?.reason);
    return core.call(action);
  };
  const run = async () => {
    const { data, dataset } = await loadForReuse(items, options, memory);
    try {
      whileRunning(() => attach(core, checkData(data), memory, options, investigation));
    } finally {
      dataset?.free();
    }
    return whileRunning(() => investigation.run()).catch((error) => Promise.reject(fromCoreError(error)));
  };

  const unwatch = memory.watch(signal, (reason) => fail(abortError(reason)));
  core.trapListeners.add(fail);
  try {
    return await Promise.race([failed, run()]);
  } finally {
    hasEnded = true;
    unwatch();
    core.trapListeners.delete(fail);
    investigation.abort();
    investigation.free();
  }
}
