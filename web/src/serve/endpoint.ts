// The SPARQL 1.1 Protocol endpoint.
import type { IncomingMessage } from "node:http";
import { admission } from "./admission.js";
import { descriptionQuery } from "./description.js";
import type { Head, Job } from "./messages.js";
import { namedFormats } from "./negotiation.js";
import type { Pool } from "./pool.js";
import { readQueryRequest, wrongMethod } from "./protocol.js";
import type { Reply } from "./reply.js";
import type { ServerLimits } from "./settings.js";

const METHODS = ["GET", "HEAD", "POST", "OPTIONS"];

export function sparqlEndpoint(pool: Pool, limits: ServerLimits, hasUnionDefaultGraph: boolean) {
  const admit = admission(limits, "queries");

  return async (request: IncomingMessage, url: URL, reply: Reply): Promise<void> => {
    if (!METHODS.includes(request.method ?? "")) throw wrongMethod(METHODS.join(", "));
    if (request.method === "OPTIONS") {
      reply.begin(200, { Allow: METHODS.join(", ") });
      return reply.end();
    }
    const { query, parameters } = await readQueryRequest(request, url, limits.requestBytes);
    const job: Job = {
      query: query ?? descriptionQuery(addressOf(request, url), hasUnionDefaultGraph),
      // Forms often send an empty field, which names nothing.
      defaultGraphs: parameters.getAll("default-graph-uri").filter(Boolean),
      namedGraphs: parameters.getAll("named-graph-uri").filter(Boolean),
      accept: request.headers.accept,
      formats: namedFormats(parameters),
      isFresh: /(^|,)\s*(no-cache|max-age=0)\s*(,|$)/i.test(request.headers["cache-control"] ?? ""),
    };
    const typeOf = ({ mediaType }: Head) => ({ "Content-Type": `${mediaType}; charset=utf-8` });
    const sink = (head: Head, bytes: Uint8Array) => {
      reply.begin(200, { ...typeOf(head), ...head.headers });
      return reply.write(bytes);
    };
    await admit(reply, async () => {
      const head = await pool.run(job, sink, reply.signal);
      reply.begin(200, typeOf(head));
      reply.end(head.headers);
    });
  };
}

/** The endpoint's address as this client knows it, which behind a proxy may be https. */
const addressOf = ({ headers }: IncomingMessage, url: URL) =>
  `${headers["x-forwarded-proto"] === "https" ? "https" : "http"}://${url.host}${url.pathname}`;
