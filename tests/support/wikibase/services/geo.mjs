// `wikibase:around` and `wikibase:box`, after GeoAroundService.java and GeoBoxService.java. Radii are kilometres.
import { XSD } from "../../example-data.mjs";
import { merge, typed, valueIn } from "../terms.mjs";
import { mentioned } from "../tree.mjs";
import { cell, namesOf, readBody, required } from "./parameters.mjs";

const EARTH_RADIUS_KM = 6371;

function pointOf(term) {
  const match = /Point\(\s*(\S+)\s+([^\s)]+)\s*\)/i.exec(term.value);
  return match && { longitude: Number(match[1]), latitude: Number(match[2]) };
}

function kilometres(from, to) {
  const radians = (degrees) => (degrees * Math.PI) / 180;
  const haversine = (degrees) => Math.sin(radians(degrees) / 2) ** 2;
  const squeeze = Math.cos(radians(from.latitude)) * Math.cos(radians(to.latitude));
  const chord = haversine(to.latitude - from.latitude) + squeeze * haversine(to.longitude - from.longitude);
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.sqrt(chord));
}

/** `areaOf(parameter, body)` gives a function from a point to its extra cells, or to nothing if it lies outside. */
function search(areaOf) {
  return (service, { data }) => {
    const body = readBody(service);
    if (body.triples.length !== 1) throw new Error("This service requires exactly one triple pattern");
    const distance = body.valuesOf("wikibase:distance");
    let places;
    return {
      inputs: namesOf(body.parameters.map(({ object }) => object).filter((term) => !distance.includes(term))),
      outputs: [...mentioned(body.triples), ...namesOf(distance)],
      rowsFor(row) {
        const parameter = (...names) => required(row, names.flatMap(body.valuesOf)[0], names[0]);
        const cellsAt = areaOf(parameter, distance[0]);
        places ??= data.match([{ type: "bgp", triples: body.triples }]);
        return places.flatMap((place) => {
          const point = pointOf(valueIn(place, body.triples[0].object));
          const cells = point && cellsAt(point);
          return cells ? merge(row, { ...place, ...cells }) : [];
        });
      },
    };
  };
}

function requirePoint(term) {
  const point = pointOf(term);
  if (!point) throw new Error(`Invalid format for the WKT value: ${term.value}`);
  return point;
}

export const around = search((parameter, distanceVariable) => {
  const centre = requirePoint(parameter("wikibase:center"));
  const radius = Number(parameter("wikibase:radius").value);
  return (point) => {
    const distance = kilometres(centre, point);
    return distance <= radius && cell(distanceVariable, typed(Number(distance.toFixed(3)), `${XSD}double`));
  };
});

export const box = search((parameter) => {
  const west = requirePoint(parameter("wikibase:cornerSouthWest", "wikibase:cornerWest"));
  const east = requirePoint(parameter("wikibase:cornerNorthEast", "wikibase:cornerEast"));
  const isBetween = (point, axis) => (point[axis] - west[axis]) * (point[axis] - east[axis]) <= 0;
  return (point) => isBetween(point, "longitude") && isBetween(point, "latitude") && {};
});
