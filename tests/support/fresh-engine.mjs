// Runs some code against an engine that has loaded nothing yet.
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { parentPort, Worker, workerData } from "node:worker_threads";

const CORE = new URL("../../web/dist/core/", import.meta.url);

/**
 * The value of an expression, and the WebAssembly files that it made the package compile. It may use `T`, the package;
 * `fetch`, which reaches the endpoints a, b and c; and `run`, which gives a query's rows.
 * @param {string} expression
 * @returns {Promise<{ value: unknown, modules: string[] }>}
 */
export async function modulesLoadedBy(expression) {
  const worker = new Worker(new URL(import.meta.url), { workerData: { expression } });
  const [outcome] = await once(worker, "message");
  await worker.terminate();
  return outcome;
}

/** @param {string} expression */
async function evaluate(expression) {
  const { mockNetwork } = await import("./mock-network.mjs");
  const { run } = await import("./answers.mjs");
  const { fetch } = mockNetwork({
    a: { data: ':ada :name "Ada" ; :knows :alan . :alan :name "Alan" .' },
    b: { data: ":ada :age 36 . :alan :age 41 ." },
    c: { data: ":ada :likes 1, 2, 3, 4, 5 .", cap: 2 },
  });
  const files = readdirSync(CORE).filter((name) => name.endsWith(".wasm"));
  const [modules, { compile }] = [/** @type {unknown[]} */ ([]), WebAssembly];
  WebAssembly.compile = (bytes) => {
    // Node compiles modules of its own too.
    modules.push(
      ...files.filter((name) => readFileSync(new URL(name, CORE)).equals(/** @type {Uint8Array} */ (bytes))),
    );
    return compile(bytes);
  };
  const rowsOf = async (/** @type {string} */ query, options = {}) => (await run(query, { fetch, ...options })).rows;
  const source = `export default async (T, fetch, run) => ${expression};`;
  const { default: action } = await import(`data:text/javascript,${encodeURIComponent(source)}`);
  const value = await action(await import("tributary-sparql"), fetch, rowsOf);
  return { value, modules: modules.sort() };
}

if (workerData?.expression) parentPort?.postMessage(await evaluate(workerData.expression));
