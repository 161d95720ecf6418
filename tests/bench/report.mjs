// The benchmark's results as Markdown, for the terminal and for docs/benchmarks.md.
import { readFile, writeFile } from "node:fs/promises";
import { availableParallelism, cpus, totalmem } from "node:os";
import { OXIGRAPH_VERSION } from "../support/oxigraph-server.mjs";
import { milliseconds, table, whole } from "./format.mjs";
import { COMUNICA_VERSION } from "./sessions.mjs";

/**
 * @typedef {import("./measure.mjs").Measurement} Measurement
 * @typedef {import("./targets.mjs").QueryResult} QueryResult
 */

/** @param {number | undefined} value @param {number} unit */
const inUnits = (value, unit) => (value === undefined ? undefined : value / unit);

/** @type {[string, (measurement: Measurement) => number | undefined][]} */
const MEASURES = [
  ["Time (ms)", ({ ms }) => ms],
  [
    "Spread of the times (slowest less fastest, ms)",
    ({ times = [] }) => (times.length > 1 ? Math.max(...times) - Math.min(...times) : undefined),
  ],
  ["Time to the first row (ms)", ({ firstRowMs }) => firstRowMs],
  ["Requests", ({ requests }) => requests],
  ["Bytes sent and received (KB)", ({ bytes }) => inUnits(bytes, 1e3)],
  ["Peak memory of the process (MB)", ({ peakBytes }) => inUnits(peakBytes, 1e6)],
  ["WASM memory (MB)", ({ wasmBytes }) => inUnits(wasmBytes, 1e6)],
];

/**
 * @param {Measurement | undefined} measurement
 * @param {(measurement: Measurement) => number | undefined} pick
 */
function cell(measurement, pick) {
  const value = measurement && pick(measurement);
  if (!measurement || value === undefined) return "";
  if (measurement.status === "wrong" || measurement.status === "failed") return measurement.status;
  return (measurement.status === "stopped" ? ">" : "") + whole(value);
}

/** @param {QueryResult[]} results */
function measureTables(results) {
  const names = [...new Set(results.flatMap(({ by }) => Object.keys(by)))];
  return MEASURES.flatMap(([title, pick]) => {
    const columns = names.filter((name) => results.some(({ by }) => cell(by[name], pick)));
    const rows = results.map(({ query, by }) => [query.name, ...columns.map((name) => cell(by[name], pick))]);
    return columns.length > 0 ? [`### ${title}`, table(["Query", ...columns], rows, true)] : [];
  });
}

/** @param {QueryResult[]} results */
function notes(results) {
  const rows = results.flatMap(({ query, by }) =>
    Object.entries(by).flatMap(([name, { note }]) => (note ? [[query.name, name, note.replace(/[\s|]+/g, " ")]] : [])),
  );
  return rows.length > 0
    ? ["### The floor's plans, and runs that went wrong", table(["Query", "Contender", "Note"], rows)]
    : [];
}

/**
 * @param {{ results: QueryResult[], verdicts: import("./targets.mjs").Verdict[], roundTripMs: number }} run
 * @returns {{ setting: string, targets: string, details: string }}
 */
export function sectionsOf({ results, verdicts, roundTripMs }) {
  const command = ["npm run bench", ...(process.argv.length > 2 ? ["--", ...process.argv.slice(2)] : [])].join(" ");
  const machine = `${availableParallelism()} cores (${cpus()[0]?.model}) with ${Math.round(totalmem() / 2 ** 30)} GiB`;
  const versions = `Node ${process.versions.node}, Oxigraph ${OXIGRAPH_VERSION} and Comunica ${COMUNICA_VERSION}`;
  const trip = results.length > 0 ? ` A round trip took ${milliseconds(roundTripMs)} ms.` : "";
  const rows = verdicts.map(({ target, result, isMet }) => [
    target,
    isMet === undefined ? "not measured" : isMet ? "met" : "missed",
    result,
  ]);
  return {
    setting: `Measured by \`${command}\` on ${machine}, with ${versions}.${trip}`,
    targets: table(["Target", "Verdict", "Result"], rows),
    details: [...measureTables(results), ...notes(results)].join("\n\n"),
  };
}

/**
 * Replaces the figures in docs/benchmarks.md.
 * @param {string} markdown
 */
export async function writeDocs(markdown) {
  const file = new URL("../../docs/benchmarks.md", import.meta.url);
  const [start, end] = ["<!-- figures -->", "<!-- end of figures -->"];
  const page = await readFile(file, "utf8");
  if (!page.includes(start) || !page.includes(end)) throw new Error(`docs/benchmarks.md lacks ${start} or ${end}`);
  await writeFile(
    file,
    `${page.slice(0, page.indexOf(start))}${start}\n\n${markdown}\n\n${page.slice(page.indexOf(end))}`,
  );
}
