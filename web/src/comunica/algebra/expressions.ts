import { termToText } from "../../rdf/syntax.js";
import { Literal, xsdString } from "../../rdf/terms.js";
import { inputOf, type Operation, unsupported } from "./operation.js";
import { termText } from "./terms.js";

const INFIX = new Set(["||", "&&", "=", "!=", "<", ">", "<=", ">=", "+", "-", "*", "/"]);
const PREFIX = new Map(Object.entries({ "!": "!", uplus: "+", uminus: "-" }));

function keyword(name: string): string {
  if (/^[a-z]\w*$/i.test(name)) return name.toUpperCase();
  throw unsupported(`operator ${JSON.stringify(name)}`);
}

function operatorText(operator: string, args: string[]): string {
  const name = operator.toLowerCase();
  if (INFIX.has(name) && args.length > 1) return `(${args.join(` ${name} `)})`;
  if (PREFIX.has(name) && args.length === 1) return `(${PREFIX.get(name)} ${args[0]})`;
  if (name === "in" || name === "notin") {
    return `(${args[0]} ${name === "in" ? "IN" : "NOT IN"} (${args.slice(1).join(", ")}))`;
  }
  return `${keyword(name)}(${args.join(", ")})`;
}

/** `groupText` writes the pattern of an EXISTS. */
export function expressionText(expression: Operation | undefined, groupText: (pattern: Operation) => string): string {
  const text = (part: Operation | undefined) => expressionText(part, groupText);
  if (!expression) throw new TypeError("an expression is missing");
  const kind = expression.expressionType ?? expression.subType;
  switch (kind) {
    case "term":
      return termText(expression.term);
    case "wildcard":
      return "*";
    case "operator":
      return operatorText(expression.operator, expression.args.map(text));
    case "named":
      return `${termText(expression.name)}(${expression.args.map(text).join(", ")})`;
    case "existence":
      return `(${expression.not ? "NOT " : ""}EXISTS ${groupText(inputOf(expression))})`;
    case "aggregate": {
      const { aggregator, distinct, separator } = expression;
      const end = separator === undefined ? "" : `; SEPARATOR=${termToText(new Literal(separator, xsdString))}`;
      return `${keyword(aggregator)}(${distinct ? "DISTINCT " : ""}${text(expression.expression)}${end})`;
    }
    default:
      throw unsupported(`expression "${kind}"`);
  }
}
