// Runs some code against an engine that has loaded nothing yet.
import { once } from "node:events";
import { Worker } from "node:worker_threads";

/**
 * The value of an expression, and the WebAssembly files that it made the package compile. It may use `T`, the package;
 * `fetch`, which reaches the endpoints a, b and c; and `run`, which gives a query's rows.
 * @param {string} expression
 * @returns {Promise<{ value: unknown, modules: string[] }>}
 */
export async function modulesLoadedBy(expression) {
  const worker = new Worker(new URL("fresh-engine-worker.mjs", import.meta.url), { workerData: expression });
  const [outcome] = await once(worker, "message");
  await worker.terminate();
  return outcome;
}
