import type { Term } from "@rdfjs/types";
import { clip } from "../lib/format.ts";
import type { Shorten } from "../lib/term-text.ts";
import { termText } from "../lib/term-text.ts";
import { termKey } from "../lib/terms.ts";
import type { ChartKind, Picked } from "./choices.ts";
import { type Field, MAX_CATEGORIES } from "./fields.ts";

/** The rows on show, filtered and sorted. They do not change: more rows make a new object. */
export type Rows = {
  count: number;
  names: string[];
  fields: Field[];
  /** "row" or "triple". */
  unit: string;
  term(row: number, column: number): Term | undefined;
  shorten: Shorten;
};

/** What each view that draws the rows is given. */
export type ViewProps = {
  rows: Rows;
  picked: Picked;
  /** The name of a saved picture, without its extension. */
  fileName: string;
  /** Why these may not be all the rows. A saved picture repeats it. */
  caveats: string[];
  wantedChart?: ChartKind;
};

/** A term as a caption: a literal without its tag, an IRI shortened. */
export function captionOf(term: Term | undefined, shorten: Shorten, length = 80): string {
  if (!term) return "";
  return clip(term.termType === "Literal" ? term.value : termText(term, shorten), length);
}

export const captionAt = (rows: Rows, row: number, field: Field | undefined) =>
  field ? captionOf(rows.term(row, field.column), rows.shorten) : "";

/** Numbers the values of a column as they come, one for each colour. The rest share the number after those. */
export class Groups {
  readonly names: string[] = [];
  readonly #numbers = new Map<string, number>();

  constructor(
    private readonly rows: Rows,
    private readonly field: Field | undefined,
  ) {}

  of(row: number): number {
    if (!this.field) return 0;
    const term = this.rows.term(row, this.field.column);
    const key = term ? termKey(term) : "";
    const number = this.#numbers.get(key) ?? Math.min(this.#numbers.size, MAX_CATEGORIES);
    if (number < MAX_CATEGORIES) this.#numbers.set(key, number);
    this.names[number] ??= number < MAX_CATEGORIES ? captionOf(term, this.rows.shorten, 40) || "No value" : "Others";
    return number;
  }
}
