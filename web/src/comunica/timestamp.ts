import { invalidOption } from "../errors.js";
import { tokensOf } from "../rdf/query-tokens.js";
import { XSD } from "../rdf/terms.js";

/** The query with the context's `queryTimestamp` in place of each NOW(), so that it holds at endpoints too. */
export function withTimestamp(query: string, timestamp: unknown): string {
  if (timestamp == null) return query;
  if (!(timestamp instanceof Date) || !/^\d/.test(timestamp.toJSON() ?? "")) {
    throw invalidOption('The context\'s "queryTimestamp" must be a Date in the years 0 to 9999.');
  }
  // In brackets, a constant may stand wherever a call may.
  const constant = `("${timestamp.toISOString()}"^^<${XSD}dateTime>)`;
  const tokens = tokensOf(query);
  let [text, copied] = ["", 0];
  tokens.forEach((token, index) => {
    const close = tokens[index + 2];
    if (token.text !== "NOW" || tokens[index + 1]?.text !== "(" || close?.text !== ")") return;
    text += query.slice(copied, token.from) + constant;
    copied = close.to;
  });
  return text + query.slice(copied);
}
