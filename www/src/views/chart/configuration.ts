// A plot in Chart.js's terms.
import type { ChartConfiguration, ChartDataset, Scale, ScaleOptions, TooltipItem } from "chart.js";
import { clip } from "../../lib/format.ts";
import { type Field, namingFields } from "../fields.ts";
import { faded, type Palette } from "../palette.tsx";
import { PICTURE_SCALE } from "../picture.ts";
import { captionAt, type Rows } from "../rows.ts";
import { isContinuous, isYear, type Layout } from "./layout.ts";
import { type Mark, type Plot, scalesBothAxes } from "./series.ts";
import { timeTicks } from "./time-axis.ts";

const TYPES = { Bars: "bar", Lines: "line", Points: "scatter" } as const;
/** Chart.js draws every mark again for each move of the pointer, so with more rows a tooltip takes a click. */
const MAX_HOVERED_ROWS = 10_000;
const compact = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 6 });

/** Names are easier to read beside bars than under them. */
export const isHorizontal = ({ kind, x }: Layout) => kind === "Bars" && !isContinuous(x);

function axisOf(title: string, palette: Palette, hasGrid: boolean, ticks: object, rest: object): ScaleOptions {
  const font = { family: palette.font, size: 12 };
  return {
    title: { display: true, text: title, color: palette.text, font: { ...font, weight: 600 } },
    grid: { display: hasGrid, color: palette.line },
    border: { color: palette["line-strong"] },
    ticks: { color: palette.quiet, font, maxRotation: 0, autoSkipPadding: 14, ...ticks },
    ...rest,
  };
}

function numberAxis(fields: Field[], type: Layout["scale"], palette: Palette, rest = {}): ScaleOptions {
  const callback = (value: number) => (fields.every(isYear) ? String(value) : compact.format(value));
  const ticks = { callback, maxTicksLimit: 9, precision: fields.every(isYear) ? 0 : undefined };
  // Ticks between the powers of ten crowd the axis, unless it has too few of those.
  const afterBuildTicks = (scale: Scale) => {
    const powers = scale.ticks.filter(({ value }) => Number.isInteger(Math.log10(value)));
    if (type === "logarithmic" && powers.length > 2) scale.ticks = powers;
  };
  return axisOf(fields.map(({ name }) => name).join(", "), palette, true, ticks, { type, afterBuildTicks, ...rest });
}

function xAxis(layout: Layout, { names }: Plot, palette: Palette): ScaleOptions {
  const { x } = layout;
  if (names) {
    function callback(this: Scale, position: number) {
      return clip(names?.[position] ?? "", Math.max(12, Math.floor(this.chart.width / 22)));
    }
    const ticks = { callback, autoSkip: !isHorizontal(layout), color: palette.text };
    return axisOf(x.name, palette, false, ticks, { type: "category", labels: names, offset: true });
  }
  if (x.kind !== "moment") return numberAxis([x], scalesBothAxes(layout) ? layout.scale : "linear", palette);
  let labels = new Map<number, string>();
  const afterBuildTicks = (scale: Scale) => {
    labels = timeTicks(scale.min, scale.max, Math.max(2, scale.chart.width / 100));
    scale.ticks = Array.from(labels.keys(), (value) => ({ value }));
  };
  const ticks = { callback: (value: number) => labels.get(value) };
  return axisOf(x.name, palette, true, ticks, { type: "linear", bounds: "data", afterBuildTicks });
}

function datasetOf(marks: Mark[], colour: string, layout: Layout, { drawnRows }: Plot): ChartDataset {
  const radius = drawnRows > 10_000 ? 1.5 : drawnRows > 500 ? 2.5 : 4;
  return {
    data: isHorizontal(layout) ? marks.map(({ x, y, row }) => ({ x: y, y: x, row })) : marks,
    backgroundColor: layout.kind === "Points" ? faded(colour, 0.7) : colour,
    borderColor: colour,
    borderWidth: layout.kind === "Lines" ? (drawnRows > 2000 ? 1 : 2) : 0,
    borderRadius: 2,
    maxBarThickness: 44,
    pointRadius: layout.kind === "Lines" ? (marks.length > 60 ? 0 : 2.5) : radius,
    pointHoverRadius: 5,
  } as ChartDataset;
}

const rowOf = ({ raw }: Pick<TooltipItem<"line">, "raw">) => (raw as Mark).row;

export function configurationOf(rows: Rows, layout: Layout, plot: Plot, palette: Palette): ChartConfiguration {
  const { kind, x, ys, groupBy, scale } = layout;
  const along = xAxis(layout, plot, palette);
  const across = numberAxis(ys, scale, palette, isHorizontal(layout) ? { position: "top" } : {});
  const named = kind === "Bars" ? x : (namingFields(rows.fields)[0] ?? x);
  const facts = (row: number) =>
    [...new Set([x, groupBy ?? x, ...ys])]
      .filter((f) => f !== named)
      .map((f) => `${f.name}: ${captionAt(rows, row, f)}`);
  const font = { family: palette.font, size: 12 };
  // Bars stand side by side only where some name has several.
  const isShared = plot.series.flat().length > (plot.names?.length ?? 0);
  return {
    type: TYPES[kind],
    data: {
      datasets: plot.series.map((marks, group) => ({
        ...datasetOf(marks, palette.group(group), layout, plot),
        grouped: isShared,
      })) as ChartDataset[],
    },
    options: {
      animation: false,
      parsing: false,
      ...(plot.drawnRows > MAX_HOVERED_ROWS && { events: ["click"] }),
      maintainAspectRatio: false,
      devicePixelRatio: Math.max(PICTURE_SCALE, devicePixelRatio),
      indexAxis: isHorizontal(layout) ? "y" : "x",
      layout: { padding: { top: 10, right: 20, bottom: 8, left: 10 } },
      interaction: { mode: "nearest", intersect: kind !== "Lines" },
      scales: isHorizontal(layout) ? { x: across, y: along } : { x: along, y: across },
      plugins: {
        tooltip: {
          displayColors: false,
          backgroundColor: palette.text,
          titleColor: palette.surface,
          bodyColor: palette.surface,
          titleFont: font,
          bodyFont: font,
          filter: (_, index) => index === 0,
          callbacks: {
            title: ([item]) => (item ? captionAt(rows, rowOf(item), named) : ""),
            label: (item) => facts(rowOf(item)),
          },
        },
      },
    },
  } as ChartConfiguration;
}
