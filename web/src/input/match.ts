// Asks an RDF/JS source for the quads that the core wants, and hands them over as N-Quads, a piece at a time.
import type * as RDF from "@rdfjs/types";
import type { QuadCursor } from "../core/glue.js";
import { BatchTerms, type RowBatch } from "../rdf/batch.js";
import { originalLabel } from "../rdf/syntax.js";
import { BlankNode, defaultGraph, Literal, NamedNode, Quad } from "../rdf/terms.js";
import { asIterable, lineOf, type Quads } from "./quads.js";

/** Pieces start small, since a LIMIT or a count may want no more. */
const FIRST_PIECE = 64;
const LARGEST_PIECE = 4096;

type Term = RDF.Term | null;
export type Matcher = { match(subject: Term, predicate: Term, object: Term, graph: Term): unknown };

/** `graph` is where the source's default graph goes. */
export function openCursor(
  source: Matcher,
  graph: string | undefined,
  patterns: RowBatch,
  isDefault: boolean,
): QuadCursor {
  const pieces = piecesOf(source, graph, patterns, isDefault);
  // The caller's code never runs inside the core.
  const later = Promise.resolve();
  return {
    next: () => later.then(async () => (await pieces.next()).value),
    close: () => void later.then(() => pieces.return(undefined)).catch(() => {}),
  };
}

async function* piecesOf(
  source: Matcher,
  graph: string | undefined,
  patterns: RowBatch,
  isDefault: boolean,
): AsyncGenerator<string, undefined> {
  let [piece, count, full] = ["", 0, FIRST_PIECE];
  const isFullWith = (quad: RDF.BaseQuad) => {
    piece += lineOf(quad, graph);
    return ++count >= full;
  };
  const take = () => {
    const taken = piece;
    [piece, count, full] = ["", 0, Math.min(full * 4, LARGEST_PIECE)];
    return taken;
  };
  for (const pattern of patternsOf(patterns, graph, isDefault)) {
    const matched = source.match(...pattern);
    const quads = asIterable((matched instanceof Promise ? await matched : matched) as Quads);
    if (Symbol.iterator in quads) {
      for (const quad of quads) if (isFullWith(quad)) yield take();
    } else {
      for await (const quad of quads) if (isFullWith(quad)) yield take();
    }
  }
  if (count > 0) yield take();
}

function* patternsOf(
  batch: RowBatch,
  graph: string | undefined,
  isDefault: boolean,
): Generator<[Term, Term, Term, Term]> {
  const terms = new BatchTerms(batch);
  for (let at = 0; at < batch.rows * 4; at += 4) {
    const [subject, predicate, object, named] = [0, 1, 2, 3].map((column) => asGiven(terms.at(at + column)));
    const graphs = isDefault ? [] : [named ?? null];
    if (graph === undefined ? isDefault : named?.equals(new NamedNode(graph))) graphs.push(defaultGraph);
    for (const spelling of spellingsOf(object ?? null)) {
      for (const each of graphs) yield [subject ?? null, predicate ?? null, spelling, each];
    }
  }
}

/** With blank nodes labelled as the source labels them. */
function asGiven(term: RDF.Term | undefined): RDF.Term | undefined {
  if (term?.termType === "BlankNode") return new BlankNode(originalLabel(term.value));
  if (term?.termType !== "Quad") return term;
  return new Quad(
    asGiven(term.subject) as RDF.Quad_Subject,
    term.predicate as RDF.Quad_Predicate,
    asGiven(term.object) as RDF.Quad_Object,
  );
}

/** RDF/JS has language tags in lower case, as the core does, but some factories keep the customary `en-GB`. */
function spellingsOf(term: Term): Term[] {
  if (term?.termType !== "Literal" || !term.language.includes("-")) return [term];
  const customary = term.language
    .replace(/-[a-z]{2}\b/g, (region) => region.toUpperCase())
    .replace(/-[a-z](?=[a-z]{3}\b)/g, (script) => script.toUpperCase());
  if (customary === term.language) return [term];
  return [term, new Literal(term.value, term.datatype, customary, term.direction || undefined)];
}
