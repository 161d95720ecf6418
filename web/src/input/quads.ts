// RDF/JS quads, however they are held, to N-Quads text for the core.
import type * as RDF from "@rdfjs/types";
import { messageOf, TributaryError } from "../errors.js";
import { iriToText, termToText, tripleToText } from "../rdf/syntax.js";

/** A list, a dataset such as an N3.js Store, a stream, or a source. */
export type Quads = Iterable<RDF.BaseQuad> | AsyncIterable<RDF.BaseQuad> | RDF.Stream | RDF.Source;

const QUADS_PER_PIECE = 10_000;

const hasMethod = (value: unknown, name: PropertyKey) =>
  typeof value === "object" && value !== null && typeof Reflect.get(value, name) === "function";

export const isQuad = (value: unknown): value is RDF.BaseQuad => (value as RDF.Term | undefined)?.termType === "Quad";

export const isQuads = (value: unknown): value is Quads =>
  !ArrayBuffer.isView(value) &&
  [Symbol.iterator, Symbol.asyncIterator, "on", "match"].some((name) => hasMethod(value, name));

/** Hands over the quads as N-Quads, a piece at a time. Those in the default graph go to `graph`, if it is given. */
export async function readQuads(
  quads: Quads,
  { name, graph }: { name: string; graph?: string },
  take: (nquads: string) => void,
): Promise<void> {
  let lines: string[] = [];
  let count = 0;
  await forEachQuad(quads, (quad) => {
    count++;
    try {
      lines.push(lineOf(quad, graph));
    } catch (cause) {
      throw new TributaryError("invalid-data", `${name}, quad ${count}: ${messageOf(cause)}.`);
    }
    if (lines.length < QUADS_PER_PIECE) return;
    take(lines.join(""));
    lines = [];
  });
  take(lines.join(""));
}

function lineOf(quad: RDF.BaseQuad, graph: string | undefined): string {
  if (!quad?.subject) throw new TypeError("this is not an RDF/JS quad");
  if (quad.graph && quad.graph.termType !== "DefaultGraph")
    return `${tripleToText(quad)} ${termToText(quad.graph)} .\n`;
  return `${tripleToText(quad)} ${graph === undefined ? "" : iriToText(graph)} .\n`;
}

async function forEachQuad(quads: Quads, visit: (quad: RDF.BaseQuad) => void): Promise<void> {
  if (Symbol.iterator in quads) for (const quad of quads) visit(quad);
  else if (Symbol.asyncIterator in quads) for await (const quad of quads) visit(quad);
  else if ("match" in quads) await forEachQuad(quads.match(null, null, null, null), visit);
  else await forEachEvent(quads, visit);
}

function forEachEvent(stream: RDF.Stream, visit: (quad: RDF.BaseQuad) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    const onData = (quad: RDF.BaseQuad) => {
      try {
        visit(quad);
      } catch (error) {
        stream.removeListener("data", onData);
        reject(error);
      }
    };
    stream.on("error", reject).on("end", resolve).on("data", onData);
  });
}
