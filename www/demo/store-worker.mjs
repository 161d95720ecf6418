import { parentPort, workerData } from "node:worker_threads";
import { Store } from "oxigraph";

const GRAPH_TYPE = "application/n-triples";

const store = new Store();
store.load(workerData, { format: "text/turtle", no_transaction: true });

/**
 * Oxigraph wants the format before it tells the query's form, and refuses at once one that does not fit.
 * @param {string} query
 * @param {string} resultsType
 */
function answer(query, resultsType) {
  try {
    return { type: resultsType, body: store.query(query, { results_format: resultsType }) };
  } catch (error) {
    if (!String(error).includes("format")) throw error;
    return { type: GRAPH_TYPE, body: store.query(query, { results_format: GRAPH_TYPE }) };
  }
}

parentPort?.on("message", ({ query, resultsType }) => {
  try {
    parentPort?.postMessage(answer(query, resultsType));
  } catch (error) {
    // After a trap the store cannot be trusted: let the thread die, and the next query starts another.
    if (error instanceof WebAssembly.RuntimeError) throw error;
    parentPort?.postMessage({ refusal: error instanceof Error ? error.message : String(error) });
  }
});
