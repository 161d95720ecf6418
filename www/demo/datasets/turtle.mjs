import { createRequire } from "node:module";

/**
 * @typedef {object} Dataset
 * @property {string} name
 * @property {string} about
 * @property {string} [credit] who made the data, and its licence
 * @property {() => string} turtle
 */

/** Loads a data package. Each is converted when the demo starts; none is part of this project. */
export const load = createRequire(import.meta.url);

const PROLOGUE = `@prefix w: <https://world.example/terms/> .
@prefix country: <https://world.example/country/> .
@prefix language: <https://world.example/language/> .
@prefix geo: <http://www.opengis.net/ont/geosparql#> .
@prefix void: <http://rdfs.org/ns/void#> .
@prefix dct: <http://purl.org/dc/terms/> .
`;

/** @param {string} value */
export const text = (value) => JSON.stringify(value);

/**
 * @param {string} subject
 * @param {Record<string, string | number | boolean | string[] | undefined>} properties objects in Turtle syntax
 */
export function resource(subject, properties) {
  const pairs = Object.entries(properties).flatMap(([predicate, objects]) =>
    [objects ?? []].flat().map((object) => `${predicate} ${object}`),
  );
  return `${subject} ${pairs.join(" ; ")} .`;
}

/** @param {string[]} resources */
export const document = (resources) => PROLOGUE + resources.join("\n");
