// Turns a query's hand-made plans into the requests that they would send. The keys are known beforehand,
// so running a plan takes no parsing and no joining: only the network's and the servers' time.
import { SHARDS } from "./datasets.mjs";
import { withPrefixes } from "./queries.mjs";
import { joinAll } from "./reference.mjs";

/**
 * @typedef {import("./reference.mjs").Row} Row
 * @typedef {{ requests: { at: string, query: string }[], waits: boolean }} Step
 *   A step that `waits` needs keys from the steps before it.
 * @typedef {{ name: string, steps: Step[] }} FloorPlan
 */

/** Keys go in one request, or are shared out over as many as an endpoint takes at once, or over more. */
const BATCH_COUNTS = [1, 6, 24];
const FEWEST_KEYS_IN_A_BATCH = 40;

/** @param {Row[]} rows */
const alwaysBound = (rows) => Object.keys(rows[0] ?? {}).filter((name) => rows.every((row) => name in row));

/**
 * @param {import("./queries.mjs").Part} part
 * @param {Row[]} found
 * @param {Row[]} table
 * @param {number} batchCount
 */
function boundRequests({ at, pattern }, found, table, batchCount) {
  if (at === "shards") return SHARDS.map((shard) => ({ at: shard, query: withPrefixes(`SELECT * { ${pattern} }`) }));
  const remote = alwaysBound(table);
  const names = alwaysBound(found).filter((name) => remote.includes(name));
  const keys = [...new Set(found.map((row) => `(${names.map((name) => row[name]).join(" ")})`))];
  const size = Math.max(FEWEST_KEYS_IN_A_BATCH, Math.ceil(keys.length / batchCount));
  return Array.from({ length: Math.ceil(keys.length / size) }, (_, i) => {
    const values = `VALUES (${names.map((name) => `?${name}`).join(" ")}) { ${keys.slice(i * size, (i + 1) * size).join(" ")} }`;
    return { at, query: withPrefixes(`SELECT * { ${values} ${pattern} }`) };
  });
}

/**
 * @param {import("./queries.mjs").Query} query
 * @param {Record<string, Row[]>} tables
 * @returns {FloorPlan[]}
 */
export function floorPlansOf({ parts, plans, limit, sample }, tables) {
  const candidates = plans.flatMap((plan) => {
    const words = plan.split(" ");
    const firstRows = plan.includes("*") ? limit : sample;
    const ordered = words.flatMap((word) => parts.filter(({ at }) => at === word.replace("*", "")));
    const earlierRows = ordered.map((_, i) =>
      words[i]?.endsWith("*") ? [...joinAll(ordered.slice(0, i), tables)] : [],
    );
    return BATCH_COUNTS.map((batchCount) => {
      const steps = ordered.map((part, i) => {
        if (!words[i]?.endsWith("*")) {
          const query = withPrefixes(`SELECT * { ${part.pattern} }${firstRows ? ` LIMIT ${firstRows}` : ""}`);
          return { requests: [{ at: part.at, query }], waits: false };
        }
        const found = (earlierRows[i] ?? []).slice(0, limit);
        return { requests: boundRequests(part, found, tables[part.at] ?? [], batchCount), waits: true };
      });
      return { name: `${plan} (${steps.map(({ requests }) => requests.length).join("+")} requests)`, steps };
    });
  });
  return [...new Map(candidates.map((candidate) => [candidate.name, candidate])).values()];
}
