// Just enough of SPARQL's lexical grammar to tell a keyword from the same letters in a string, an IRI or a name.
// Whether the text is a valid query is for the core to say.

export interface Token {
  /** In capitals, as keywords are compared. */
  text: string;
  from: number;
  to: number;
}

const NAME_PART = String.raw`\w\u00B7-\uFFFF`;
const SHORT_TOKEN = new RegExp(
  [
    String.raw`#[^\r\n]*`,
    String.raw`<[^<>"{}|^\x60\x00-\x20]*>`,
    `"""|'''`,
    `[?$][${NAME_PART}]+`,
    String.raw`@[\w-]+`,
    `[${NAME_PART}]+`,
    String.raw`\S`,
  ].join("|"),
  "g",
);
const PREFIX_RUN = new RegExp(`[${NAME_PART}.-]*`, "y");
const LOCAL_CHARACTER = new RegExp(`[${NAME_PART}:%.-]`);

/** Where a string ends that has been opened before `start`. A loop, since a pattern would overflow on a long one. */
function endOfString(query: string, start: number, quote: string): number {
  for (let at = start; at < query.length; at += query[at] === "\\" ? 2 : 1) {
    if (query.startsWith(quote, at)) return at + quote.length;
  }
  return query.length;
}

function endOfLocalName(query: string, start: number): number {
  let at = start;
  while (query[at] === "\\" || LOCAL_CHARACTER.test(query[at] ?? "")) at += query[at] === "\\" ? 2 : 1;
  return Math.min(at, query.length);
}

/** The tokens of a query, without its comments. */
export function tokensOf(query: string): Token[] {
  const tokens: Token[] = [];
  /** The end of the latest run of characters that a prefix may hold. Each run is measured once. */
  let runEnd = 0;
  SHORT_TOKEN.lastIndex = 0;
  for (let match = SHORT_TOKEN.exec(query); match; match = SHORT_TOKEN.exec(query)) {
    const [start, from] = [match[0], match.index];
    if (start.startsWith("#")) continue;
    let to = from + start.length;
    if (/^["']/.test(start)) to = endOfString(query, to, start);
    else if (/^[:a-z_\u00C0-\uFFFF]/i.test(start)) {
      if (from >= runEnd) {
        PREFIX_RUN.lastIndex = from;
        runEnd = from + (PREFIX_RUN.exec(query)?.[0].length ?? 0);
      }
      if (query[runEnd] === ":") to = endOfLocalName(query, runEnd);
    }
    SHORT_TOKEN.lastIndex = to;
    tokens.push({ text: query.slice(from, to).toUpperCase(), from, to });
  }
  return tokens;
}
