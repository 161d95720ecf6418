// Blazegraph's SPARQL to a sparqljs tree of a regular shape.
import sparqljs from "sparqljs";
import { inlineNamedSubqueries } from "./named-subqueries.mjs";
import { isVariable, variable } from "./terms.mjs";
import { group, inScope, isExists, rewrite } from "./tree.mjs";
import { expand } from "./vocabulary.mjs";

const BLANK = "_blank_";

/** Whether a variable stands for a blank node of the query. */
export const isAnonymous = (name) => name.startsWith(BLANK);

const isHint = ({ predicate }) => predicate.value?.startsWith(expand("hint:"));

/** Hints change no answer, but `hint:Prior` needs something before it in its group (ASTQueryHintOptimizer.java). */
function withoutHints(patterns) {
  const members = patterns.flatMap((pattern) => pattern.triples ?? [pattern]);
  for (const member of members) {
    if (!member.predicate || !isHint(member)) break;
    if (member.subject.value === expand("hint:Prior")) {
      throw new Error("Query hint with Prior scope must follow the AST node to which it will bind.");
    }
  }
  return patterns
    .map((pattern) => (pattern.triples ? { ...pattern, triples: pattern.triples.filter((t) => !isHint(t)) } : pattern))
    .filter((pattern) => pattern.triples?.length !== 0);
}

/**
 * Blazegraph lets BIND name a variable that is already in scope, and keeps the rows in which the two agree
 * (ConditionalBind.java). sparqljs still refuses it if a triple of the same group binds that variable.
 */
function markRebinding(pattern, index, patterns) {
  const rebinds = pattern.type === "bind" && inScope(patterns.slice(0, index)).includes(pattern.variable.value);
  return rebinds ? { ...pattern, rebinds } : pattern;
}

const regularGroup = (patterns) => withoutHints(patterns).map(markRebinding);

/** sparqljs drops the braces around a lone pattern. */
const braced = (pattern) => (pattern.type === "group" ? pattern : group(regularGroup([pattern])));

/** Queries written for Blazegraph use the names of their SELECT's expressions in HAVING, where the standard has none. */
function withoutAliases(expression, variables) {
  if (Array.isArray(expression)) return expression.map((item) => withoutAliases(item, variables));
  if (isVariable(expression))
    return variables.find((item) => item.variable?.value === expression.value)?.expression ?? expression;
  return expression.args ? { ...expression, args: withoutAliases(expression.args, variables) } : expression;
}

function regular(node) {
  if (node.type === "union") return { ...node, patterns: node.patterns.map(braced) };
  if (isExists(node)) return { ...node, args: node.args.map(braced) };
  if (node.patterns) return { ...node, patterns: regularGroup(node.patterns) };
  // As a variable, a blank node keeps its meaning when its group is evaluated in parts.
  if (node.termType === "BlankNode") return variable(BLANK + node.value.replace(/\W/g, "_"));
  if (!node.queryType) return node;
  const where = regularGroup(node.where ?? []);
  const having = node.having && withoutAliases(node.having, node.variables ?? []);
  if (node.variables?.[0].termType !== "Wildcard") return { ...node, type: "query", where, having };
  const names = inScope([...where, { type: "values", values: node.values ?? [] }]).filter((name) => !isAnonymous(name));
  return { ...node, type: "query", where, variables: (names.length > 0 ? names : ["_unused"]).map(variable) };
}

/** A tree with no named subquery, hint or `SELECT *`, and with a group for each branch of a UNION and each EXISTS. */
export function parse(text, prefixes) {
  const parser = new sparqljs.Parser({ prefixes, baseIRI: "http://base.example/", skipValidation: true });
  let query;
  try {
    query = parser.parse(inlineNamedSubqueries(text));
  } catch (error) {
    throw new SyntaxError(error.message);
  }
  if (query.type !== "query") throw new SyntaxError("Not a query");
  return { ...rewrite(query, regular), template: query.template, prefixes: {}, base: undefined };
}
