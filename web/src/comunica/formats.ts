// Comunica's own two result formats. Sources: its actors query-result-serialize-json and -table, and rdf-string.
import type * as RDF from "@rdfjs/types";
import type { Bindings } from "../rdf/bindings.js";
import { xsdString } from "../rdf/terms.js";
import type { Result } from "../results/result.js";

const QUAD_PARTS = ["subject", "predicate", "object", "graph"] as const;
const COLUMN_WIDTH = 50;

/** A term as rdf-string spells it: nothing is escaped, and an IRI has no brackets. */
function spelt(term: RDF.Term): string {
  if (term.termType === "BlankNode") return `_:${term.value}`;
  if (term.termType === "Quad") return `<<${[term.subject, term.predicate, term.object].map(spelt).join(" ")}>>`;
  if (term.termType !== "Literal") return term.value;
  if (term.language) return `"${term.value}"@${term.language}${term.direction ? `--${term.direction}` : ""}`;
  return `"${term.value}"${xsdString.equals(term.datatype) ? "" : `^^${term.datatype.value}`}`;
}

const columnsOf = (result: Result): readonly string[] => (result.type === "quads" ? QUAD_PARTS : result.variables);

/** The rows, some at a time, each with a term or a gap for each column. */
async function* rowsOf(result: Result): AsyncGenerator<(RDF.Term | undefined)[][]> {
  const cellsOf = (item: Bindings | RDF.Quad) =>
    "termType" in item ? QUAD_PARTS.map((part) => item[part]) : result.variables.map((name) => item.get(name));
  const chunks = result.chunks();
  for (let items = await chunks.next(); items; items = await chunks.next()) yield items.map(cellsOf);
}

async function* simpleJson(result: Result): AsyncGenerator<string> {
  if (result.type === "boolean") return yield `${result.boolean}\n`;
  const columns = columnsOf(result);
  const objectOf = (row: (RDF.Term | undefined)[]) =>
    JSON.stringify(Object.fromEntries(row.map((term, column) => [columns[column], term && spelt(term)])));
  yield "[";
  let count = 0;
  for await (const rows of rowsOf(result)) {
    yield rows.map((row) => `${count++ > 0 ? "," : ""}\n${objectOf(row)}`).join("");
  }
  yield "\n]\n";
}

async function* table(result: Result): AsyncGenerator<string> {
  if (result.type === "boolean") return yield `${result.boolean}\n`;
  const fitted = (cell: string) =>
    cell.length > COLUMN_WIDTH ? `${cell.slice(0, COLUMN_WIDTH - 1)}…` : cell.padEnd(COLUMN_WIDTH);
  const line = (cells: readonly string[]) => `${cells.map(fitted).join(" ")}\n`;
  const cellOf = (term: RDF.Term | undefined) => (term?.termType === "Quad" ? spelt(term) : (term?.value ?? ""));
  const head = line(columnsOf(result));
  yield `${head}${"-".repeat(head.length - 1)}\n`;
  for await (const rows of rowsOf(result)) yield rows.map((row) => line(row.map(cellOf))).join("");
}

export const COMUNICA_FORMATS = new Map([
  ["application/json", simpleJson],
  ["table", table],
]);
