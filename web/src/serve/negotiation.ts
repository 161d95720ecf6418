import type { QueryForm, ResultFormat } from "../generated/core.js";
import { MEDIA_TYPES } from "../results/serialise.js";
import { HttpError } from "./http-error.js";

export type Format = ResultFormat | "rdfxml" | "jsonld";
export type Offer = readonly [mediaType: string, format: Format];

/** In the order of preference. */
const FOR_ROWS: Offer[] = [
  [MEDIA_TYPES.json, "json"],
  [MEDIA_TYPES.xml, "xml"],
  [MEDIA_TYPES.tsv, "tsv"],
  [MEDIA_TYPES.csv, "csv"],
  ["application/json", "json"],
  ["application/xml", "xml"],
];

/** Turtle is also TriG and N3, and N-Triples also N-Quads. */
const FOR_TRIPLES: Offer[] = [
  [MEDIA_TYPES.turtle, "turtle"],
  [MEDIA_TYPES.ntriples, "ntriples"],
  ["application/n-quads", "ntriples"],
  ["application/trig", "turtle"],
  ["text/n3", "turtle"],
  ["application/ld+json", "jsonld"],
  ["application/rdf+xml", "rdfxml"],
  ["application/json", "jsonld"],
  ["text/plain", "ntriples"],
];

function rangesOf(accept: string): Map<string, number> {
  const ranges = accept.split(",").map((range): [string, number] => {
    const [type = "", ...parameters] = range.split(";").map((part) => part.trim().toLowerCase());
    const weight = parameters.find((parameter) => parameter.startsWith("q="))?.slice(2) ?? 1;
    // Java's HttpURLConnection sends a bare star.
    return [type === "*" ? "*/*" : type, Number(weight) || 0];
  });
  return new Map(ranges);
}

/** The type that the client weighs highest. The most specific range that covers a type gives its weight (RFC 9110). */
export function negotiate(form: QueryForm, accept: string | undefined): Offer {
  const offers = form === "select" || form === "ask" ? FOR_ROWS : FOR_TRIPLES;
  const ranges = rangesOf(accept?.trim() || "*/*");
  const weighed = offers.map((offer) => {
    const covering = [offer[0], offer[0].replace(/\/.*/, "/*"), "*/*"];
    const vagueness = covering.findIndex((range) => ranges.has(range));
    return { offer, vagueness, weight: ranges.get(covering[vagueness] ?? "*/*") ?? 0 };
  });
  const [best] = weighed.sort((a, b) => b.weight - a.weight || a.vagueness - b.vagueness);
  if (best && best.weight > 0) return best.offer;
  const choices = offers.map(([type]) => type).join(", ");
  throw new HttpError(406, "not-acceptable", `The answer of this ${form.toUpperCase()} can be ${choices}.`);
}
