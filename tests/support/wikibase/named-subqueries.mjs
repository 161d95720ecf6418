// Blazegraph's `WITH { … } AS %x` and `INCLUDE %x` are in no JavaScript parser's grammar, so they go by tokens.
const TOKEN = new RegExp(
  [
    /"""(?:\\.|[^\\])*?"""|'''(?:\\.|[^\\])*?'''/,
    /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/,
    /<[^<>"{}|^`\\\s]*>/,
    /(?:\s|#[^\n]*)+/,
    /[?$%]?(?:[\p{L}\p{N}_:-]|\\.)+/u,
    /./,
  ]
    .map((pattern) => pattern.source)
    .join("|"),
  "gsu",
);

const isBlank = (token) => /^[\s#]/.test(token);

/** The text with each INCLUDE replaced by the subquery that it names. */
export function inlineNamedSubqueries(query) {
  const tokens = query.match(TOKEN) ?? [];
  const bodies = new Map();
  const next = (at) => tokens.findIndex((token, index) => index > at && !isBlank(token));

  function closingBrace(open) {
    for (let at = open, depth = 0; at < tokens.length; at++) {
      depth += Number(tokens[at] === "{") - Number(tokens[at] === "}");
      if (depth === 0) return at;
    }
    throw new SyntaxError("A named subquery is not closed");
  }

  for (let at = 0; at < tokens.length; at++) {
    if (tokens[at].toUpperCase() !== "WITH" || tokens[next(at)] !== "{") continue;
    const close = closingBrace(next(at));
    const name = next(next(close));
    if (tokens[next(close)]?.toUpperCase() !== "AS" || !tokens[name]?.startsWith("%")) {
      throw new SyntaxError("Expected AS %name after a named subquery");
    }
    bodies.set(tokens[name], tokens.slice(next(at), close + 1));
    tokens.splice(at, name - at + 1, " ");
  }

  function inline(part, enclosing) {
    let isIncluding = false;
    const pieces = part.map((token) => {
      if (isBlank(token)) return token;
      const isName = isIncluding;
      isIncluding = token.toUpperCase() === "INCLUDE";
      if (!isName) return isIncluding ? "" : token;
      if (!bodies.has(token) || enclosing.includes(token)) throw new SyntaxError(`No subquery produces ${token}`);
      return inline(bodies.get(token), [...enclosing, token]);
    });
    return pieces.join("");
  }
  return inline(tokens, []);
}
