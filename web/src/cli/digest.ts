// The digest of an answer. docs/reference/stored-formats.md gives the method, which a released version must keep.
import { createHash } from "node:crypto";
import type * as RDF from "@rdfjs/types";
import { BatchTerms, type RowBatch } from "../rdf/batch.js";
import { displayTerm } from "../rdf/syntax.js";
import type { QueryResult } from "../results/result.js";

export const sha256 = (content: string | Uint8Array) => createHash("sha256").update(content).digest("hex");

export const columnsOf = ({ type, variables }: Pick<QueryResult, "type" | "variables">) =>
  type === "quads" ? ["subject", "predicate", "object"] : variables;

/** The rows' hashes are added up, since a sum needs no order and no memory, and still counts duplicates. */
export class AnswerDigest {
  readonly #type: string;
  readonly #columns: { name: string; index: number }[];
  #sum = 0n;
  rows = 0;

  constructor(result: Pick<QueryResult, "type" | "variables">) {
    this.#type = result.type;
    this.#columns = columnsOf(result)
      .map((name, index) => ({ name, index }))
      .sort((a, b) => Buffer.compare(Buffer.from(a.name), Buffer.from(b.name)));
  }

  add(batch: RowBatch): void {
    const terms = new BatchTerms(batch);
    for (let row = 0; row < batch.rows; row++) {
      const labels: string[] = [];
      const cells = this.#columns.map(({ index }) => textOf(terms.at(row * batch.width + index), labels));
      this.#sum += BigInt(`0x${sha256(cells.join("\t"))}`);
    }
    this.rows += batch.rows;
  }

  toString(): string {
    const sum = BigInt.asUintN(256, this.#sum).toString(16).padStart(64, "0");
    return sha256([this.#type, this.#columns.map(({ name }) => name).join("\t"), this.rows, sum].join("\n"));
  }
}

/** A blank node is numbered by its first place among the `labels` of its row. */
function textOf(term: RDF.Term | undefined, labels: string[]): string {
  if (term?.termType === "BlankNode") {
    if (!labels.includes(term.value)) labels.push(term.value);
    return `_:${labels.indexOf(term.value)}`;
  }
  if (term?.termType !== "Quad") return term ? displayTerm(term) : "";
  return `<<( ${[term.subject, term.predicate, term.object].map((part) => textOf(part, labels)).join(" ")} )>>`;
}
