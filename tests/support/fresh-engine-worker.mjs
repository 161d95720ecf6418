// The other half of fresh-engine.mjs.
import { readdirSync, readFileSync } from "node:fs";
import { parentPort, workerData } from "node:worker_threads";
import * as tributary from "tributary-sparql";
import { run } from "./answers.mjs";
import { mockNetwork } from "./mock-network.mjs";

const CORE = new URL("../../web/dist/core/", import.meta.url);
const files = readdirSync(CORE).filter((name) => name.endsWith(".wasm"));
const { fetch } = mockNetwork({
  a: { data: ':ada :name "Ada" ; :knows :alan . :alan :name "Alan" .' },
  b: { data: ":ada :age 36 . :alan :age 41 ." },
  c: { data: ":ada :likes 1, 2, 3, 4, 5 .", cap: 2 },
});

const [modules, { compile }] = [[], WebAssembly];
WebAssembly.compile = (bytes) => {
  // Node compiles modules of its own too.
  modules.push(...files.filter((name) => readFileSync(new URL(name, CORE)).equals(bytes)));
  return compile(bytes);
};

const source = `export default async (T, fetch, run) => ${workerData};`;
const { default: action } = await import(`data:text/javascript,${encodeURIComponent(source)}`);
const value = await action(tributary, fetch, async (query, options) => (await run(query, { fetch, ...options })).rows);
parentPort.postMessage({ value, modules: modules.sort() });
