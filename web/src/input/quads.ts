// RDF/JS quads, however they are held, to N-Quads text for the core.
import type * as RDF from "@rdfjs/types";
import { kindOf, messageOf, TributaryError } from "../errors.js";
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

/** Whether it can be asked for some of its quads. */
export const isMatcher = (quads: Quads): quads is Quads & RDF.Source => hasMethod(quads, "match");

/** Hands over the quads as N-Quads, a piece at a time. Those in the default graph go to `graph`, if it is given. */
export async function readQuads(
  quads: Quads,
  { name, graph }: { name: string; graph?: string },
  take: (nquads: string) => void,
): Promise<void> {
  let lines: string[] = [];
  let count = 0;
  const add = (quad: RDF.BaseQuad) => {
    count++;
    try {
      lines.push(lineOf(quad, graph));
    } catch (cause) {
      throw new TributaryError("invalid-data", `${name}, quad ${count}: ${messageOf(cause)}.`);
    }
    if (lines.length < QUADS_PER_PIECE) return;
    take(lines.join(""));
    lines = [];
  };
  const iterable = asIterable(quads);
  if (Symbol.iterator in iterable) for (const quad of iterable) add(quad);
  else for await (const quad of iterable) add(quad);
  take(lines.join(""));
}

export function lineOf(quad: RDF.BaseQuad, graph: string | undefined): string {
  if (!quad?.subject) throw new TypeError("this is not an RDF/JS quad");
  if (quad.graph && quad.graph.termType !== "DefaultGraph")
    return `${tripleToText(quad)} ${termToText(quad.graph)} .\n`;
  return `${tripleToText(quad)} ${graph === undefined ? "" : iriToText(graph)} .\n`;
}

export function asIterable(quads: Quads): Iterable<RDF.BaseQuad> | AsyncIterable<RDF.BaseQuad> {
  if (!isQuads(quads)) throw new TypeError(`match must give a stream or a list of quads, not ${kindOf(quads)}`);
  if (Symbol.iterator in quads || Symbol.asyncIterator in quads) return quads;
  return "match" in quads ? asIterable(quads.match(null, null, null, null)) : fromEvents(quads);
}

/** It listens at once, since a stream may start to flow before it is first read. */
function fromEvents(stream: RDF.Stream & { destroy?(): void }): AsyncIterable<RDF.BaseQuad> {
  let [queue, wake, hasEnded] = [[] as RDF.BaseQuad[], () => {}, false];
  let failure: { error: unknown } | undefined;
  const onData = (quad: RDF.BaseQuad) => {
    queue.push(quad);
    wake();
  };
  stream.on("error", (error) => {
    failure = { error };
    wake();
  });
  stream.on("end", () => {
    hasEnded = true;
    wake();
  });
  stream.on("data", onData);
  return (async function* () {
    try {
      while (queue.length > 0 || !hasEnded) {
        if (failure) throw failure.error;
        const arrived = queue;
        queue = [];
        if (arrived.length > 0) yield* arrived;
        else
          await new Promise<void>((resolve) => {
            wake = resolve;
          });
      }
      if (failure) throw failure.error;
    } finally {
      stream.removeListener("data", onData);
      if (!hasEnded) stream.destroy?.();
    }
  })();
}
