import type { Term } from "@rdfjs/types";
import { lengthOf, momentOf } from "../lib/calendar.ts";
import { numberOf } from "../lib/terms.ts";

/** The table's order, which is for reading: numbers, dates, durations, text, IRIs, and then the rest. */
export type SortKey = { group: number; value: number; text: string };

const VALUE_READERS = [numberOf, momentOf, lengthOf];
const TEXT = VALUE_READERS.length;

export function sortKeyOf(term: Term): SortKey {
  const text =
    term.termType === "Quad" ? [term.subject, term.predicate, term.object].map((t) => t.value).join(" ") : term.value;
  if (term.termType !== "Literal") return { group: TEXT + (term.termType === "NamedNode" ? 1 : 2), value: 0, text };
  for (const [group, read] of VALUE_READERS.entries()) {
    const value = read(term);
    if (!Number.isNaN(value)) return { group, value, text };
  }
  return { group: TEXT, value: 0, text };
}

const INTEGER = /^[+-]?\d+$/;

function compare(a: SortKey, b: SortKey): number {
  if (a.group !== b.group) return a.group - b.group;
  if (a.value !== b.value) return a.value - b.value;
  if (a.text === b.text) return 0;
  // Large integers that differ can round to one double.
  if (a.group === 0 && INTEGER.test(a.text) && INTEGER.test(b.text)) return Number(BigInt(a.text) - BigInt(b.text));
  return a.text.localeCompare(b.text);
}

/** The keys' positions, in order. Ties keep their order, and unbound cells come last either way. */
export function sortedPositions(keys: (SortKey | undefined)[], descending: boolean): number[] {
  const direction = descending ? -1 : 1;
  return Array.from(keys.keys()).sort((left, right) => {
    const a = keys[left];
    const b = keys[right];
    return a && b ? direction * compare(a, b) : Number(!a) - Number(!b);
  });
}
