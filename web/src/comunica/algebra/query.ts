// Algebra as SPARQL text, for the core to read. Each operand keeps its braces, so the text means what the tree does.
// sparqlalgebrajs's own `toSparql` drops them: it writes Join(A, LeftJoin(B, C)) as `A B OPTIONAL { C }`.
import type * as RDF from "@rdfjs/types";
import { invalidOption, messageOf, TributaryError } from "../../errors.js";
import { expressionText } from "./expressions.js";
import { type AlgebraOperation, inputOf, type Operation, operandsOf, unsupported } from "./operation.js";
import { isWildcard, pathText, patternTermText, termsText, termText } from "./terms.js";

const UPDATES = ["compositeupdate", "deleteinsert", "load", "clear", "create", "drop", "add", "move", "copy"];
/** The clauses of one query, from the outside in. Nodes in any other order make a subquery. */
const CLAUSES = [["slice"], ["distinct", "reduced"], ["project"], ["orderby"]];
const FORMS = ["ask", "construct", "describe"];

export const updateNotSupported = () =>
  new TributaryError("update-not-supported", "Updates are not supported. Send them to the endpoint itself.");

export function algebraToText(algebra: AlgebraOperation): string {
  if (UPDATES.includes(algebra.type)) throw updateNotSupported();
  try {
    return queryText(algebra as Operation);
  } catch (error) {
    if (error instanceof TributaryError) throw error;
    if (error instanceof RangeError) throw new TributaryError("query-too-complex", "The algebra nests too deeply.");
    throw invalidOption(`The query's algebra is not valid: ${messageOf(error)}.`);
  }
}

function queryText(root: Operation): string {
  const dataset = root.type === "from" ? datasetText(root) : "";
  const query = root.type === "from" ? inputOf(root) : root;
  // The LIMIT of a CONSTRUCT or DESCRIBE counts solutions, though sparqlalgebrajs puts it outside.
  const form = query.type === "slice" ? inputOf(query) : query;
  if (!FORMS.includes(form.type)) return selectText(query, dataset);
  const slice = query === form ? "" : sliceText(query);
  const order = inputOf(form).type === "orderby" ? inputOf(form) : undefined;
  return `${formText(form)}${dataset} WHERE ${groupText(inputOf(order ?? form))}${orderText(order)}${slice}`;
}

function formText({ type, template, terms }: Operation): string {
  if (type === "ask") return "ASK";
  if (type === "describe") return `DESCRIBE ${terms.length === 0 || terms.some(isWildcard) ? "*" : termsText(terms)}`;
  const triples = template.map(({ subject, predicate, object, graph }) => {
    if (isNamed(graph)) throw new TributaryError("unsupported", "A CONSTRUCT template cannot name a graph.");
    return `${termsText([subject, predicate as RDF.Term, object])} .`;
  });
  return `CONSTRUCT { ${triples.join(" ")} }`;
}

function selectText(root: Operation, dataset = ""): string {
  let rest = root;
  const [slice, duplicates, project, order] = CLAUSES.map((types) => {
    const clause = types.includes(rest.type) ? rest : undefined;
    if (clause) rest = inputOf(clause);
    return clause;
  });
  const where = groupText(rest);
  const head = ["SELECT", duplicates?.type.toUpperCase(), projectionText(project, where)].filter(Boolean).join(" ");
  return `${head}${dataset} WHERE ${where}${orderText(order)}${slice ? sliceText(slice) : ""}`;
}

function projectionText(project: Operation | undefined, where: string): string {
  if (!project || project.variables.some(isWildcard)) return "*";
  // SPARQL cannot project nothing, so it projects a variable that nothing binds.
  if (project.variables.length === 0) return where.includes("?") ? "?_nothing" : "*";
  return [...new Set(project.variables.map((variable) => termText(variable)))].join(" ");
}

const datasetText = (from: Operation) =>
  [
    ...from.default.map((graph) => ` FROM ${termText(graph)}`),
    ...from.named.map((graph) => ` FROM NAMED ${termText(graph)}`),
  ].join("");

const sliceText = ({ start, length }: Operation) =>
  (length == null ? "" : ` LIMIT ${Number(length)}`) + (start ? ` OFFSET ${Number(start)}` : "");

