// An Oxigraph store that answers syntax trees, and whose rows can be put back into a query as VALUES.
import { namedNode, quad, Store } from "oxigraph";
import sparqljs from "sparqljs";
import { XSD } from "../example-data.mjs";
import { JSON_RESULTS } from "../mock-endpoint.mjs";
import { fromJson, text } from "./terms.mjs";
import { operation, rewrite, selectAll } from "./tree.mjs";
import { expand } from "./vocabulary.mjs";

/** VALUES cannot hold a blank node, so inside the server each is an IRI that starts with this. */
const SKOLEM = "urn:blank:";
let datasets = 0;

const isSkolem = (term) => operation("strstarts", operation("str", term), text(SKOLEM));

/** Oxigraph takes no extension functions from JavaScript, so these are stand-ins in plain SPARQL. */
const FUNCTIONS = {
  [expand("wikibase:decodeUri")]: ([encoded]) => operation("replace", encoded, text("%20"), text(" ")),
  [expand("wikibase:isSomeValue")]: ([term]) => isSkolem(term),
};

function forOxigraph(node, unknownFunction) {
  const operator = node.operator?.toLowerCase();
  if (operator === "isblank") return operation("||", node, isSkolem(node.args[0]));
  if (operator === "isiri" || operator === "isuri")
    return operation("&&", node, operation("!", isSkolem(node.args[0])));
  if (node.type === "functionCall" && !node.function.value.startsWith(XSD)) {
    return FUNCTIONS[node.function.value]?.(node.args) ?? unknownFunction?.(node) ?? node;
  }
  // sparqljs prints several HAVING conditions, and an expression before IN, without their brackets.
  if (node.having) return { ...node, having: [node.having.reduce((all, one) => operation("&&", all, one))] };
  if (operator === "in" || operator === "notin") {
    return { ...node, args: [operation("coalesce", node.args[0]), node.args[1]] };
  }
  return node;
}

function skolemised(store) {
  const hasBlankNodes = store.query(
    "ASK { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } FILTER(isBlank(?s) || isBlank(?o)) }",
  );
  if (!hasBlankNodes) return store;
  const prefix = `${SKOLEM}d${datasets++}x`;
  const named = (term) => (term.termType === "BlankNode" ? namedNode(prefix + term.value) : term);
  return new Store(store.match().map((q) => quad(named(q.subject), q.predicate, named(q.object), q.graph)));
}

/** Turns the IRIs that stand for blank nodes back into them, in JSON results or N-Triples. */
export const withBlankNodes = (reply) =>
  reply
    .replaceAll(`"type":"uri","value":"${SKOLEM}`, '"type":"bnode","value":"')
    .replace(new RegExp(`<${SKOLEM}(\\w+)>`, "g"), "_:$1");

export function dataset(source, unknownFunction) {
  const store = skolemised(source);

  /** The text of the reply to a query without SERVICE. */
  function answer(query, options = { results_format: JSON_RESULTS }) {
    const tree = rewrite(query, (node) => forOxigraph(node, unknownFunction));
    return store.query(new sparqljs.Generator({ indent: "" }).stringify(tree), options);
  }

  function select(query) {
    const terms = (row) => Object.fromEntries(Object.entries(row).map(([name, term]) => [name, fromJson(term)]));
    return JSON.parse(answer(query)).results.bindings.map(terms);
  }

  return { answer, select, match: (patterns) => select(selectAll(patterns)) };
}
