// The RDF/JS data model. It is written out here because the package must load in a page with no bundler,
// where it cannot import another package.
import type * as RDF from "@rdfjs/types";

type Other = RDF.Term | null | undefined;

abstract class NamedTerm<Type extends string, Value extends string = string> {
  readonly termType: Type;
  readonly value: Value;

  constructor(termType: Type, value: Value) {
    this.termType = termType;
    this.value = value;
  }

  equals(other: Other): boolean {
    return other?.termType === this.termType && other.value === this.value;
  }
}

export class NamedNode extends NamedTerm<"NamedNode"> implements RDF.NamedNode {
  constructor(iri: string) {
    super("NamedNode", iri);
  }
}

export class BlankNode extends NamedTerm<"BlankNode"> implements RDF.BlankNode {
  constructor(label: string) {
    super("BlankNode", label);
  }
}

export class Variable extends NamedTerm<"Variable"> implements RDF.Variable {
  constructor(name: string) {
    super("Variable", name);
  }
}

class DefaultGraph extends NamedTerm<"DefaultGraph", ""> implements RDF.DefaultGraph {}

export const XSD = "http://www.w3.org/2001/XMLSchema#";
const RDF_SYNTAX = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

export const xsdString = new NamedNode(`${XSD}string`);
export const langString = new NamedNode(`${RDF_SYNTAX}langString`);
export const dirLangString = new NamedNode(`${RDF_SYNTAX}dirLangString`);
export const defaultGraph = new DefaultGraph("DefaultGraph", "");

export type Direction = "ltr" | "rtl" | "";

export class Literal implements RDF.Literal {
  readonly termType = "Literal";
  readonly value: string;
  readonly language: string;
  readonly direction: Direction;
  readonly datatype: RDF.NamedNode;

  constructor(value: string, datatype: RDF.NamedNode, language = "", direction: Direction = "") {
    this.value = value;
    this.language = language;
    this.direction = direction;
    this.datatype = datatype;
  }

  equals(other: Other): boolean {
    return (
      other?.termType === "Literal" &&
      other.value === this.value &&
      other.language === this.language &&
      (other.direction ?? "") === this.direction &&
      this.datatype.equals(other.datatype)
    );
  }
}

/** A triple: a quad in the default graph. */
export class Quad implements RDF.Quad {
  readonly termType = "Quad";
  readonly value = "";
  readonly subject: RDF.Quad_Subject;
  readonly predicate: RDF.Quad_Predicate;
  readonly object: RDF.Quad_Object;
  readonly graph: RDF.Quad_Graph = defaultGraph;

  constructor(subject: RDF.Quad_Subject, predicate: RDF.Quad_Predicate, object: RDF.Quad_Object) {
    this.subject = subject;
    this.predicate = predicate;
    this.object = object;
  }

  equals(other: Other): boolean {
    return (
      other?.termType === "Quad" &&
      this.subject.equals(other.subject) &&
      this.predicate.equals(other.predicate) &&
      this.object.equals(other.object) &&
      this.graph.equals(other.graph)
    );
  }
}
