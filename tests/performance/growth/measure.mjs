// Runs a query on the simulated network, and counts its work.
import { Store } from "oxigraph";
import { execute, load, preload, termAt } from "tributary-sparql";
import { BROADBAND } from "../bench/profiles.mjs";
import { Clock } from "../simulation/clock.mjs";
import { createNetwork } from "../simulation/network.mjs";
import { priceOf } from "../simulation/prices.mjs";
import { trig } from "./data.mjs";

const JSON_RESULTS = "application/sparql-results+json";
/** A run is stopped beyond these. */
const [MOST_ANSWERS, MOST_REPLY_BYTES] = [400_000, 50_000_000];

// Loading the WASM waits for the disk, which a task on the virtual clock may not do.
await preload();

const [datasets, stores] = [new Map(), new Map()];
const remembered = (made, size, make) => made.get(size) ?? made.set(size, make(trig(size))).get(size);

/** An endpoint that is our own engine, since Oxigraph takes minutes over some keys. Its work is not counted. */
const serverOver = (data, stop) => ({
  async answer(query) {
    let text = "";
    for await (const piece of (await execute(query, { data })).serialise("json")) {
      text += piece;
      if (text.length > MOST_REPLY_BYTES) throw stop.abort();
    }
    const body = Buffer.from(text);
    const [startUpMs, streamingMs] = [priceOf({ request: 1 }), priceOf({ byteWritten: body.length })];
    return { status: 200, type: JSON_RESULTS, body, rows: 0, isKeyless: false, startUpMs, streamingMs };
  },
});

/** Of an RDF/JS term, or one in JSON results. */
const cellOf = (term) => (term ? term.value + (term.language ?? term["xml:lang"] ?? "") : "");

/** Oxigraph's answer to a query without SERVICE. */
export function oracle(query, size) {
  const store = remembered(stores, size, (text) => {
    const store = new Store();
    store.load(text, { format: "application/trig" });
    return store;
  });
  const { head, results } = JSON.parse(store.query(query, { results_format: JSON_RESULTS }));
  return results.bindings.map((row) => head.vars.map((name) => cellOf(row[name])));
}

/** The rows that an operator and those below it gave, and the triples and pairs that the plan says they tried. */
function rowsTouched({ rows, reason, children }) {
  const [, before, after] = /(\d+) \w+ were tried|were tried, (\d+)/.exec(reason) ?? [];
  return children.reduce((sum, child) => sum + rowsTouched(child), rows + Number(before ?? after ?? 0));
}

/**
 * `undefined` if the answer or a reply is too large.
 * @param {import("tributary-sparql").QueryOptions} [options]
 */
export async function measure(query, size, options) {
  const data = await remembered(datasets, size, (text) => load({ text, format: "trig" }));
  const [clock, stop, answer] = [new Clock(), new AbortController(), []];
  const server = serverOver(data, stop);
  const { fetch, exchanges } = createNetwork(clock, BROADBAND, { a: server, b: server, c: server });
  async function run() {
    const result = await execute(query, { data, fetch, signal: stop.signal, ...options });
    for await (const batch of result.batches()) {
      for (let row = 0; row < batch.rows; row++)
        answer.push(result.variables.map((_, column) => cellOf(termAt(batch, row, column))));
      if (answer.length > MOST_ANSWERS) stop.abort();
    }
    return result.report;
  }
  const report = await clock.run(run).catch((error) => stop.signal.aborted || Promise.reject(error));
  if (stop.signal.aborted) return undefined;
  if (!report.complete) throw new Error("the answer was reported incomplete");
  const bytes = exchanges.reduce((sum, exchange) => sum + exchange.bytes, 0);
  const cost = { rows: rowsTouched(report.plan.root), bytes, requests: exchanges.length };
  return { size, answer, cost, plan: report.plan, exchanges };
}
