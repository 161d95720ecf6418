// The countries' outlines, which come with the page: Natural Earth at 1:50m, which is in the public domain.
import Feature from "ol/Feature.js";
import TopoJSON from "ol/format/TopoJSON.js";
import MultiPolygon from "ol/geom/MultiPolygon.js";
import Polygon from "ol/geom/Polygon.js";
import topology from "world-atlas/countries-50m.json?raw";
import { project } from "./places.ts";

export const OUTLINES_CREDIT = "Outlines: Natural Earth.";

/** The data is drawn on a sphere, where a ring may step from 180° to -180°. On a plane it must run on past the edge. */
function flatten(ring: number[][]): number[][] {
  let previous = ring[0]?.[0] ?? 0;
  const points = ring.map(([longitude = 0, latitude = 0]): [number, number] => {
    previous = longitude + 360 * Math.round((previous - longitude) / 360);
    return [previous, latitude];
  });
  const first = points[0]?.[0] ?? 0;
  // Antarctica's coast goes once round the globe, and is closed through the pole.
  if (Math.abs(previous - first) > 180) points.push([previous, -90], [first, -90]);
  return points.map(([longitude, latitude]) => project(longitude, latitude));
}

let polygons: number[][][][] | undefined;

export function outlines(): Feature[] {
  polygons ??= new TopoJSON({ layers: ["countries"] })
    .readFeatures(topology)
    .map((feature) => feature.getGeometry())
    .flatMap((shape) =>
      shape instanceof MultiPolygon ? shape.getCoordinates() : [(shape as Polygon).getCoordinates()],
    )
    .map((rings) => rings.map(flatten));
  return polygons.map((rings) => new Feature(new Polygon(rings)));
}
