// The real servers' results as Markdown, for the terminal and for docs/benchmarks.md.
import { readFile, writeFile } from "node:fs/promises";
import { availableParallelism, cpus, totalmem } from "node:os";
import { COMUNICA_VERSION } from "../support/comunica.mjs";
import { OXIGRAPH_VERSION } from "../support/oxigraph-server.mjs";
import { table, whole } from "./format.mjs";

/**
 * @typedef {import("./measure.mjs").Measurement} Measurement
 * @typedef {import("./targets.mjs").QueryResult} QueryResult
 */

/** @param {Measurement | undefined} measurement */
function timeOf(measurement) {
  if (!measurement) return "";
  if (measurement.status === "wrong" || measurement.status === "failed") return measurement.status;
  return (measurement.status === "stopped" ? ">" : "") + whole(measurement.ms);
}

/** @param {number | undefined} value */
const figure = (value, unit = 1) => (value === undefined ? "" : whole(value / unit));
/** @param {Measurement} [measurement] */
const spreadOf = (measurement) => {
  const times = measurement?.times ?? [];
  return times.length > 1 ? `${whole(Math.min(...times))}–${whole(Math.max(...times))} (${times.length})` : "";
};

/** @type {[string, (by: QueryResult["by"]) => string][]} */
const DETAILS = [
  ["Range (runs)", ({ auto }) => spreadOf(auto)],
  ["First row (ms)", ({ auto }) => figure(auto?.firstRowMs)],
  ["Requests", ({ auto }) => figure(auto?.requests)],
  ["KB", ({ auto }) => figure(auto?.bytes, 1e3)],
  ["Process (MB)", ({ auto }) => figure(auto?.peakBytes, 1e6)],
  ["WASM (MB)", ({ auto }) => figure(auto?.wasmBytes, 1e6)],
  ["Floor's KB", ({ floor }) => figure(floor?.bytes, 1e3)],
  ["Floor's plan", ({ floor }) => floor?.note ?? ""],
];

/** Every contender's time, more about `auto`, and what went wrong. @param {QueryResult[]} results */
export function tablesOf(results) {
  const names = [...new Set(results.flatMap(({ by }) => Object.keys(by)))];
  const times = results.map(({ query, by }) => [query.name, ...names.map((name) => timeOf(by[name]))]);
  const details = results.map(({ query, by }) => [query.name, ...DETAILS.map(([, cell]) => cell(by))]);
  const mishaps = results.flatMap(({ query, by }) =>
    Object.entries(by).flatMap(([name, { status, note }]) =>
      note && status !== "ok" ? [[query.name, name, note.replace(/[\s|]+/g, " ")]] : [],
    ),
  );
  return [
    table(["Time (ms)", ...names], times, true),
    ...(names.includes("auto") ? [table(["`auto`", ...DETAILS.map(([title]) => title)], details, true)] : []),
    ...(mishaps.length > 0 ? [table(["Query", "Contender", "What went wrong"], mishaps)] : []),
  ];
}

const VERSIONS = `Node ${process.versions.node}, Oxigraph ${OXIGRAPH_VERSION} and Comunica ${COMUNICA_VERSION}`;

export function machineSetting(versions = VERSIONS) {
  const command = ["npm run bench", ...(process.argv.length > 2 ? ["--", ...process.argv.slice(2)] : [])].join(" ");
  const machine = `${availableParallelism()} cores (${cpus()[0]?.model}) with ${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `Measured by \`${command}\` on ${machine}, with ${versions}.`;
}

/**
 * Replaces one part's figures in docs/benchmarks.md.
 * @param {string} part
 * @param {string} markdown
 */
export async function writeDocs(part, markdown) {
  const file = new URL("../../docs/benchmarks.md", import.meta.url);
  const [start, end] = [`<!-- figures: ${part} -->`, `<!-- end of figures: ${part} -->`];
  const page = await readFile(file, "utf8");
  if (!page.includes(start) || !page.includes(end)) throw new Error(`docs/benchmarks.md lacks ${start} or ${end}`);
  await writeFile(
    file,
    `${page.slice(0, page.indexOf(start))}${start}\n\n${markdown}\n\n${page.slice(page.indexOf(end))}`,
  );
}
