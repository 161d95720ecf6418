import type * as RDF from "@rdfjs/types";
import { BlankNode, type Direction, dirLangString, Literal, langString, NamedNode, Quad, xsdString } from "./terms.js";

/** Some rows, as plain data that can be posted to or from a worker. Read it with `termAt`. */
export interface RowBatch {
  rows: number;
  width: number;
  /** Row after row: 0 for unbound, otherwise the number of a term, from 1. */
  cells: Uint32Array;
  /** Three numbers a term: its kind, where its part of `text` ends, and the term that is its datatype or language. */
  terms: Uint32Array;
  text: string;
}

const IRI = 0;
const BLANK_NODE = 1;
const STRING = 2;
const TYPED_LITERAL = 3;
const LANGUAGE_LITERAL = 4;

/** Makes the terms of a batch when they are asked for, each once. */
export class BatchTerms {
  readonly #batch: RowBatch;
  readonly #made: (RDF.Term | undefined)[];

  constructor(batch: RowBatch) {
    this.#batch = batch;
    this.#made = new Array(batch.terms.length / 3 + 1);
  }

  /** The term in the cell at this index of `cells`. */
  at(index: number): RDF.Term | undefined {
    const cell = this.#batch.cells[index];
    return cell ? (this.#made[cell] ?? this.#term(cell)) : undefined;
  }

  readonly #term = (cell: number): RDF.Term => {
    this.#made[cell] ??= makeTerm(this.#batch, cell, this.#term);
    return this.#made[cell];
  };
}

function makeTerm({ terms, text }: RowBatch, cell: number, termOf: (cell: number) => RDF.Term): RDF.Term {
  const at = (cell - 1) * 3;
  const value = text.slice(at === 0 ? 0 : terms[at - 2], terms[at + 1]);
  const extra = terms[at + 2] as number;
  switch (terms[at]) {
    case IRI:
      return new NamedNode(value);
    case BLANK_NODE:
      return new BlankNode(value);
    case STRING:
      return new Literal(value, xsdString);
    case TYPED_LITERAL:
      return new Literal(value, termOf(extra) as RDF.NamedNode);
    case LANGUAGE_LITERAL: {
      const tag = termOf(extra).value;
      return tag.endsWith("--ltr") || tag.endsWith("--rtl")
        ? new Literal(value, dirLangString, tag.slice(0, -5), tag.slice(-3) as Direction)
        : new Literal(value, langString, tag);
    }
    default: {
      // A triple term's text is the numbers of its three terms.
      const [subject, predicate, object] = value.split(" ").map((part) => termOf(Number(part)));
      return tripleOf(subject, predicate, object);
    }
  }
}

const tripleOf = (subject?: RDF.Term, predicate?: RDF.Term, object?: RDF.Term) =>
  new Quad(subject as RDF.Quad_Subject, predicate as RDF.Quad_Predicate, object as RDF.Quad_Object);

/** The term in a cell, or undefined if it is unbound or outside the batch. */
export function termAt(batch: RowBatch, row: number, column: number): RDF.Term | undefined {
  const cell = column >= 0 && column < batch.width ? batch.cells[row * batch.width + column] : 0;
  const termOf = (number: number): RDF.Term => makeTerm(batch, number, termOf);
  return cell ? termOf(cell) : undefined;
}

export function quadsOf(batch: RowBatch): RDF.Quad[] {
  const terms = new BatchTerms(batch);
  const quads: RDF.Quad[] = [];
  for (let at = 0; at < batch.rows * 3; at += 3) quads.push(tripleOf(terms.at(at), terms.at(at + 1), terms.at(at + 2)));
  return quads;
}
