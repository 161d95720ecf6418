// The protocol's default-graph-uri and named-graph-uri, which replace a query's own FROM and FROM NAMED.
import { messageOf } from "../errors.js";
import { type Token, tokensOf } from "../rdf/query-tokens.js";
import { iriToText } from "../rdf/syntax.js";
import { badRequest } from "./http-error.js";

const PARAMETERS = { "default-graph-uri": "FROM", "named-graph-uri": "FROM NAMED" };
/** What can follow the dataset. A DESCRIBE need have no pattern, and Blazegraph's named subqueries start with WITH. */
const AFTER_DATASET = new Set(["WHERE", "{", "WITH", "GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET", "VALUES"]);

/** The request's dataset as clauses of a query. Forms often send an empty field, which names nothing. */
export function datasetClauses(parameters: URLSearchParams): string {
  const clauses = Object.entries(PARAMETERS).flatMap(([name, keyword]) =>
    parameters
      .getAll(name)
      .filter(Boolean)
      .map((iri) => {
        try {
          if (!/^[a-z][a-z\d+.-]*:/i.test(iri)) throw new TypeError("it is not an absolute IRI");
          return `${keyword} ${iriToText(iri)}`;
        } catch (error) {
          throw badRequest(`A ${name} is not valid: ${messageOf(error)}.`);
        }
      }),
  );
  return clauses.join(" ");
}

/** A valid query, with these clauses as its dataset. */
export function withDataset(query: string, clauses: string): string {
  const tokens = outermost(tokensOf(query));
  const form = tokens.findIndex(({ text }) => ["SELECT", "ASK", "CONSTRUCT", "DESCRIBE"].includes(text));
  const hasTemplate = tokens[form]?.text === "CONSTRUCT" && tokens[form + 1]?.text === "{";
  const rest = tokens.slice(form + (hasTemplate ? 2 : 1));
  const end = rest.find(({ text }) => AFTER_DATASET.has(text))?.from ?? query.length;
  const start = rest.find(({ text, from }) => text === "FROM" && from < end)?.from ?? end;
  // The line end closes a comment that the query may end with.
  return `${query.slice(0, start)}\n${clauses} ${query.slice(end)}`;
}

/** The tokens outside all brackets. A bracketed part is there as its opening bracket. */
function outermost(tokens: Token[]): Token[] {
  let depth = 0;
  return tokens.filter(({ text }) => {
    if (text === "{" || text === "(") return depth++ === 0;
    if (text === "}" || text === ")") return --depth < 0;
    return depth === 0;
  });
}
