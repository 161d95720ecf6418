import { signal } from "@preact/signals";

export type ViewName = "Table" | "Turtle" | "Map" | "Chart" | "Images" | "Graph";

export type ChartKind = "Bars" | "Lines" | "Points";

/** What a query's `#defaultView:` comment asks for. `view` is missing if there is none like it here. */
export type WantedView = { name: string; view?: ViewName; chart?: ChartKind };

/** Our names, and Wikidata's (ResultView.js in wikimedia/wikidata-query-gui) with the nearest view to each. */
const NAMES: Record<string, [ViewName, ChartKind?]> = {
  table: ["Table"],
  turtle: ["Turtle"],
  map: ["Map"],
  chart: ["Chart"],
  barchart: ["Chart", "Bars"],
  bubblechart: ["Chart", "Bars"],
  treemap: ["Chart", "Bars"],
  linechart: ["Chart", "Lines"],
  areachart: ["Chart", "Lines"],
  scatterchart: ["Chart", "Points"],
  images: ["Images"],
  imagegrid: ["Images"],
  graph: ["Graph"],
  tree: ["Graph"],
};

/** As at Wikidata, the comment may stand anywhere, and the first one counts. */
export function wantedView(query: string): WantedView | undefined {
  const name = /(?<![\w/"'])#[ \t]*defaultView:[ \t]*(\w+)/i.exec(query)?.[1];
  if (!name) return undefined;
  const [view, chart] = Object.hasOwn(NAMES, name.toLowerCase()) ? (NAMES[name.toLowerCase()] ?? []) : [];
  return { name, view, chart };
}

type Picks = Record<string, string | undefined>;

/** What the person has picked in the views of one query. It lasts from run to run, until `#defaultView:` changes. */
export class ViewChoices {
  readonly #picks = signal<Record<string, Picks>>({});

  under(wanted: WantedView | undefined) {
    const key = `#${wanted?.name ?? ""}`;
    const picks = this.#picks.value[key] ?? {};
    return {
      /** The option that was picked under that name, if it is still one. */
      get: <T extends string>(name: string, options: readonly T[]) => options.find((each) => each === picks[name]),
      set: (name: string, option: string) => {
        this.#picks.value = { [key]: { ...this.#picks.peek()[key], [name]: option } };
      },
    };
  }
}

export type Picked = ReturnType<ViewChoices["under"]>;