function orderText(order: Operation | undefined): string {
  const keys = order?.expressions.map((key) =>
    /^(asc|desc)$/i.test(key.operator ?? "") ? valueText(key) : `ASC(${valueText(key)})`,
  );
  return keys?.length ? ` ORDER BY ${keys.join(" ")}` : "";
}

const valueText = (expression: Operation | undefined) => expressionText(expression, groupText);

const groupText = (pattern: Operation) => `{ ${contentText(pattern)} }`;

/** What other steps may follow in the same group. A FILTER would take in those too, so it gets a group of its own. */
const leadingText = (pattern: Operation) => (pattern.type === "filter" ? groupText(pattern) : contentText(pattern));

/** What may follow other steps: triples as they are, and anything that depends on what is before it in braces. */
const joinedText = (pattern: Operation) =>
  ["bgp", "path", "pattern", "service", "values"].includes(pattern.type) ? contentText(pattern) : groupText(pattern);

function contentText(pattern: Operation): string {
  const { type } = pattern;
  if (CLAUSES.flat().includes(type)) return `{ ${selectText(pattern)} }`;
  switch (type) {
    case "nop":
      return "";
    case "bgp":
      return pattern.patterns.map((each) => tripleText(each, patternTermText(each.predicate as RDF.Term))).join(" ");
    case "pattern":
      return tripleText(pattern, patternTermText(pattern.predicate as RDF.Term));
    case "path":
      return tripleText(pattern, pathText(pattern.predicate as Operation));
    case "join":
      return operandsOf(pattern)
        .map((operand, index) => (index === 0 ? leadingText(operand) : joinedText(operand)))
        .join(" ");
    case "leftjoin":
    case "minus": {
      const [left, right] = operandsOf(pattern) as [Operation, Operation];
      if (type === "minus") return `${leadingText(left)} MINUS ${groupText(right)}`;
      const condition = pattern.expression ? ` FILTER(${valueText(pattern.expression)})` : "";
      return `${leadingText(left)} OPTIONAL { ${leadingText(right)}${condition} }`;
    }
    case "union":
      return operandsOf(pattern).map(groupText).join(" UNION ") || "VALUES () {}";
    case "filter":
      return `${contentText(inputOf(pattern))} FILTER(${valueText(pattern.expression)})`;
    case "extend":
      return `${leadingText(inputOf(pattern))} BIND(${valueText(pattern.expression)} AS ${termText(pattern.variable)})`;
    case "graph":
      return `GRAPH ${termText(pattern.name)} ${groupText(inputOf(pattern))}`;
    case "service":
      return `SERVICE ${pattern.silent ? "SILENT " : ""}${termText(pattern.name)} ${groupText(inputOf(pattern))}`;
    case "values":
      return valuesText(pattern);
    case "group":
      return groupingText(pattern);
    default:
      throw unsupported(`operation "${type}"`);
  }
}

const isNamed = (graph: RDF.Term | undefined): graph is RDF.Term => Boolean(graph && graph.termType !== "DefaultGraph");

function tripleText({ subject, object, graph }: Operation, verb: string): string {
  const triple = `${patternTermText(subject)} ${verb} ${patternTermText(object)} .`;
  return isNamed(graph) ? `GRAPH ${patternTermText(graph)} { ${triple} }` : triple;
}

function valuesText({ variables, bindings }: Operation): string {
  // sparqlalgebrajs keys a row by `?name`, and Traqula by `name`.
  const rows = bindings.map((row) => {
    const cells = new Map(Object.entries(row));
    const terms = variables.map(({ value }) => cells.get(`?${value}`) ?? cells.get(value));
    return `(${terms.map((term) => (term ? termText(term) : "UNDEF")).join(" ")})`;
  });
  return `VALUES (${termsText(variables)}) { ${rows.join(" ")} }`;
}

/** Each aggregate has a variable, so what stands above a grouping can treat it as any other subquery. */
function groupingText(group: Operation): string {
  const keys = [...new Set(group.variables.map((variable) => termText(variable)))];
  const aggregates = group.aggregates.map((each) => `(${valueText(each)} AS ${termText(each.variable)})`);
  const groupBy = keys.length > 0 ? ` GROUP BY ${keys.join(" ")}` : "";
  return `{ SELECT ${[...keys, ...aggregates].join(" ")} WHERE ${groupText(inputOf(group))}${groupBy} }`;
}
