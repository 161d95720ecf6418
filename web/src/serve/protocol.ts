// Reads the query operation of the SPARQL 1.1 Protocol.
import type { IncomingMessage } from "node:http";
import { badRequest, HttpError } from "./http-error.js";

const FORM = "application/x-www-form-urlencoded";
const DIRECT = "application/sparql-query";

export interface QueryRequest {
  /** A GET may have none. */
  query: string | undefined;
  /** Those of the URL and of a posted form. */
  parameters: URLSearchParams;
  body: Buffer | undefined;
}

export const readOnly = () => new HttpError(400, "update-not-supported", "This server takes queries, and no updates.");

export const wrongMethod = (allowed: string) =>
  new HttpError(405, "method-not-allowed", `The methods here are ${allowed}.`, { Allow: allowed });

export async function readQueryRequest(request: IncomingMessage, url: URL, maxBytes: number): Promise<QueryRequest> {
  const isPost = request.method === "POST";
  const type = isPost ? bodyTypeOf(request) : undefined;
  const body = isPost ? await readBody(request, maxBytes) : undefined;
  const text = body ? utf8(body) : "";
  const parameters = new URLSearchParams([...fieldsOf(url.search), ...fieldsOf(type === FORM ? text : "")]);
  if (parameters.has("update")) throw readOnly();
  const [query, ...others] = [...parameters.getAll("query"), ...(type === DIRECT ? [text] : [])];
  if (others.length > 0) throw badRequest("A request may hold only one query.");
  if (isPost && query === undefined) throw badRequest('The form has no field "query".');
  return { query, parameters, body };
}

function bodyTypeOf({ headers }: IncomingMessage): string {
  const [type = "", ...details] = (headers["content-type"] ?? "").toLowerCase().split(/\s*;\s*/);
  if (type === "application/sparql-update") throw readOnly();
  const charset = details.find((detail) => detail.startsWith("charset="));
  const isUtf8 = !charset || /^charset="?(utf-?8|us-ascii)"?$/.test(charset);
  const isPlain = (headers["content-encoding"] ?? "identity") === "identity";
  if (isPlain && (type === FORM || (type === DIRECT && isUtf8))) return type;
  throw new HttpError(415, "unsupported-media-type", `Post ${FORM} or ${DIRECT}, in UTF-8 and not compressed.`);
}

function readBody(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
  const tooLarge = new HttpError(413, "request-too-large", `A request may hold ${maxBytes} bytes.`);
  if (Number(request.headers["content-length"]) > maxBytes) return Promise.reject(tooLarge);
  // With events, since leaving a loop would close the connection before the refusal is sent.
  return new Promise((resolve, reject) => {
    const pieces: Buffer[] = [];
    let size = 0;
    request.on("data", (piece: Buffer) => {
      size += piece.length;
      if (size > maxBytes) reject(tooLarge);
      else pieces.push(piece);
    });
    request.on("end", () => resolve(Buffer.concat(pieces)));
    request.on("error", () => reject(badRequest("The request broke off.")));
  });
}

const notUtf8 = () => badRequest("The request is not in UTF-8.");

function utf8(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw notUtf8();
  }
}

/** URLSearchParams would put U+FFFD for a bad byte, and the query would silently match nothing. */
function fieldsOf(encoded: string): URLSearchParams {
  try {
    decodeURIComponent(encoded.replace(/%(?![\da-f]{2})/gi, ""));
  } catch {
    throw notUtf8();
  }
  return new URLSearchParams(encoded);
}
