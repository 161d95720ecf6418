// The `fetch` through which every request leaves the server. Node's own cannot be told which addresses to refuse.
// This one checks them as the socket gets them, so a name cannot resolve one way for the check and another for use.
import dns, { type LookupAddress } from "node:dns";
import { isIP, type LookupFunction } from "node:net";
import { following, httpClient, type Route } from "../node/http-client.js";
import { bareHost, proxyFor } from "../node/proxy-settings.js";
import { isLoopbackHost } from "./addresses.js";
import { isNamed, objectionToAddress, objectionToRedirect, objectionToUrl, type Reach } from "./reach.js";

/** Starts the body of a refusal, by which it is known again in the core's message. */
export const REFUSAL = "This server may not contact";

class Objection extends Error {}

const refusals = new WeakSet<Response>();

/** A reply and not an error, since the core would take that for a network's fault and try again. */
export function refusal(url: URL, why: string): Response {
  const reply = new Response(`${REFUSAL} ${url.host || url.protocol}: ${why}`, {
    status: 403,
    headers: { "content-type": "text/plain" },
  });
  refusals.add(reply);
  return reply;
}

/** Whether a reply was made here, whatever its text claims. */
export const isRefusal = (reply: Response) => refusals.has(reply);

function refusalFor(url: URL, error: unknown): Response | undefined {
  return error instanceof Objection ? refusal(url, error.message) : undefined;
}

/** The refusal that a request would meet, found out without sending one. */
export async function foreseenRefusal(reach: Reach, url: URL): Promise<Response | undefined> {
  try {
    const { lookup } = await routeTo(reach, url);
    if (lookup) await new Promise((_, settle) => lookup(bareHost(url.hostname), {}, settle));
    return undefined;
  } catch (error) {
    return refusalFor(url, error);
  }
}

export function guardedFetch(reach: Reach): typeof fetch {
  const send = httpClient();
  return following(async (url, init, from) => {
    try {
      throwIfAny(from && objectionToRedirect(reach, from, url));
      return await send(url, init, await routeTo(reach, url));
    } catch (error) {
      return refusalFor(url, error) ?? Promise.reject(error);
    }
  });
}

function throwIfAny(objection: string | undefined): void {
  if (objection) throw new Objection(objection);
}

/** The rules are about where a request ends up. The proxy is the operator's choice, and may be anywhere. */
async function routeTo(reach: Reach, url: URL): Promise<Route> {
  const host = bareHost(url.hostname);
  // A socket does not look up a host that is an address already.
  throwIfAny(objectionToUrl(reach, url) ?? (isIP(host) ? objectionToAddress(reach, url, host) : undefined));
  const proxy = proxyFor(url);
  if (!proxy) return { lookup: lookupFor(reach, url) };
  if (isIP(host)) return { proxy };

  const addresses = await new Promise<LookupAddress[]>((resolve) =>
    dns.lookup(host, { all: true }, (error, found) => resolve(error ? [] : found)),
  );
  for (const { address } of addresses) throwIfAny(objectionToAddress(reach, url, address));
  if (isNamed(reach, url) || isLoopbackHost(host)) return { proxy };
  // A stranger's name could lead somewhere else when the proxy looks it up, so the proxy gets the checked address.
  const checked = addresses.find(({ family }) => family === 4) ?? addresses[0];
  if (checked) return { proxy, address: checked.address };
  throw new Objection("its name cannot be looked up here, so to leave that to the proxy needs --allow");
}

function lookupFor(reach: Reach, url: URL): LookupFunction {
  return (hostname, options, callback) =>
    dns.lookup(hostname, { ...options, all: true }, (error, addresses) => {
      if (error) return callback(error, []);
      const objections = addresses.map(({ address }) => objectionToAddress(reach, url, address));
      const permitted = addresses.filter((_, index) => !objections[index]);
      const [first] = permitted;
      if (!first) callback(new Objection(objections[0]), []);
      else if (options.all) callback(null, permitted);
      else callback(null, first.address, first.family);
    });
}
