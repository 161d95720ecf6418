import type * as RDF from "@rdfjs/types";
import { BatchTerms, type RowBatch } from "./batch.js";
import { displayTerm } from "./syntax.js";
import { Variable } from "./terms.js";

type Key = RDF.Variable | string;
type Entry = [RDF.Variable, RDF.Term];

const nameOf = (key: Key) => (typeof key === "string" ? key : key.value);

/** One solution: an immutable map from variables to terms. */
export abstract class Bindings implements RDF.Bindings {
  abstract get(key: Key): RDF.Term | undefined;
  abstract [Symbol.iterator](): IterableIterator<Entry>;

  get type(): "bindings" {
    return "bindings";
  }

  get size(): number {
    return [...this].length;
  }

  has(key: Key): boolean {
    return this.get(key) !== undefined;
  }

  keys(): IterableIterator<RDF.Variable> {
    return Array.from(this, ([variable]) => variable).values();
  }

  values(): IterableIterator<RDF.Term> {
    return Array.from(this, ([, term]) => term).values();
  }

  forEach(visit: (value: RDF.Term, key: RDF.Variable) => unknown): void {
    for (const [variable, term] of this) visit(term, variable);
  }

  equals(other: RDF.Bindings | null | undefined): boolean {
    return other?.size === this.size && [...this].every(([variable, term]) => term.equals(other.get(variable)));
  }

  set(key: Key, value: RDF.Term): Bindings {
    return new DerivedBindings([...this, [new Variable(nameOf(key)), value]]);
  }

  delete(key: Key): Bindings {
    return this.filter((_, variable) => variable.value !== nameOf(key));
  }

  filter(keep: (value: RDF.Term, key: RDF.Variable) => boolean): Bindings {
    return new DerivedBindings([...this].filter(([variable, term]) => keep(term, variable)));
  }

  map(change: (value: RDF.Term, key: RDF.Variable) => RDF.Term): Bindings {
    return new DerivedBindings(Array.from(this, ([variable, term]) => [variable, change(term, variable)]));
  }

  /** Undefined if the two bind a variable to different terms. */
  merge(other: RDF.Bindings): Bindings | undefined {
    const agree = [...other].every(([variable, term]) => this.get(variable)?.equals(term) ?? true);
    return agree ? new DerivedBindings([...this, ...other]) : undefined;
  }

  mergeWith(merger: (self: RDF.Term, other: RDF.Term, key: RDF.Variable) => RDF.Term, other: RDF.Bindings): Bindings {
    const merged = Array.from(other, ([variable, theirs]): Entry => {
      const ours = this.get(variable);
      return [variable, ours && !ours.equals(theirs) ? merger(ours, theirs, variable) : theirs];
    });
    return new DerivedBindings([...this, ...merged]);
  }

  /** The terms by variable name. */
  toJSON(): Record<string, RDF.Term> {
    return Object.fromEntries(Array.from(this, ([variable, term]) => [variable.value, term]));
  }

  toString(): string {
    return `{ ${Array.from(this, ([variable, term]) => `?${variable.value} = ${displayTerm(term)}`).join(", ")} }`;
  }
}

// Without this, Node's console would show every row as an empty object.
Object.defineProperty(Bindings.prototype, Symbol.for("nodejs.util.inspect.custom"), {
  value: Bindings.prototype.toString,
});

// Symbols in place of private fields, which cannot be read through a Proxy. LDflex wraps each row in one.
const ENTRIES = Symbol("entries");
const COLUMNS = Symbol("columns");
const TERMS = Symbol("terms");
const START = Symbol("start");

class DerivedBindings extends Bindings {
  readonly [ENTRIES]: Map<string, Entry>;

  /** A later entry for a variable replaces an earlier one. */
  constructor(entries: Entry[]) {
    super();
    this[ENTRIES] = new Map(entries.map((entry) => [entry[0].value, entry]));
  }

  get(key: Key): RDF.Term | undefined {
    return this[ENTRIES].get(nameOf(key))?.[1];
  }

  [Symbol.iterator](): IterableIterator<Entry> {
    return Array.from(this[ENTRIES].values(), (entry): Entry => [...entry]).values();
  }
}

interface Columns {
  variables: RDF.Variable[];
  byName: Map<string, number>;
}

/** A view of one row of a batch. */
class Row extends Bindings {
  readonly [COLUMNS]: Columns;
  readonly [TERMS]: BatchTerms;
  readonly [START]: number;

  constructor(columns: Columns, terms: BatchTerms, start: number) {
    super();
    this[COLUMNS] = columns;
    this[TERMS] = terms;
    this[START] = start;
  }

  get(key: Key): RDF.Term | undefined {
    const column = this[COLUMNS].byName.get(nameOf(key));
    return column === undefined ? undefined : this[TERMS].at(this[START] + column);
  }

  [Symbol.iterator](): IterableIterator<Entry> {
    const entries: Entry[] = [];
    this[COLUMNS].variables.forEach((variable, column) => {
      const term = this[TERMS].at(this[START] + column);
      if (term) entries.push([variable, term]);
    });
    return entries.values();
  }
}

/** Gives the function that turns a result's batches into rows. */
export function rowReader(names: string[]): (batch: RowBatch) => Bindings[] {
  const columns = {
    variables: names.map((name) => new Variable(name)),
    byName: new Map(names.map((name, column) => [name, column])),
  };
  return (batch) => {
    const terms = new BatchTerms(batch);
    const rows: Bindings[] = [];
    for (let row = 0; row < batch.rows; row++) rows.push(new Row(columns, terms, row * batch.width));
    return rows;
  };
}
