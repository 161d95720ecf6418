// The algebra of sparqlalgebrajs 2 to 5 and of Traqula, which Comunica takes in place of a query's text.
import type * as RDF from "@rdfjs/types";
import { invalidOption, kindOf, TributaryError } from "../../errors.js";

/** A node of that algebra. Its other members depend on its type. */
export interface AlgebraOperation {
  type: string;
}

/** Every member that some type of node has. A node that lacks one of its own fails where that is read. */
export interface Operation extends AlgebraOperation {
  input: Operation | Operation[];
  /** Before sparqlalgebrajs 4, the operands of a node that has two. */
  left?: Operation;
  right?: Operation;
  subject: RDF.Term;
  predicate: RDF.Term | Operation;
  object: RDF.Term;
  graph?: RDF.Term;
  patterns: Operation[];
  template: Operation[];
  name: RDF.Term;
  silent?: boolean;
  variable: RDF.Term;
  variables: RDF.Term[];
  terms: RDF.Term[];
  bindings: Record<string, RDF.Term | undefined>[];
  expression?: Operation;
  expressions: Operation[];
  aggregates: Operation[];
  start?: number;
  length?: number;
  default: RDF.Term[];
  named: RDF.Term[];
  path: Operation;
  iri: RDF.Term;
  iris: RDF.Term[];
  /** The kind of an expression, which Traqula calls `subType`. */
  expressionType?: string;
  subType?: string;
  term: RDF.Term;
  operator: string;
  args: Operation[];
  not?: boolean;
  aggregator: string;
  distinct?: boolean;
  separator?: string;
}

export function operandsOf({ type, input, left, right }: Operation): Operation[] {
  const operands = left && right ? [left, right] : [input].flat();
  const stray = operands.findIndex((operand) => typeof operand?.type !== "string");
  if (stray < 0) return operands;
  throw invalidOption(`The algebra's "${type}" has ${kindOf(operands[stray])} in place of an operand.`);
}

export const inputOf = (operation: Operation) => operandsOf(operation)[0] as Operation;

export const unsupported = (what: string) => new TributaryError("unsupported", `The algebra's ${what} is not known.`);
