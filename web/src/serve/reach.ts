// What the server may contact on a client's behalf.
import { invalidOption } from "../errors.js";
import { bareHost } from "../node/proxy-settings.js";
import { isHttp, isMetadataAddress, isPrivateAddress, looksPrivate } from "./addresses.js";
import type { ServerSettings } from "./settings.js";

/** Plain data, since each thread has a copy. */
export interface Reach {
  /** The endpoints that the operator has set up. */
  configured: string[];
  /** Endpoints and origins. If there is a list, nothing else is contacted. */
  allowed: string[] | undefined;
}

export function reachOf({ allow, options = {} }: Pick<ServerSettings, "allow" | "options">): Reach {
  const stray = allow?.find((entry) => !isHttp(entry));
  if (stray !== undefined) throw invalidOption(`--allow needs an http or https URL, or "none", not "${stray}".`);
  const endpoints = Object.entries(options.endpoints ?? {});
  const configured = [
    ...(options.sources ?? []).map((source) =>
      String(typeof source === "object" && "url" in source ? source.url : source),
    ),
    ...endpoints.map(([iri, { url }]) => String(url ?? iri)),
  ].filter(isHttp);
  return { configured, allowed: allow && [...allow] };
}

/** Whether `to` is the endpoint `from`, give or take its parameters, a closing slash or a move to https. */
export function isSameEndpoint(from: URL, to: URL): boolean {
  const pathOf = (url: URL) => url.pathname.replace(/\/$/, "");
  return isSameServer(from, to) && pathOf(from) === pathOf(to);
}

const isSameServer = (from: URL, to: URL) =>
  from.origin === to.origin || (to.protocol === "https:" && from.host === to.host && to.port === "");

export const isNamed = ({ configured, allowed = [] }: Reach, url: URL) =>
  [...configured, ...allowed].some((entry) => isSameServer(new URL(entry), url));

/** Why a URL may not be asked for, if it may not. */
export function objectionToUrl({ configured, allowed }: Reach, url: URL): string | undefined {
  if (!isHttp(url.href)) return "it is not an http or https URL";
  if (url.searchParams.has("update")) return "it holds an update";
  if (!allowed || configured.some((entry) => isSameEndpoint(new URL(entry), url))) return undefined;
  const covers = (entry: URL) => (entry.pathname === "/" ? isSameServer : isSameEndpoint)(entry, url);
  return allowed.some((entry) => covers(new URL(entry))) ? undefined : "it is not on the --allow list";
}

/** Why the address that a URL's host really has may not be connected to, if it may not. */
export function objectionToAddress(reach: Reach, url: URL, address: string): string | undefined {
  if (!isPrivateAddress(address)) return undefined;
  if (isMetadataAddress(address)) {
    // Whoever owns an allowed name could point it here, so only the address itself will do.
    const isSpeltOut = isNamed(reach, url) && bareHost(url.hostname) === address;
    return isSpeltOut ? undefined : "it is a link-local or metadata address, which --allow must spell out";
  }
  if (isNamed(reach, url) || looksPrivate(url.hostname)) return undefined;
  return "its name leads to a private address, which needs --allow";
}

/** A public endpoint may not send the server on to a private one. */
export function objectionToRedirect(reach: Reach, from: URL, to: URL): string | undefined {
  const isInward = looksPrivate(to.hostname) && !looksPrivate(from.hostname) && !isNamed(reach, to);
  return isInward ? "a public endpoint redirects to this private address" : undefined;
}
