// The flags and the project's file together, as the options of a command.
import { lstat, stat } from "node:fs/promises";
import { cacheWishes, type Destinations, deviceWishes, refuseWishes, sendingWishes } from "../config/consent.js";
import { variablesOf, withoutVariables, withVariables } from "../config/environment.js";
import {
  CONFIG_NAME,
  type Config,
  type Endpoint,
  inEffect,
  isMoved,
  joined,
  type Settings,
} from "../config/settings.js";
import { withoutSecrets } from "../config/url-secrets.js";
import { analyse } from "../engine.js";
import { invalidOption } from "../errors.js";
import { Federator, type FederatorOptions } from "../federator.js";
import { proxiedFetch } from "../node/proxy.js";
import { isVariable, targetsOf } from "../node/service-targets.js";
import { type QueryOptions, withoutGaps } from "../options.js";
import type { Arguments } from "./arguments.js";
import { type OnRead, readData } from "./data.js";
import { tellProblem } from "./problems.js";
import { settingsFrom } from "./settings.js";

export interface Setup {
  config: Config | undefined;
  /** What the flags say. */
  own: Settings;
  /** What the flags have left in effect of the file. */
  file: Settings;
  all: Settings;
}

/** The cache's folder, which `asker` cannot do without. */
export function cachePathFor(asker: string, { cache }: Settings): string {
  if (cache && cache.path !== undefined) return cache.path;
  throw invalidOption(`${asker} needs a cache. Pass --cache DIR, or set path under [cache] in ${CONFIG_NAME}.`);
}

export async function setupFrom(args: Arguments): Promise<Setup> {
  const { flags } = args;
  const own = settingsFrom(args);
  const isFound = !flags["no-config"] && (await lstat(CONFIG_NAME).catch(() => undefined));
  const path = flags.config ?? (isFound ? CONFIG_NAME : undefined);
  // The parser is loaded only if there is a file.
  const config = path ? await (await import("../config/read.js")).readConfig(path, Boolean(flags.config)) : undefined;
  const file = inEffect(config?.settings ?? {}, own);
  const all = joined(file, own);
  const needy = (["max-age", "cache-size", "refresh", "offline"] as const).find((flag) => flag in flags);
  if (needy) cachePathFor(`--${needy}`, all);
  return { config, own, file, all };
}

/** For a command that sends no request, and so needs no secret. */
export async function analysisOptions({ config, own, file }: Setup): Promise<QueryOptions> {
  if (config?.isNamed === false) refuseWishes(config, await deviceWishes(file));
  const endpoints = Object.entries(file.endpoints ?? {}).map(([iri, each]) => [iri, withoutVariables(each)]);
  const options = await optionsOf(joined({ ...file, endpoints: Object.fromEntries(endpoints) }, own));
  return { ...options, offline: undefined };
}

/** For a run of this query. Without one, for a server, whose clients may send any. */
export async function runOptions(setup: Setup, query?: string, onRead?: OnRead): Promise<QueryOptions> {
  const { config, own, all } = setup;
  if (!config) return optionsOf(all, onRead);
  if (all.offline) cachePathFor(`${config.placeOf(["offline"])}: offline`, all);
  const to = await destinationsOf(query, setup);
  const reached = [...to.services, ...to.servicesByFile, ...(all.sources ?? [])].map(withoutSecrets);
  const isReached = (iri: string) => to.isOpen || reached.includes(withoutSecrets(iri));
  // An endpoint that the query does not name needs no secret and no consent. It may still hold a JSON-LD context.
  const isAtHand = (endpoint: Endpoint) => config.isNamed && variablesOf(endpoint).length === 0;
  const used = Object.entries(setup.file.endpoints ?? {}).filter(([iri, each]) => isReached(iri) || isAtHand(each));
  const file = { ...setup.file, endpoints: Object.fromEntries(used) };
  if (!config.isNamed) {
    const wishes = [sendingWishes(config, file, own, to), deviceWishes(file), cacheWishes(config, file)];
    refuseWishes(config, (await Promise.all(wishes)).flat());
  }

  for (const [iri, endpoint] of used) {
    file.endpoints[iri] = withVariables(iri, endpoint, config);
    const given = config.settings.endpoints?.[iri] ?? {};
    if (isMoved(iri, given, own.endpoints?.[iri]) && (given.headers || given.user)) {
      const message = `A flag moves ${withoutSecrets(iri)}, so its headers and login in ${config.path} are not sent.`;
      tellProblem("warning", "secrets-withheld", message);
    }
  }
  return optionsOf(joined(file, own), onRead);
}

async function destinationsOf(query: string | undefined, { own, all }: Setup): Promise<Destinations> {
  if (query === undefined) return { services: [], servicesByFile: [], isOpen: true, isServer: true };
  const [targets, ownTargets] = [await serviceTargets(query, all), await serviceTargets(query, own)];
  const iris = targets.filter((target) => !isVariable(target));
  return {
    services: iris.filter((iri) => ownTargets.includes(iri)),
    servicesByFile: iris.filter((iri) => !ownTargets.includes(iri)),
    isOpen: iris.length < targets.length,
    isServer: false,
  };
}

export async function serviceTargets(query: string, { prefixes, baseIRI }: Settings): Promise<string[]> {
  const { services } = await analyse(query, { prefixes, baseIRI });
  return targetsOf(services);
}

async function optionsOf(settings: Settings, onRead?: OnRead): Promise<QueryOptions> {
  const { cache: _, serve: __, encoding: ___, lenient, delimiter, skipRows, ...options } = settings;
  // These hold for the documents that are named by URL too.
  const reading = withoutGaps({ lenient, delimiter, skipRows });
  const endpoints = { ...options.endpoints };
  if (Object.keys(reading).length > 0) {
    for (const url of [...Object.keys(endpoints), ...(options.sources ?? [])]) {
      endpoints[url] = { ...reading, ...endpoints[url] };
    }
  }
  return { ...options, endpoints, data: await readData(settings, onRead) };
}

export async function cacheOf({ config, file, all: { cache } }: Setup): Promise<FederatorOptions["cache"]> {
  if (!cache || cache.path === undefined) return undefined;
  if (config?.isNamed === false) refuseWishes(config, await cacheWishes(config, file));
  const isFile = await stat(cache.path).then(
    (status) => !status.isDirectory(),
    () => false,
  );
  if (isFile) throw invalidOption(`The cache needs a folder, and ${cache.path} is a file.`);
  return cache;
}

/** Resolves or fails only once the cache's writes have ended. */
export async function withFederator<T>(setup: Setup, use: (federator: Federator) => Promise<T>): Promise<T> {
  const federator = new Federator({ cache: await cacheOf(setup), fetch: proxiedFetch() });
  try {
    return await use(federator);
  } finally {
    await federator.close();
  }
}
