// HTTP for the command line and the server. Node's own `fetch` takes no proxy, and hides the addresses that it uses.
import http, { type ClientRequest, type IncomingMessage, type RequestOptions } from "node:http";
import https from "node:https";
import { isIP, isIPv6, type LookupFunction, type Socket } from "node:net";
import tls from "node:tls";
import { urlToHttpOptions } from "node:url";
import { bareHost, type ProxyServer, portOf } from "./proxy-settings.js";
import { ACCEPT_ENCODING, responseOf } from "./response.js";

export const MOST_REDIRECTS = 8;
/** Less than the five seconds after which many servers close a connection that is idle. */
const IDLE_MS = 4000;

/** How a request gets to its host. One client must always be given the same kind of route for one origin. */
export interface Route {
  /** Finds the address of a host that is contacted directly. */
  lookup?: LookupFunction;
  proxy?: ProxyServer;
  /** Where the proxy is to connect, so that it does not look the host up. */
  address?: string;
}

/** A proxy's refusal, which waiting would not mend. */
class Denial extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }

  /** As a reply, since the core would take an error for a network's fault. The header is RFC 9209's. */
  toResponse(): Response {
    const headers = { "content-type": "text/plain", "proxy-status": "tributary; error=http_request_denied" };
    return new Response(this.message, { status: this.status, headers });
  }
}

/** The proxy's own page is left out, as it may repeat the login. */
function failureOf({ url, headers, address }: ProxyServer & Route, status: number): Error {
  if (status < 400 || status >= 500) return new Error(`it could not connect, and answered with status ${status}`);
  const login = headers["proxy-authorization"] ? "refused the login" : "needs a login, which goes in its URL";
  const refusal = address ? "opens no tunnel to this address; to give it the name needs --allow" : "refused a tunnel";
  return new Denial(status, `The proxy ${url.host} ${status === 401 || status === 407 ? login : refusal}.`);
}

const moduleFor = (url: URL) => (url.protocol === "https:" ? https : http);
const serverName = (url: URL) => (isIP(bareHost(url.hostname)) ? "" : bareHost(url.hostname));

function replyTo(request: ClientRequest, event: "response" | "connect", body?: unknown) {
  return new Promise<IncomingMessage>((resolve, reject) => {
    request.on(event, resolve).on("error", reject);
    // A reply that switches protocols closes the request with no other event.
    request.on("close", () => reject(new Error("the connection closed without a reply")));
    request.end(body);
  });
}

function askProxy({ url, headers }: ProxyServer, settings: RequestOptions): ClientRequest {
  // Left to itself, Node would check an https proxy's certificate against the Host header.
  const own = { headers: { ...settings.headers, ...headers }, servername: serverName(url) };
  return moduleFor(url).request(url, { ...settings, ...own });
}

async function openTunnel(url: URL, proxy: ProxyServer, address: string | undefined, signal: AbortSignal | undefined) {
  const path = `${address && isIPv6(address) ? `[${address}]` : (address ?? url.hostname)}:${portOf(url)}`;
  const request = askProxy(proxy, { method: "CONNECT", path, headers: { host: path }, agent: false, signal });
  const { statusCode = 0, socket } = await replyTo(request, "connect");
  if (statusCode < 200 || statusCode >= 300) {
    socket.destroy();
    throw failureOf({ ...proxy, address }, statusCode);
  }
  if (url.protocol === "http:") return socket;
  return tls.connect({ socket, host: bareHost(url.hostname), servername: serverName(url) });
}

type TunnelOptions = RequestOptions & { tunnel(): Promise<Socket> };

function pools(own: object = {}) {
  const pooling = { keepAlive: true, timeout: IDLE_MS };
  const [plain, secure] = [http, https].map(({ Agent }) => Object.assign(new Agent(pooling), own));
  return (url: URL) => (url.protocol === "https:" ? secure : plain);
}

/** Sends one request, and follows no redirect. Connections are kept open. */
export function httpClient(): (url: URL, init: RequestInit, route: Route) => Promise<Response> {
  // Apart, so that a connection to the proxy is never taken for one whose address was checked.
  const [direct, toProxy] = [pools(), pools()];
  const tunnels = pools({
    createConnection: ({ tunnel }: TunnelOptions, done: (error: unknown, socket?: Socket) => void) =>
      void tunnel().then((socket) => done(null, socket), done),
  });

  return async (url, { method = "GET", body, ...init }, { lookup, proxy, address }) => {
    const signal = init.signal ?? undefined;
    const headers = { ...Object.fromEntries(new Headers(init.headers)), "accept-encoding": ACCEPT_ENCODING };
    const send = (settings: RequestOptions) =>
      replyTo(moduleFor(url).request(url, { method, headers, signal, ...settings }), "response", body);
    if (!proxy) return responseOf(await send({ agent: direct(url), lookup }));

    // Plain http is handed over whole, since many proxies open tunnels only to the port of https.
    const forward = async () => {
      const { auth, path } = urlToHttpOptions(url);
      const target = { auth, path: `${url.origin}${path}`, headers: { ...headers, host: url.host } };
      const request = askProxy(proxy, { ...target, method, signal, agent: toProxy(proxy.url) });
      const reply = await replyTo(request, "response", body);
      // Tinyproxy says 500 for a server that is down, and 401 for a wrong login of its own.
      const isOwnPage = String(reply.headers.server).startsWith("tinyproxy");
      if (!(isOwnPage ? [401, 407, 500] : [407]).includes(reply.statusCode ?? 0)) return reply;
      reply.destroy();
      throw failureOf(proxy, reply.statusCode ?? 0);
    };
    const tunnelled = { agent: tunnels(url), tunnel: () => openTunnel(url, proxy, address, signal) };
    try {
      return responseOf(await (url.protocol === "http:" && !address ? forward() : send(tunnelled)));
    } catch (error) {
      if (error instanceof Denial) return error.toResponse();
      throw signal?.aborted ? error : new Error(`through the proxy ${proxy.url.host}`, { cause: error });
    }
  };
}

export function redirectOf(response: Response, from: URL): URL | undefined {
  const location = [301, 302, 303, 307, 308].includes(response.status) && response.headers.get("location");
  return location && URL.canParse(location, from) ? new URL(location, from) : undefined;
}

/** A `fetch` over `send`, which is told where a redirect came from. */
export function following(send: (url: URL, init: RequestInit, from?: URL) => Promise<Response>): typeof fetch {
  return async (input, init = {}) => {
    let url = new URL(String(input));
    let response = await send(url, init);
    // The core and the relay follow redirects themselves. Anyone else's are followed as a bare GET.
    for (let count = 1; init.redirect !== "manual"; count++) {
      const next = redirectOf(response, url);
      if (!next) break;
      await response.body?.cancel();
      if (count > MOST_REDIRECTS) throw new Error("it redirects too often");
      const accept = new Headers(init.headers).get("accept") ?? "*/*";
      response = await send(next, { headers: { accept }, signal: init.signal }, url);
      url = next;
      Object.defineProperties(response, { url: { value: url.href }, redirected: { value: true } });
    }
    return response;
  };
}
