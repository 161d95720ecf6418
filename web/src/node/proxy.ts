import { following, httpClient } from "./http-client.js";
import { isProxySet, proxyFor } from "./proxy-settings.js";

/** A `fetch` that follows HTTP_PROXY, HTTPS_PROXY, ALL_PROXY and NO_PROXY. Undefined if they name no proxy. */
export function proxiedFetch(): typeof fetch | undefined {
  if (!isProxySet()) return undefined;
  const send = httpClient();
  return following((url, init) => send(url, init, { proxy: proxyFor(url) }));
}
