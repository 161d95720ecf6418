import type * as RDF from "@rdfjs/types";
import { type RowBatch, termAt } from "../rdf/batch.js";
import { displayTerm } from "../rdf/syntax.js";
import { XSD } from "../rdf/terms.js";
import { safeLine, widthOf } from "./terminal.js";

/** A longer cell is printed whole, but does not widen its column for the other rows. */
const MAX_COLUMN_WIDTH = 60;

/** The literals that SPARQL writes without quotes. */
const BARE: Record<string, RegExp> = {
  [`${XSD}integer`]: /^[+-]?\d+$/,
  [`${XSD}decimal`]: /^[+-]?\d*\.\d+$/,
  [`${XSD}double`]: /^[+-]?(\d+\.?\d*|\.\d+)e[+-]?\d+$/i,
  [`${XSD}boolean`]: /^(true|false)$/,
};

/** Lays out rows as they come: a column widens when a later batch needs it, and no cell is ever cut. */
export class Table {
  readonly #heads: string[];
  readonly #widths: number[];
  #hasBegun = false;

  constructor(heads: string[]) {
    this.#heads = heads.map(safeLine);
    this.#widths = this.#heads.map(widthOf);
  }

  add(rawRows: string[][]): string {
    const rows = rawRows.map((row) => row.map(safeLine));
    for (const row of rows) {
      row.forEach((cell, column) => {
        this.#widths[column] = Math.max(this.#widths[column] ?? 0, Math.min(widthOf(cell), MAX_COLUMN_WIDTH));
      });
    }
    const top = this.#hasBegun ? [] : [this.#heads, this.#widths.map((width) => "-".repeat(width))];
    this.#hasBegun = true;
    return [...top, ...rows].map((row) => this.#line(row)).join("");
  }

  #line(cells: string[]): string {
    const padded = cells.map(
      (cell, column) => cell + " ".repeat(Math.max((this.#widths[column] ?? 0) - widthOf(cell), 0)),
    );
    return `${padded.join("  ").trimEnd()}\n`;
  }
}

/** Rows as a table, with IRIs shortened by the query's prefixes. */
export async function* tableOf(
  heads: string[],
  batches: AsyncIterable<RowBatch>,
  prefixes: Record<string, string>,
): AsyncGenerator<string> {
  const table = new Table(heads);
  const shorten = shortener(prefixes);
  const display = (term: RDF.Term | undefined) => {
    if (!term) return "";
    const isBare =
      term.termType === "Literal" &&
      Object.hasOwn(BARE, term.datatype.value) &&
      BARE[term.datatype.value]?.test(term.value);
    return isBare ? term.value : displayTerm(term, shorten);
  };
  for await (const batch of batches) {
    yield table.add(
      Array.from({ length: batch.rows }, (_, row) => heads.map((_, column) => display(termAt(batch, row, column)))),
    );
  }
  // An empty answer still shows its columns.
  yield table.add([]);
}

function shortener(prefixes: Record<string, string>): (iri: string) => string {
  const longestFirst = Object.entries({ xsd: XSD, ...prefixes }).sort(([, a], [, b]) => b.length - a.length);
  return (iri) => {
    const [name, namespace] = longestFirst.find(([, each]) => iri.startsWith(each)) ?? [];
    const local = iri.slice(namespace?.length);
    return name !== undefined && /^[\p{L}\p{N}_.-]*$/u.test(local) ? `${name}:${local}` : `<${iri}>`;
  };
}
