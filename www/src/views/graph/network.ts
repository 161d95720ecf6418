// Triples, or rows with two columns of IRIs, as nodes and edges.
import type { Term } from "@rdfjs/types";
import { termKey } from "../../lib/terms.ts";
import { type Field, labelFieldOf, MAX_CATEGORIES, ofKind } from "../fields.ts";
import { captionOf, type Rows } from "../rows.ts";

/** More than this can be neither read nor laid out at once. */
export const MAX_NODES = 300;
const MAX_EDGES = 1000;
const MAX_CAPTION = 28;

const RDF_TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";
const NAMING_PREDICATE = /[#/](label|prefLabel|name|title)$/;
const PREDICATE_COLUMN = /^(p|pred|predicate|prop|property|rel|relation|link|edge)$/i;

export type Node = {
  term: Term;
  caption: string;
  group?: number;
  facts: [Term | undefined, Term][];
  x: number;
  y: number;
};
/** `isMutual` if it stands for the same edge in the other direction too. */
export type Edge = { source: Node; target: Node; caption: string; isMutual?: boolean };
export type Network = { nodes: Node[]; edges: Edge[]; legend: string[]; leftOut: number; withoutStart: number };

export type Ends = { from: Field; to: Field; by?: Field };

export function usualEnds({ fields, unit }: Rows): Ends {
  const resources = ofKind(fields, "resource");
  const by = resources.length > 2 ? resources.find(({ name }) => PREDICATE_COLUMN.test(name)) : undefined;
  const [from, to] = resources.filter((field) => field !== by);
  return (unit === "triple" ? { from: fields[0], by: fields[1], to: fields[2] } : { from, to, by }) as Ends;
}

/** A node's first name becomes its caption, and its first class its colour, so neither takes a node of its own. */
export function networkOf(rows: Rows, { from, to, by }: Ends, showsValues: boolean): Network {
  const nodes = new Map<string, Node>();
  const edges = new Map<string, Edge>();
  const named = new Set<Node>();
  const classes = new Map<string, number>();
  const legend: string[] = [];
  const caption = (term: Term | undefined) => captionOf(term, rows.shorten, MAX_CAPTION);
  const [fromLabel, toLabel, byLabel] = [from, to, by].map((field) => field && labelFieldOf(rows.fields, field));
  let [leftOut, withoutStart] = [0, 0];

  function nodeFor(key: string, term: Term, label: Term | undefined): Node {
    const node = nodes.get(key) ?? { term, caption: caption(label ?? term), facts: [], x: Number.NaN, y: Number.NaN };
    nodes.set(key, node);
    return node;
  }

  function groupOf(kind: Term): number | undefined {
    if (!classes.has(kind.value) && classes.size < MAX_CATEGORIES)
      classes.set(kind.value, legend.push(caption(kind)) - 1);
    return classes.get(kind.value);
  }

  /** Whether the node itself can show the triple. */
  function absorbs(node: Node, predicate: Term, object: Term): boolean {
    if (object.termType === "Literal" && NAMING_PREDICATE.test(predicate.value) && !named.has(node)) {
      named.add(node);
      node.caption = caption(object);
      return true;
    }
    if (predicate.value !== RDF_TYPE || node.group !== undefined) return false;
    node.group = groupOf(object);
    return node.group !== undefined;
  }

  /** Gives false if there is no room for the row. */
  function add(row: number, subject: Term): boolean {
    const at = (field: Field | undefined) => field && rows.term(row, field.column);
    const [predicate, object] = [at(by), at(to)];
    const sourceKey = termKey(subject);
    // An edge needs room for both its ends.
    if (!nodes.has(sourceKey) && (nodes.size >= MAX_NODES - 1 || edges.size >= MAX_EDGES)) return false;
    const source = nodeFor(sourceKey, subject, at(fromLabel));
    if (!object) return true;
    const isValue = object.termType === "Literal";
    if (!(predicate && absorbs(source, predicate, object)) && (showsValues || !isValue)) {
      const key = [sourceKey, predicate?.value, termKey(object)];
      const edgeKey = JSON.stringify(key);
      const opposite = edges.get(JSON.stringify(key.toReversed()));
      if (edges.has(edgeKey) || opposite?.isMutual) return true;
      if (opposite) {
        opposite.isMutual = true;
        source.facts.push([predicate, object]);
        return true;
      }
      // Two things with the same value are not linked by it.
      const targetKey = isValue ? edgeKey : termKey(object);
      if (edges.size >= MAX_EDGES || (!nodes.has(targetKey) && nodes.size >= MAX_NODES)) return false;
      const target = nodeFor(targetKey, object, at(toLabel));
      edges.set(edgeKey, { source, target, caption: caption(at(byLabel) ?? predicate) });
    }
    source.facts.push([predicate, object]);
    return true;
  }

  for (let row = 0; row < rows.count; row++) {
    const subject = rows.term(row, from.column);
    if (!subject) withoutStart++;
    else if (!add(row, subject)) leftOut++;
  }
  return { nodes: [...nodes.values()], edges: [...edges.values()], legend, leftOut, withoutStart };
}
