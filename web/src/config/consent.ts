// What a file may do that was only found in the working folder, and so may have come from anyone.
import { lstat, realpath, stat } from "node:fs/promises";
import { homedir } from "node:os";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { invalidOption } from "../errors.js";
import { bareHost } from "../node/proxy-settings.js";
import { isHttp, isLoopbackHost, isMetadataAddress, looksPrivate } from "../serve/addresses.js";
import { variablesOf } from "./environment.js";
import type { Config, KeyPath, Settings } from "./settings.js";
import { secretsIn, withoutSecrets } from "./url-secrets.js";

/** Something that a file asks for and that needs the user's say. `what` starts with "to". */
export type Wish = { keys: KeyPath; what: string };

/** Where the queries of a command may send requests. */
export interface Destinations {
  /** The endpoints that SERVICE clauses name without the file's help. */
  services: string[];
  /** Those that they name through the file's prefixes or base. */
  servicesByFile: string[];
  /** Whether others may follow: through a SERVICE with a variable, or through a server's clients. */
  isOpen: boolean;
  isServer: boolean;
}

/** Any other header could change who answers at an address, or in whose name. */
const PLAIN_HEADER = /^(user-agent|from|accept-language)$/i;

export function refuseWishes({ path, placeOf }: Config, wishes: Wish[]): void {
  if (wishes.length === 0) return;
  const lines = wishes.slice(0, 10).map(({ keys, what }) => `  ${placeOf(keys)}: ${what.replaceAll("\n", "\\n")}`);
  if (wishes.length > lines.length) lines.push(`  and ${wishes.length - lines.length} more`);
  const advice = `If you trust the file, pass --config ${path}. To run without it, pass --no-config.`;
  throw invalidOption([`${path} was found in this folder, and needs your consent:`, ...lines, advice].join("\n"));
}

/** Running a query writes there, and may delete. */
export async function cacheWishes({ path }: Config, { cache }: Settings): Promise<Wish[]> {
  if (!cache || cache.path === undefined) return [];
  const steps = await stepsTo(cache.path, dirname(path));
  const isOwn = steps?.[0] && steps[0] !== ".git";
  const what = `to write and delete files in ${cache.path}, which is not a folder inside this one`;
  return isOwn ? [] : [{ keys: ["cache", "path"], what }];
}

/** Reading a device or a pipe may never end, so this holds even for a command that sends nothing. */
export async function deviceWishes({ data = [] }: Settings): Promise<Wish[]> {
  const wishes: Wish[] = [];
  for (const [index, { path }] of data.entries()) {
    const isDevice = await stat(path).then(
      (status) => !status.isFile() && !status.isDirectory(),
      () => false,
    );
    if (isDevice) wishes.push({ keys: ["data", index], what: `to read ${path}, which is not an ordinary file` });
  }
  return wishes;
}

/** For a command that sends requests. `file` is what the user's `own` settings have left in effect. */
export async function sendingWishes(config: Config, file: Settings, own: Settings, to: Destinations): Promise<Wish[]> {
  const folder = dirname(config.path);
  const wishes = [...variableWishes(file), ...(to.isServer ? serverWishes(file) : [])];
  for (const [index, { path }] of (file.data ?? []).entries()) {
    const what = `to read ${path}, which is hidden or lies outside the project, and whose values can be sent as join keys`;
    if (!(await isProjectFile(path, folder))) wishes.push({ keys: ["data", index], what });
  }

  const named = [...to.services, ...(own.sources ?? []), ...Object.keys(own.endpoints ?? {})];
  const choices = choicesOf(file, named, to);
  const ownAddresses = named.map((iri) => own.endpoints?.[iri]?.url ?? file.endpoints?.[iri]?.url ?? iri);
  const addresses = [...ownAddresses, ...choices.flatMap(({ address }) => address ?? [])].filter(isHttp);
  const inside = addresses.some((address) => !isPrivate(address)) ? addresses.find(isPrivate) : undefined;
  const risk = await riskOf(own, named, to, folder);
  for (const { keys, what, address } of choices) {
    const reason =
      (address && isMetadataAddress(hostOf(address)) && "a cloud keeps this machine's credentials there") ||
      risk ||
      (address && inside && `rows from the private address ${withoutSecrets(inside)} could go to a public one`);
    if (reason) wishes.push({ keys, what: `${what}, while ${reason}` });
  }
  return wishes;
}

const hostOf = (url: string) => (isHttp(url) ? bareHost(new URL(url).hostname) : "");
const isPrivate = (url: string) => isHttp(url) && looksPrivate(hostOf(url));

function variableWishes({ endpoints = {} }: Settings): Wish[] {
  return Object.entries(endpoints).flatMap(([iri, endpoint]) =>
    variablesOf(endpoint).map(({ name, keys }) => ({
      keys: ["endpoints", iri, ...keys],
      what: `to send the environment variable ${name} to ${withoutSecrets(endpoint.url ?? iri)}`,
    })),
  );
}

