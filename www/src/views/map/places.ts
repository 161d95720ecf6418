// The rows' geometries, in the map's projection.
import Feature from "ol/Feature.js";
import WKT from "ol/format/WKT.js";
import type Geometry from "ol/geom/Geometry.js";
import Point from "ol/geom/Point.js";
import { fromLonLat } from "ol/proj.js";
import { clamp } from "../../lib/collections.ts";
import type { Field, Location } from "../fields.ts";
import { Groups, type Rows } from "../rows.ts";

export const MAX_PLACES = 100_000;
/** The Mercator projection has no poles. */
const MAX_LATITUDE = 85.05;

export type Places = {
  /** Each has the properties `row` and `group`. */
  features: Feature[];
  legend: string[];
  /** How many rows were left out, by the reason. */
  missing: { unbound: number; unreadable: number; otherSystem: number; tooMany: number };
};

export const project = (longitude: number, latitude: number) =>
  fromLonLat([longitude, clamp(latitude, -MAX_LATITUDE, MAX_LATITUDE)]);

type Axes = "longitude first" | "latitude first" | "projected";

/** GeoSPARQL's default is CRS84. EPSG's own order has latitude first, but PostGIS's `SRID=` does not follow it. */
function axesOf(system: string): Axes | undefined {
  if (!system || /CRS84>$|^SRID=(4326|4258);$|\/entity\/Q2>$/i.test(system)) return "longitude first";
  if (/EPSG\W.*\b(4326|4258)>$/i.test(system)) return "latitude first";
  return /\b3857[>;]$/.test(system) ? "projected" : undefined;
}

const wkt = new WKT();

type Reading = Geometry | keyof Places["missing"];

function fromDegrees(geometry: Geometry, isLatitudeFirst = false): Reading {
  let isOnEarth = true;
  geometry.applyTransform((input, output = input, _, stride = 2) => {
    for (let at = 0; at < input.length; at += stride) {
      const longitude = input[at + Number(isLatitudeFirst)] as number;
      const latitude = input[at + Number(!isLatitudeFirst)] as number;
      isOnEarth &&= Math.abs(longitude) <= 360 && Math.abs(latitude) <= 90;
      [output[at], output[at + 1]] = project(longitude, latitude) as [number, number];
    }
    return output;
  });
  return isOnEarth ? geometry : "unreadable";
}

function readWkt(text: string): Reading {
  const [prefix = "", system = ""] = /^\s*(<[^>]*>|SRID=\d+;)/i.exec(text) ?? [];
  const axes = axesOf(system);
  if (!axes) return "otherSystem";
  try {
    const geometry = wkt.readGeometry(text.slice(prefix.length));
    if (!geometry.getExtent().every(Number.isFinite)) return /EMPTY\s*$/i.test(text) ? "unbound" : "unreadable";
    return axes === "projected" ? geometry : fromDegrees(geometry, axes === "latitude first");
  } catch {
    return "unreadable";
  }
}

function read(rows: Rows, row: number, location: Location): Reading {
  const textOf = ({ column }: Field) => rows.term(row, column)?.value.trim();
  if ("wkt" in location) {
    const text = textOf(location.wkt);
    return text ? readWkt(text) : "unbound";
  }
  const degrees = [textOf(location.longitude), textOf(location.latitude)];
  return degrees.every(Boolean) ? fromDegrees(new Point(degrees.map(Number))) : "unbound";
}

export function placesOf(rows: Rows, location: Location, groupBy: Field | undefined): Places {
  const features: Feature[] = [];
  const groups = new Groups(rows, groupBy);
  const missing = { unbound: 0, unreadable: 0, otherSystem: 0, tooMany: 0 };
  let row = 0;
  for (; row < rows.count && features.length < MAX_PLACES; row++) {
    const geometry = read(rows, row, location);
    if (typeof geometry === "string") missing[geometry]++;
    else features.push(new Feature({ geometry, row, group: groups.of(row) }));
  }
  return { features, legend: groups.names, missing: { ...missing, tooMany: rows.count - row } };
}
