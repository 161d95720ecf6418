import type { Term } from "@rdfjs/types";
import { type RowBatch, termAt } from "tributary-sparql";
import { isMoment, isNumber } from "../lib/terms.ts";

/** The table's order, which is for reading: numbers, then dates, then text, then IRIs and the rest. */
type Key = { group: number; value: number; text: string };

function keyOf(term: Term): Key {
  const text =
    term.termType === "Quad" ? [term.subject, term.predicate, term.object].map((t) => t.value).join(" ") : term.value;
  if (term.termType !== "Literal") return { group: term.termType === "NamedNode" ? 3 : 4, value: 0, text };
  const value = isNumber(term)
    ? Number(text.replace("INF", "Infinity"))
    : isMoment(term)
      ? Date.parse(text)
      : Number.NaN;
  return Number.isNaN(value) ? { group: 2, value: 0, text } : { group: isNumber(term) ? 0 : 1, value, text };
}

const INTEGER = /^[+-]?\d+$/;

function compare(a: Key, b: Key): number {
  if (a.group !== b.group) return a.group - b.group;
  if (a.value !== b.value) return a.value - b.value;
  if (a.text === b.text) return 0;
  // Large integers that differ can round to one double.
  if (a.group === 0 && INTEGER.test(a.text) && INTEGER.test(b.text)) return Number(BigInt(a.text) - BigInt(b.text));
  return a.text.localeCompare(b.text);
}

/** The rows' numbers in the order of one column. Ties keep their order, and unbound cells come last either way. */
export async function sortedRowNumbers(batches: AsyncIterable<RowBatch>, column: number, descending: boolean) {
  const keys: (Key | undefined)[] = [];
  for await (const batch of batches) {
    for (let row = 0; row < batch.rows; row++) {
      const term = termAt(batch, row, column);
      keys.push(term && keyOf(term));
    }
  }
  const direction = descending ? -1 : 1;
  const order = Array.from(keys.keys()).sort((left, right) => {
    const a = keys[left];
    const b = keys[right];
    return a && b ? direction * compare(a, b) : Number(!a) - Number(!b);
  });
  return Uint32Array.from(order);
}
