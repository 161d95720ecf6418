// The server behind `tributary serve` and `npm start`: the workbench, its relay, and a SPARQL endpoint.
import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { invalidOption, messageOf } from "../errors.js";
import type { Warning } from "../generated/core.js";
import { bareHost } from "../node/proxy-settings.js";
import { Callers } from "./callers.js";
import { sparqlEndpoint } from "./endpoint.js";
import { badRequest, toHttpError } from "./http-error.js";
import { Pool } from "./pool.js";
import { reachOf } from "./reach.js";
import { asRelayError, RELAY_PATH, relay } from "./relay.js";
import { Reply } from "./reply.js";
import { checkExposure, DEFAULT_LIMITS, type ServerSettings } from "./settings.js";
import { workbench } from "./workbench.js";

const HTTP_LIMITS = { maxHeaderSize: 64 << 10, requestTimeout: 30_000, connectionsCheckingInterval: 1000 };
const EXPOSED = "Access-Control-Expose-Headers";
const SPARE_CONNECTIONS = 1000;

/** An answer holds other people's text, so a browser may never run it as a page of this origin. */
const COMMON_HEADERS = {
  "Content-Security-Policy": "default-src 'none'; sandbox",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-store",
};

export async function startServer(settings: ServerSettings): Promise<{ origin: string; close(): Promise<void> }> {
  checkExposure(settings);
  const { options, log } = settings;
  const limits = { ...DEFAULT_LIMITS, ...settings.limits };
  const [callers, reach] = [new Callers(settings), reachOf(settings)];
  const hasData = Boolean(options?.sources?.length || options?.data?.length);
  const tag = `<meta name="tributary-server" content="${hasData ? "relay data" : "relay"}" />`;
  const servePage = await workbench(settings.workbench.folder, tag + (settings.workbench.head ?? ""));
  const serveRelay = relay(reach, limits);
  const warn = ({ code, message }: Warning) => log?.(`warning[${code}]: ${message}`);
  const pool = options && (await Pool.start({ options, reach }, limits.workers, warn));
  const serveQuery = pool && sparqlEndpoint(pool, limits, options.unionDefaultGraph === true);

  async function route(request: IncomingMessage, response: ServerResponse, reply: Reply): Promise<void> {
    const setHeaders = (headers: Record<string, string>) => {
      for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
    };
    setHeaders(COMMON_HEADERS);
    callers.checkHost(request);
    const url = urlOf(request);
    if (serveQuery && /^\/sparql\/?$/.test(url.pathname)) {
      setHeaders({ Vary: "Accept, Origin", ...callers.admitToEndpoint(request) });
      if (options.cache && response.hasHeader(EXPOSED)) response.appendHeader(EXPOSED, "Age, Tributary-Cache");
      return serveQuery(request, url, reply);
    }
    if (!url.pathname.startsWith(RELAY_PATH)) return servePage(request, url, response);
    callers.admitToRelay(request);
    return serveRelay(request, url, reply);
  }

  const server = createServer(HTTP_LIMITS, (request, response) => {
    const reply = new Reply(response);
    route(request, response, reply).catch((cause) => {
      if (response.destroyed) return;
      const error = request.url?.startsWith(RELAY_PATH) ? asRelayError(cause) : toHttpError(cause);
      if (error.status >= 500 && error.code !== "busy") log?.(error.line);
      reply.fail(error);
    });
  });
  server.maxConnections = 2 * limits.queries + SPARE_CONNECTIONS;

  async function close(): Promise<void> {
    server.close().closeAllConnections();
    await pool?.close();
  }
  try {
    const { address, family, port } = await listen(server, settings);
    return { origin: `http://${family === "IPv6" ? `[${address}]` : address}:${port}`, close };
  } catch (error) {
    await close();
    throw error;
  }
}

function urlOf({ url = "", headers }: IncomingMessage): URL {
  const whole = `http://${headers.host}${url}`;
  if (url.startsWith("/") && URL.canParse(whole)) return new URL(whole);
  throw badRequest("The request must name a path on this server.");
}

async function listen(server: Server, settings: ServerSettings): Promise<AddressInfo> {
  const { host = "127.0.0.1", port, orAnyPort } = settings;
  try {
    await once(server.listen(port, bareHost(host)), "listening");
    return server.address() as AddressInfo;
  } catch (error) {
    const problem = { EADDRINUSE: "in use", EACCES: "not allowed" }[(error as NodeJS.ErrnoException).code ?? ""];
    if (problem && orAnyPort) return listen(server, { ...settings, port: 0, orAnyPort: false });
    if (!problem) throw invalidOption(`Cannot listen on ${host}: ${messageOf(error)}.`);
    throw invalidOption(`Port ${port} is ${problem}. Choose another, or name none to take any free one.`);
  }
}
