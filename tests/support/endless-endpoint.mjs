// An endpoint whose rows are made up as they are read, so that a stream of any length takes no memory on its side.

export const TEXTS = "SERVICE <http://large.example/sparql> { ?item <urn:text> ?text ; <urn:kind> ?kind }";
export const KINDS = "SERVICE <http://small.example/sparql> { ?kind <urn:name> ?name }";
const KIND_COUNT = 11;
const ROWS_PER_CHUNK = 61;

/** @param {string} value */
const iri = (value) => ({ type: "uri", value });
/** @param {string} value */
const literal = (value) => ({ type: "literal", value });
/** @param {number} n */
const textRow = (n) => ({
  item: iri(`urn:item:${n}`),
  text: literal(String(n).padStart(1000, "0")),
  kind: iri(`urn:kind:${n % KIND_COUNT}`),
});
/** @param {number} n */
const kindRow = (n) => ({ kind: iri(`urn:kind:${n}`), name: literal(`kind ${n}`) });

/**
 * The reply, in pieces, to a query for `TEXTS`, which has so many rows of 1 KB, or for `KINDS`. It heeds only COUNT and
 * LIMIT, and has no rows for any other query.
 * @param {string} query
 * @param {number} rows
 */
export function* replyTo(query, rows) {
  const [all, rowAt] = query.includes("urn:text")
    ? [rows, textRow]
    : [query.includes("urn:name") ? KIND_COUNT : 0, kindRow];
  const count = Math.min(all, Number(query.match(/LIMIT (\d+)/)?.[1] ?? all));
  const counted = query.match(/^SELECT \(COUNT\(\*\) AS \?(\w+)/)?.[1];
  yield '{"head":{"vars":[]},"results":{"bindings":[';
  if (counted) yield JSON.stringify({ [counted]: literal(String(count)) });
  for (let first = 0; first < count && !counted; first += ROWS_PER_CHUNK) {
    const some = Array.from({ length: Math.min(ROWS_PER_CHUNK, count - first) }, (_, at) => rowAt(first + at));
    yield (first > 0 ? "," : "") + JSON.stringify(some).slice(1, -1);
  }
  yield "]}}";
}

/** @param {number} rows @returns {typeof globalThis.fetch} */
export const endlessFetch = (rows) => async (url, init) => {
  const fields = new URLSearchParams(String(init?.body ?? new URL(String(url)).search));
  const pieces = replyTo(fields.get("query") ?? "", rows);
  const body = new ReadableStream({
    pull(stream) {
      const { value, done } = pieces.next();
      if (done) stream.close();
      else stream.enqueue(Buffer.from(value));
    },
  });
  return new Response(body, { headers: { "content-type": "application/sparql-results+json" } });
};
