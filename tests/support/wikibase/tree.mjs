// Questions about a sparqljs syntax tree, and the few nodes that we add to one.
import { isVariable, variable } from "./terms.mjs";

export const group = (patterns) => ({ type: "group", patterns });
export const operation = (operator, ...args) => ({ type: "operation", operator, args });
export const isExists = (node) => node.operator === "exists" || node.operator === "notexists";

/** Every object in a tree, parents first. */
export function* nodesOf(tree) {
  if (typeof tree !== "object" || tree === null) return;
  if (!Array.isArray(tree)) yield tree;
  if (!tree.termType) for (const child of Object.values(tree)) yield* nodesOf(child);
}

/** A copy of a tree in which `change` has replaced each object, children first. */
export function rewrite(tree, change) {
  if (typeof tree !== "object" || tree === null) return tree;
  if (Array.isArray(tree)) return tree.map((child) => rewrite(child, change));
  if (tree.termType) return change(tree);
  return change(Object.fromEntries(Object.entries(tree).map(([key, child]) => [key, rewrite(child, change)])));
}

export const projectedNames = (query) => (query.variables ?? []).map((item) => (item.variable ?? item).value);

const columnsOf = (values) => values.flatMap((row) => Object.keys(row).map((name) => name.slice(1)));

/** The variables written anywhere in a tree. */
export function mentioned(tree) {
  const names = (node) => (isVariable(node) ? [node.value] : node.values ? columnsOf(node.values) : []);
  return [...new Set([...nodesOf(tree)].flatMap(names))];
}

/** The variables that patterns may bind (SPARQL 1.1, section 18.2.1). */
export function inScope(patterns) {
  const names = patterns.flatMap((pattern) => {
    if (pattern.type === "filter" || pattern.type === "minus") return [];
    if (pattern.type === "bind") return [pattern.variable.value];
    if (pattern.type === "query") return projectedNames(pattern);
    if (!pattern.patterns) return mentioned(pattern);
    return [...(pattern.type === "graph" ? mentioned(pattern.name) : []), ...inScope(pattern.patterns)];
  });
  return [...new Set(names)];
}

/** Rows as a VALUES block. */
export function valuesOf(rows) {
  // A block with no column is a corner that printers and parsers get wrong.
  const cells = (row) => [["?_unused", undefined], ...Object.entries(row).map(([name, term]) => [`?${name}`, term])];
  if (rows.length === 0) return group([{ type: "filter", expression: operation("bound", variable("_unused")) }]);
  return { type: "values", values: rows.map((row) => Object.fromEntries(cells(row))) };
}

/** `SELECT * { patterns }`, with the star spelt out. */
export function selectAll(patterns) {
  const variables = [...new Set([...inScope(patterns), "_unused"])].map(variable);
  return { type: "query", queryType: "SELECT", variables, where: patterns };
}
