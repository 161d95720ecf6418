// Which proxy the environment names for a URL. The rules are curl's, and those of crate/src/http/proxies.rs.
import { BlockList, isIP } from "node:net";
import { unescape as percentDecoded } from "node:querystring";
import { invalidOption } from "../errors.js";

export interface ProxyServer {
  /** Without its login, so that it can be shown. */
  url: URL;
  headers: { "proxy-authorization"?: string };
}

/** A URL's host as a socket takes it: without the brackets of IPv6, or a closing dot. */
export const bareHost = (host: string) => host.toLowerCase().replace(/^\[|\]$|\.$/g, "");

export const portOf = (url: URL) => url.port || (url.protocol === "https:" ? "443" : "80");

/** The first of these variables that is set, in lower or else in upper case. */
function variable(...names: string[]): { name: string; value: string } | undefined {
  const spellings = names.flatMap((name) => [name, name.toUpperCase()]);
  const settings = spellings.map((name) => ({ name, value: process.env[name]?.trim() ?? "" }));
  // A SOCKS proxy in ALL_PROXY is meant for other programs.
  return settings.find(({ name, value }) => value && !/^all_proxy=socks/i.test(`${name}=${value}`));
}

export const isProxySet = () => variable("http_proxy", "https_proxy", "all_proxy") !== undefined;

/** Throws if the setting is faulty, since to go round the proxy might show a request to those who should not see it. */
export function proxyFor(target: URL): ProxyServer | undefined {
  const setting = variable(target.protocol === "https:" ? "https_proxy" : "http_proxy", "all_proxy");
  const exceptions = variable("no_proxy")?.value.split(/[\s,]+/) ?? [];
  if (!setting || exceptions.some((entry) => covers(entry, target))) return undefined;
  const text = setting.value.includes("://") ? setting.value : `http://${setting.value}`;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // An "@" after the host shows that a part of the password was taken for the host.
  if (!url || !/^https?:$/.test(url.protocol) || (url.pathname + url.search + url.hash).includes("@")) {
    throw invalidOption(
      `${setting.name} must be an http or https URL such as http://proxy.example:3128, with any login percent-encoded.`,
    );
  }
  const login = Buffer.from(percentDecoded(`${url.username}:${url.password}`)).toString("base64");
  const headers = url.username || url.password ? { "proxy-authorization": `Basic ${login}` } : {};
  return { url: new URL(url.origin), headers };
}

/** An entry of NO_PROXY is `*`, a domain with all its subdomains, an address or a range, with or without a port. */
function covers(entry: string, target: URL): boolean {
  const [, written = entry, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (port !== undefined && port !== portOf(target)) return false;
  const host = bareHost(target.hostname);
  if (written.endsWith("*")) return host.startsWith(written.slice(0, -1).toLowerCase());
  if (isIP(host)) return isInRange(host, written);
  const domain = bareHost(written).replace(/^[*.]+/, "");
  return domain !== "" && `.${host}`.endsWith(`.${domain}`);
}

function isInRange(address: string, range: string): boolean {
  const [family, length] = isIP(address) === 6 ? (["ipv6", 128] as const) : (["ipv4", 32] as const);
  const [, written = "", bits = length] = /^([^/]*)(?:\/(\d+))?$/.exec(range) ?? [];
  const network = bareHost(written);
  if (isIP(network) !== isIP(address) || Number(bits) > length) return false;
  const list = new BlockList();
  list.addSubnet(network, Number(bits), family);
  return list.check(address, family);
}
