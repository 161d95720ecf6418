import type { Term } from "@rdfjs/types";
import { type RowBatch, termAt } from "tributary-sparql";
import type { BatchReader } from "./messages.ts";

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** An answer's rows, kept in the compact batches that they came in. Terms are made only for the cells on show. */
export class RowStore {
  count = 0;
  bytes = 0;
  readonly #batches: RowBatch[] = [];
  readonly #firstRows: number[] = [];

  add(batch: RowBatch): void {
    if (batch.rows === 0) return;
    this.#batches.push(batch);
    this.#firstRows.push(this.count);
    this.count += batch.rows;
    this.bytes += batch.cells.byteLength + batch.terms.byteLength + 2 * batch.text.length;
  }

  term(row: number, column: number): Term | undefined {
    let low = 0;
    let high = this.#firstRows.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((this.#firstRows[middle] ?? 0) <= row) low = middle;
      else high = middle - 1;
    }
    const batch = this.#batches[low];
    return batch && row < this.count ? termAt(batch, row - (this.#firstRows[low] ?? 0), column) : undefined;
  }

  /** The first terms of a column, however many unbound cells come between. */
  sample(column: number, size: number): Term[] {
    const terms: Term[] = [];
    for (const batch of this.#batches) {
      for (let row = 0; row < batch.rows && terms.length < size; row++) {
        if (batch.cells[row * batch.width + column]) terms.push(termAt(batch, row, column) as Term);
      }
    }
    return terms;
  }

  /** A column's terms in `size` rows from all over the answer, which may be sorted. Unbound cells give none. */
  spread(column: number, size: number): Term[] {
    const parts = Math.min(size, this.count);
    const startOf = (part: number) => Math.floor((part * this.count) / parts);
    return Array.from({ length: parts }, (_, part) => {
      // Even steps could fall in with a cycle in the rows, and see one value of several.
      const share = (part * GOLDEN_RATIO) % 1;
      return this.term(startOf(part) + Math.floor(share * (startOf(part + 1) - startOf(part))), column) ?? [];
    }).flat();
  }

  /** Reads the rows that are here now, or the first `limit` of them. */
  reader(limit = this.count): BatchReader {
    const end = Math.min(limit, this.count);
    return (index) => {
      const batch = this.#batches[index];
      const rows = Math.min(batch?.rows ?? 0, end - (this.#firstRows[index] ?? end));
      return batch && rows > 0 ? { ...batch, rows, cells: batch.cells.subarray(0, rows * batch.width) } : undefined;
    };
  }
}
