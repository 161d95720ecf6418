// The ways to look at rows. Those that draw are fetched, with their libraries, when they are first opened.
import { ChartColumn, FileCode, Images, type LucideIcon, Map as MapIcon, Table2, Waypoints } from "lucide-preact";
import type { FunctionComponent } from "preact";
import type { ViewName } from "./choices.ts";
import { axisFields, type Field, locationsOf, ofKind } from "./fields.ts";
import type { ViewProps } from "./rows.ts";

export type View = {
  name: ViewName;
  icon: LucideIcon;
  fits(fields: Field[], isGraph: boolean): boolean;
  /** What it needs, for a query that asks for it in vain. */
  needs?: string;
  load?(): Promise<FunctionComponent<ViewProps>>;
};

export const TABLE: View = { name: "Table", icon: Table2, fits: () => true };

export const VIEWS: View[] = [
  TABLE,
  { name: "Turtle", icon: FileCode, fits: (_, isGraph) => isGraph, needs: "CONSTRUCT or DESCRIBE" },
  {
    name: "Map",
    icon: MapIcon,
    fits: (fields, isGraph) => !isGraph && locationsOf(fields).length > 0,
    needs: "a column of WKT, or a pair such as ?lat and ?long",
    load: async () => (await import("./map/MapView.tsx")).MapView,
  },
  {
    name: "Chart",
    icon: ChartColumn,
    fits: (fields, isGraph) => !isGraph && ofKind(fields, "number").length > 0 && axisFields(fields).length > 1,
    needs: "a column of numbers, and one of names, dates or numbers",
    load: async () => (await import("./chart/ChartView.tsx")).ChartView,
  },
  {
    name: "Images",
    icon: Images,
    fits: (fields, isGraph) => !isGraph && ofKind(fields, "image").length > 0,
    needs: "a column with the addresses of images",
    load: async () => (await import("./images/ImagesView.tsx")).ImagesView,
  },
  {
    name: "Graph",
    icon: Waypoints,
    fits: (fields, isGraph) => isGraph || ofKind(fields, "resource").length > 1,
    needs: "CONSTRUCT, or two columns of IRIs",
    load: async () => (await import("./graph/GraphView.tsx")).GraphView,
  },
];