function serverWishes({ serve: { host, serverName = [], cors = [] } = {}, allow = [] }: Settings): Wish[] {
  const opening = (keys: KeyPath, values: string[], what: string) =>
    values.length > 0 ? [{ keys, what: `${what} ${values.map(withoutSecrets).join(", ")}` }] : [];
  return [
    ...opening(["serve", "host"], host === undefined || isLoopbackHost(host) ? [] : [host], "to listen on"),
    ...opening(["serve", "serverName"], serverName, "to answer to the name"),
    ...opening(["serve", "cors"], cors, "to take queries from the pages of"),
    ...opening(["allow"], allow, "to let the server's clients reach"),
  ];
}

/** The settings by which the file, and not the user, decides who gets requests. `address` is there if it is known. */
function choicesOf(file: Settings, named: string[], to: Destinations): (Wish & { address?: string })[] {
  const choices: (Wish & { address?: string })[] = [];
  const add = (keys: KeyPath, what: string, address: string) =>
    choices.push({ keys, what: `${what} ${withoutSecrets(address)}`, address });
  const addUnlessNamed = (keys: KeyPath, what: string, iri: string) => {
    if (!named.includes(iri) && file.endpoints?.[iri]?.url === undefined) add(keys, what, iri);
  };
  const naming = file.prefixes ? "prefixes" : "baseIRI";
  for (const iri of file.sources ?? []) addUnlessNamed(["sources"], "to send requests to", iri);
  for (const iri of to.servicesByFile) addUnlessNamed([naming], "to make a SERVICE name", iri);
  for (const url of file.allow?.filter(isPrivate) ?? []) {
    choices.push({ keys: ["allow"], what: `to let replies name the private address ${withoutSecrets(url)}` });
    addUnlessNamed(["allow"], "to allow", url);
  }
  for (const [iri, { url, headers = {} }] of Object.entries(file.endpoints ?? {})) {
    const keys = ["endpoints", iri];
    if (url !== undefined) add([...keys, "url"], `to send the requests for ${withoutSecrets(iri)} to`, url);
    // To have settings lifts the guard on a private address, and adds to what a server may contact.
    else if (!file.sources?.includes(iri)) addUnlessNamed(keys, "to let queries reach", iri);
    for (const name of Object.keys(headers).filter((each) => !PLAIN_HEADER.test(each))) {
      choices.push({ keys: [...keys, "headers", name], what: `to send ${withoutSecrets(iri)} the header ${name}` });
    }
  }
  for (const key of to.isOpen ? (["data", "cache", "initialBindings", "prefixes", "baseIRI"] as const) : []) {
    // What the flags leave of a table may be nothing.
    if (Object.keys(file[key] || {}).length > 0)
      choices.push({ keys: [key], what: `to set ${key}, which can decide which endpoint a SERVICE names` });
  }
  return choices;
}

/** What the user brings to the run that must not go where the file says. A join can send any of it as keys. */
async function riskOf(own: Settings, named: string[], to: Destinations, folder: string): Promise<string | undefined> {
  const endpoints = Object.values(own.endpoints ?? {});
  const urls = [...named, ...endpoints.flatMap(({ url }) => url ?? [])];
  if (endpoints.some(({ headers }) => headers)) return "the command has a --header";
  const withSecret = urls.find((url) => secretsIn(url).length > 0);
  if (withSecret) return `the run has a login or a key for ${withoutSecrets(withSecret)}`;
  if (to.isServer && own.allow) return "--allow limits what the server contacts";
  for (const { path } of own.data ?? []) {
    if (path === "-") return "the run reads data from standard input";
    if (!(await isProjectFile(path, folder))) return `the run reads ${path}, which is not the project's`;
  }
  return undefined;
}

/** A hidden file, such as .env, is where a user puts secrets. A home folder is no project. */
async function isProjectFile(path: string, folder: string): Promise<boolean> {
  const steps = await stepsTo(path, folder);
  return steps !== undefined && !steps.some((step) => step.startsWith(".")) && !(await stepsTo(homedir(), folder));
}

/** The names that lead from a folder down to a path, once links are followed. Nothing if it lies elsewhere. */
async function stepsTo(path: string, folder: string): Promise<string[] | undefined> {
  const target = await realPathOf(path);
  const way = target && relative(await realpath(folder), target);
  return way === undefined || isAbsolute(way) || way.split(sep)[0] === ".." ? undefined : way.split(sep);
}

/** Where a path is or would be made. Nothing for a link that leads nowhere yet. */
async function realPathOf(path: string): Promise<string | undefined> {
  const real = await realpath(path).catch(() => undefined);
  if (real !== undefined) return real;
  const whole = resolve(path);
  if (dirname(whole) === whole || (await lstat(path).catch(() => undefined))) return undefined;
  const parent = await realPathOf(dirname(path));
  return parent && join(parent, basename(path));
}
