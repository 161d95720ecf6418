// Passes the workbench's queries on to an endpoint that lacks CORS. The path is /relay/ and the encoded endpoint.
import type { IncomingMessage } from "node:http";
import { loadCore } from "../core/instance.js";
import { messageOf } from "../errors.js";
import { MOST_REDIRECTS, redirectOf } from "../node/http-client.js";
import { admission } from "./admission.js";
import { foreseenRefusal, guardedFetch, isRefusal, refusal } from "./guarded-fetch.js";
import { badRequest, HttpError, toHttpError } from "./http-error.js";
import { readOnly, readQueryRequest, wrongMethod } from "./protocol.js";
import { isSameEndpoint, objectionToRedirect, type Reach } from "./reach.js";
import { passBack } from "./relayed-reply.js";
import type { Reply } from "./reply.js";
import type { ServerLimits } from "./settings.js";

export const RELAY_PATH = "/relay/";

/** What the browser adds, which is about the page and this server. The rest the person has set for the endpoint. */
const OWN_HEADERS =
  /^(host|connection|keep-alive|upgrade|te|trailer|expect|transfer-encoding|content-length|cookie|origin|referer|user-agent|forwarded|(sec|proxy|if|x-forwarded)-.*)$/;
const PLAIN_HEADERS = ["accept", "content-type"];

interface Outgoing {
  endpoint: URL;
  /** The fields of the page's own URL, which hold the query of a GET. */
  search: string;
  headers: [string, string][];
  body: Buffer | undefined;
  signal: AbortSignal;
}

/** Marks an error as the relay's own (RFC 9209), so that the page does not blame the endpoint for it. */
export function asRelayError(cause: unknown): HttpError {
  const { status, code, message, headers } = toHttpError(cause);
  const kind = status < 500 ? "http_request_denied" : "proxy_internal_response";
  const text = message.startsWith("The relay")
    ? message
    : `The relay ${status < 500 ? "refused" : "gave up"}. ${message}`;
  return new HttpError(status, code, text, { ...headers, "Proxy-Status": `tributary-relay; error=${kind}` });
}

async function throwIfRefusal(response: Response | undefined): Promise<void> {
  if (response && isRefusal(response)) throw new HttpError(403, "endpoint-not-allowed", await response.text());
}

export function relay(reach: Reach, limits: ServerLimits) {
  const admit = admission(limits, "relayed requests");
  const send = guardedFetch(reach);

  /** The page asks this before it offers the relay. */
  async function sayIfAllowed(endpoint: URL, reply: Reply): Promise<void> {
    await admit(reply, async () => throwIfRefusal(await foreseenRefusal(reach, endpoint)));
    reply.end();
  }

  return async (request: IncomingMessage, url: URL, reply: Reply): Promise<void> => {
    if (request.method === "OPTIONS") return sayIfAllowed(endpointIn(url), reply);
    if (request.method !== "GET" && request.method !== "POST") throw wrongMethod("GET, POST, OPTIONS");
    const endpoint = endpointIn(url);
    const { query, body } = await readQueryRequest(request, url, limits.requestBytes);
    await checkIsQuery(query);
    const headers = Object.entries(request.headers).flatMap(([name, value]): [string, string][] =>
      OWN_HEADERS.test(name) ? [] : [[name, String(value)]],
    );
    await admit(reply, async () => {
      try {
        const outgoing = { endpoint, search: url.search.slice(1), headers, body, signal: reply.signal };
        const response = await follow(outgoing, reach, send);
        await throwIfRefusal(response);
        await passBack(response, reply);
      } catch (error) {
        reply.signal.throwIfAborted();
        if (error instanceof HttpError) throw error;
        throw new HttpError(502, "endpoint-unreachable", `The relay lost ${endpoint.host}: ${causesOf(error)}`);
      }
    });
  };
}

function endpointIn({ pathname }: URL): URL {
  try {
    const endpoint = new URL(decodeURIComponent(pathname.slice(RELAY_PATH.length)));
    if (!endpoint.searchParams.has("query")) return endpoint;
  } catch {
    // Refused below.
  }
  throw badRequest(`After ${RELAY_PATH} comes the URL of an endpoint, percent-encoded and without a query.`);
}

async function checkIsQuery(text = ""): Promise<void> {
  const operation = (await loadCore("editing")).call((core) => core.operationOf(text));
  if (operation === "update") throw readOnly();
  if (operation !== "query") throw badRequest("The relay passes on only SPARQL queries, and fetches no documents.");
}

/** A page cannot see where a redirect leads, so the relay follows it, by the rules that the core has. */
async function follow({ endpoint, search, headers, body, signal }: Outgoing, reach: Reach, send: typeof fetch) {
  let [url, hasQuery] = [endpoint, true];
  for (let count = 0; count <= MOST_REDIRECTS; count++) {
    const target = new URL(url);
    if (hasQuery) target.search = [url.search.slice(1), search].filter(Boolean).join("&");
    const isAtHome = isSameEndpoint(endpoint, url);
    const response = await send(target, {
      ...(hasQuery && body && { method: "POST", body: body as BodyInit }),
      headers: [
        ...headers.filter(([name]) => isAtHome || PLAIN_HEADERS.includes(name)),
        ["user-agent", "Tributary (tributary-sparql)"],
      ],
      redirect: "manual",
      signal,
    });
    const next = redirectOf(response, target);
    if (!next) return response;
    await response.body?.cancel();
    const objection = objectionToRedirect(reach, url, next);
    if (objection) return refusal(next, objection);
    // A 303 points at the result, unless it keeps the path, as one to https does.
    hasQuery &&= response.status !== 303 || next.pathname === url.pathname;
    if (hasQuery) for (const name of new URLSearchParams(search).keys()) next.searchParams.delete(name);
    url = next;
  }
  throw new HttpError(502, "endpoint-error", `${endpoint.host} redirects too often.`);
}

const causesOf = (error: unknown): string =>
  error instanceof Error && error.cause ? `${error.message}: ${causesOf(error.cause)}` : messageOf(error);
