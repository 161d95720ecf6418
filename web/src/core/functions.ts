// Calls one of the caller's functions for a batch of arguments, and packs what it gives for the core.
import type * as RDF from "@rdfjs/types";
import { invalidOption, kindOf, messageOf } from "../errors.js";
import type { ExtensionFunction } from "../options.js";
import { BatchTerms, type RowBatch } from "../rdf/batch.js";
import { termToText } from "../rdf/syntax.js";
import { xsdString } from "../rdf/terms.js";

/** The numbers are those of `RowBatch`. */
const KINDS = { iri: 0, blankNode: 1, string: 2, typed: 3, tagged: 4, triple: 5 };

const isPromise = (value: unknown): value is PromiseLike<RDF.Term | undefined> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === "function";

export async function callEach(iri: string, own: ExtensionFunction, calls: RowBatch): Promise<RowBatch> {
  const terms = new BatchTerms(calls);
  const values: (RDF.Term | undefined)[] = new Array(calls.rows).fill(undefined);
  const pending: Promise<unknown>[] = [];
  for (let row = 0; row < calls.rows; row++) {
    const args: RDF.Term[] = [];
    for (let column = 0; column < calls.width; column++) args.push(terms.at(row * calls.width + column) as RDF.Term);
    try {
      const value = own(args);
      if (isPromise(value)) pending.push(Promise.resolve(value).then((term) => (values[row] = term)));
      else values[row] = value;
    } catch {
      // An error in the expression, like a rejection.
    }
  }
  await Promise.allSettled(pending);
  try {
    return packColumn(values);
  } catch (error) {
    throw invalidOption(`The function <${iri}> must return an RDF/JS term or undefined: ${messageOf(error)}.`);
  }
}

function packColumn(values: (RDF.Term | undefined)[]): RowBatch {
  const terms: number[] = [];
  let text = "";
  const add = (kind: number, value: string, extra = 0) => {
    if (typeof value !== "string") throw new TypeError(`the term's value is ${kindOf(value)}, not a string`);
    // Halves of surrogate pairs could otherwise join across two terms.
    text += value.replace(/\p{Surrogate}/gu, "\uFFFD");
    return terms.push(kind, text.length, extra) / 3;
  };
  // As with an endpoint's terms, a malformed IRI or tag passes here, and the core keeps it out of queries.
  function cellOf(term: RDF.Term): number {
    switch (term?.termType) {
      case "NamedNode":
        return add(KINDS.iri, term.value);
      case "BlankNode":
        return add(KINDS.blankNode, termToText(term).slice("_:".length));
      case "Literal": {
        const { value, language, direction, datatype = xsdString } = term;
        const tag = direction ? `${language}--${direction}` : language;
        if (language) return add(KINDS.tagged, value, add(KINDS.string, tag));
        return add(KINDS.typed, value, add(KINDS.iri, datatype.value));
      }
      case "Quad": {
        const { subject, predicate, object } = term;
        if (!["NamedNode", "BlankNode"].includes(subject.termType) || predicate.termType !== "NamedNode") {
          throw new TypeError("it gave a quad that is not an RDF triple");
        }
        return add(KINDS.triple, [subject, predicate, object].map(cellOf).join(" "));
      }
      default:
        throw new TypeError(`it gave ${term?.termType ? `a ${term.termType}` : kindOf(term)}`);
    }
  }
  const cells = Uint32Array.from(values, (term) => (term == null ? 0 : cellOf(term)));
  return { rows: values.length, width: 1, cells, terms: Uint32Array.from(terms), text };
}
