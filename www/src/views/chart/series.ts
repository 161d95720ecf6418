// The rows as a chart's series. Nothing is added up: each mark is one row's number.
import { momentOf } from "../../lib/calendar.ts";
import { numberOf, termKey } from "../../lib/terms.ts";
import { captionAt, Groups, type Rows } from "../rows.ts";
import { isContinuous, isYear, type Layout } from "./layout.ts";

const MAX_NAMES = 200;
const MAX_MARKS = 100_000;

export type Mark = { x: number; y: number; row: number };

export type Plot = {
  series: Mark[][];
  legend: string[];
  /** The names along the axis, if it has names. A mark's `x` is then a position among them. */
  names?: string[];
  drawnRows: number;
  /** Rows that lack a value which the axes can hold. */
  unusableRows: number;
};

/** Whether a logarithmic scale is for both axes. */
export const scalesBothAxes = ({ kind, x }: Layout) => kind === "Points" && x.kind === "number" && !isYear(x);

/** Gives each name a position. A bar whose position is taken gets a new one, so that no bar hides another. */
class NamedAxis {
  readonly names: string[] = [];
  readonly #positions = new Map<string, { position: number; groups: Set<number> }>();

  positionOf(key: string, name: string, group: number, canShare: boolean): number | undefined {
    let slot = this.#positions.get(key);
    if (!slot || (slot.groups.has(group) && !canShare)) {
      if (this.names.length === MAX_NAMES) return undefined;
      slot = { position: this.names.push(name) - 1, groups: new Set() };
      this.#positions.set(key, slot);
    }
    slot.groups.add(group);
    return slot.position;
  }
}

export function plotOf(rows: Rows, layout: Layout): Plot {
  const { kind, x, ys, groupBy, scale } = layout;
  const axis = kind === "Bars" || !isContinuous(x) ? new NamedAxis() : undefined;
  const groups = new Groups(rows, groupBy);
  const fits = (value: number, isScaled: boolean) =>
    Number.isFinite(value) && (value > 0 || scale === "linear" || !isScaled);
  const series: Mark[][] = ys.map(() => []);
  let [drawnRows, unusableRows] = [0, 0];

  for (let row = 0; row < rows.count && drawnRows < MAX_MARKS; row++) {
    const term = rows.term(row, x.column);
    const values = ys.map(({ column }) => numberOf(rows.term(row, column)));
    const measured = axis ? 1 : x.kind === "moment" ? momentOf(term) : numberOf(term);
    if (!fits(measured, scalesBothAxes(layout)) || !values.some((value) => fits(value, true))) {
      unusableRows++;
      continue;
    }
    const group = groups.of(row);
    const name = () => captionAt(rows, row, x).replace(/T00:00:00Z?$/, "") || "No value";
    const position = axis ? axis.positionOf(term ? termKey(term) : "", name(), group, kind !== "Bars") : measured;
    if (position === undefined) break;
    drawnRows++;
    series[group] ??= [];
    for (const [index, y] of values.entries()) if (fits(y, true)) series[group + index]?.push({ x: position, y, row });
  }
  if (kind === "Lines") for (const marks of series) marks.sort((a, b) => a.x - b.x);
  const legend = ys.length > 1 ? ys.map(({ name }) => name) : groups.names;
  return { series: Array.from(series, (marks) => marks ?? []), legend, names: axis?.names, drawnRows, unusableRows };
}
