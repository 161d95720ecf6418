import type { RowStore } from "../engine/row-store.ts";
import { clamp } from "../lib/collections.ts";
import { type Shorten, termText } from "../lib/term-text.ts";
import { isNumber } from "../lib/terms.ts";

export const SAMPLE_ROWS = 200;
const CHARACTER_WIDTH = 7.4;
const PADDING = 26;

export type Column = { name: string; width: number; isNumeric: boolean };

/** Sizes the columns from the first rows, so that they stay still while the table scrolls. */
export function measureColumns(names: string[], store: RowStore, sampled: number, shorten: Shorten): Column[] {
  return names.map((name, column) => {
    const terms = Array.from({ length: sampled }, (_, row) => store.term(row, column) ?? []).flat();
    const lengths = terms.map((term) => termText(term, shorten).length).sort((a, b) => a - b);
    // A few long values should not push the other columns out of sight.
    const usual = lengths[Math.floor(lengths.length * 0.95)] ?? 0;
    return {
      name,
      width: Math.round(clamp(Math.max(usual, name.length + 3), 8, 56) * CHARACTER_WIDTH + PADDING),
      isNumeric: terms.length > 0 && terms.every(isNumber),
    };
  });
}
