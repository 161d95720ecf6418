const MAX_BODY_BYTES = 8 * 2 ** 20;
const JSON_RESULTS = "application/sparql-results+json";
const XML_RESULTS = "application/sparql-results+xml";

/**
 * The query of a GET, a form POST or a direct POST.
 * @param {import("node:http").IncomingMessage} request
 */
async function readQuery(request) {
  if (request.method !== "POST") return new URL(request.url ?? "/", "http://localhost").searchParams.get("query");
  const chunks = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  if (size > MAX_BODY_BYTES) throw Object.assign(new Error("The query is too large."), { status: 413 });
  const body = Buffer.concat(chunks).toString();
  const isDirect = request.headers["content-type"]?.startsWith("application/sparql-query");
  return isDirect ? body : new URLSearchParams(body).get("query");
}

/**
 * Cuts a reply as Virtuoso does: with status 200 and no word about it.
 * @param {string} body
 * @param {number} rowCap
 */
function cut(body, rowCap) {
  const reply = JSON.parse(body);
  reply.results?.bindings.splice(rowCap);
  return JSON.stringify(reply);
}

/**
 * A read-only SPARQL endpoint that any origin may call.
 * @param {import("./store-thread.mjs").StoreThread} store
 * @param {number} [rowCap]
 * @returns {import("node:http").RequestListener}
 */
export function sparqlProtocol(store, rowCap) {
  return async (request, response) => {
    /** @type {(status: number, type: string, body: string) => void} */
    const reply = (status, type, body) => {
      response.writeHead(status, {
        "Content-Type": `${type}; charset=utf-8`,
        "X-Content-Type-Options": "nosniff",
        "Access-Control-Allow-Origin": "*",
        "Access-Control-Allow-Headers": "*, Authorization",
      });
      response.end(body);
    };
    if (request.method === "OPTIONS") return reply(204, "text/plain", "");
    try {
      const query = await readQuery(request);
      if (!query) return reply(400, "text/plain", "This is a read-only SPARQL endpoint. Send it a `query` parameter.");
      const accept = request.headers.accept ?? "";
      const wantsXml = !rowCap && accept.includes(XML_RESULTS) && !accept.includes("json");
      const { type, body } = await store.query(query, wantsXml ? XML_RESULTS : JSON_RESULTS);
      reply(200, type, rowCap && type === JSON_RESULTS ? cut(body, rowCap) : body);
    } catch (error) {
      const { message, status = 500 } = /** @type {Error & { status?: number }} */ (error);
      reply(status, "text/plain", message);
    }
  };
}
