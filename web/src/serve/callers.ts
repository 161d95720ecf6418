// Who may call the server. A browser lets any page send requests to loopback, so these checks matter there too.
import type { IncomingMessage } from "node:http";
import { isIP } from "node:net";
import { invalidOption } from "../errors.js";
import { bareHost } from "../node/proxy-settings.js";
import { HttpError } from "./http-error.js";
import type { ServerSettings } from "./settings.js";

/** "program" is anything but a web page, and a person who types the address. */
type Caller = "own page" | "allowed page" | "other page" | "program";

const forbidden = (message: string) => new HttpError(403, "forbidden", message);

function originFrom(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (text === "*" || url?.href === `${url?.origin}/`) return url?.origin ?? text;
  throw invalidOption(`--cors needs an origin such as https://example.org, or *, not "${text}".`);
}

function nameFrom(text: string): string {
  if (/^[\w.-]+$/.test(text)) return bareHost(text);
  throw invalidOption(`--server-name needs a host name alone, such as sparql.example.org, not "${text}".`);
}

export class Callers {
  readonly #hosts: Set<string>;
  readonly #serverNames: string[];
  readonly #origins: string[];

  constructor({ host = "localhost", serverNames = [], cors = [] }: ServerSettings) {
    this.#serverNames = serverNames.map(nameFrom);
    this.#hosts = new Set(["localhost", bareHost(host), ...this.#serverNames]);
    this.#origins = cors.map(originFrom);
  }

  /** Another site's name can be pointed at this machine, and its pages would then share the server's origin. */
  checkHost({ headers }: IncomingMessage): void {
    const name = bareHost(/^([\w.-]+|\[[\da-f:.]+\])(?::\d+)?$/i.exec(headers.host ?? "")?.[1] ?? "");
    if (isIP(name) || this.#hosts.has(name)) return;
    throw forbidden("This server does not answer to the name in the Host header. Its operator can pass --server-name.");
  }

  /** Gives the CORS headers of the reply. */
  admitToEndpoint(request: IncomingMessage): Record<string, string> {
    const caller = this.#identify(request);
    if (caller === "other page") {
      throw forbidden("Pages of other origins may not use this endpoint. Its operator can pass --cors ORIGIN.");
    }
    if (caller !== "allowed page") return {};
    return {
      "Access-Control-Allow-Origin": request.headers.origin ?? "",
      "Access-Control-Expose-Headers": "Retry-After, Tributary-Warnings",
      ...(request.method === "OPTIONS" && {
        "Access-Control-Allow-Methods": "GET, HEAD, POST",
        "Access-Control-Allow-Headers": "*, Authorization",
        "Access-Control-Allow-Private-Network": "true",
        "Access-Control-Max-Age": "600",
      }),
    };
  }

  admitToRelay(request: IncomingMessage): void {
    if (this.#identify(request) !== "own page") throw forbidden("The relay serves only this server's own workbench.");
  }

  /** An image, a script or a link sends no Origin, and is known by the other two headers. */
  #identify({ headers }: IncomingMessage): Caller {
    const { origin, referer, host, "sec-fetch-site": site, "sec-fetch-dest": use = "empty" } = headers;
    // The workbench shows images and links that endpoints name, so only what its code fetches counts as its own.
    const ownPage = use === "empty" ? "own page" : "other page";
    const isOwn = (page: string) =>
      URL.canParse(page) && [host?.toLowerCase(), ...this.#serverNames].includes(new URL(page).host);
    if (origin !== undefined) {
      if (isOwn(origin)) return ownPage;
      return this.#origins.includes(origin) || this.#origins.includes("*") ? "allowed page" : "other page";
    }
    if (site !== undefined) return site === "same-origin" ? ownPage : site === "none" ? "program" : "other page";
    return referer === undefined ? "program" : isOwn(referer) ? ownPage : "other page";
  }
}
