// A job as it leaves the page. Copied code and share links are all written from this, and from nothing else.
import { baseOfFile } from "../engine/messages.ts";
import { definedMembers, unique } from "../lib/collections.ts";
import { clip } from "../lib/format.ts";
import { isSecret, join, mayHoldSecret, type Secret, splitAddress, splitQuery, type Text } from "../lib/secrets.ts";
import type { PageEndpoint } from "../state/endpoint-options.ts";
import type { PageJob, PageOptions } from "../state/job.ts";
import type { Fetching, QuerySettings, ReadingOptions, Tuning } from "../storage/formats.ts";

/** Every option needs a class. One can be "carried" only if a share link, whose shape is `Linked`, has a place for it. */
type Classes<Options, Linked> = {
  [Name in keyof Options]-?: "secret" | "browser-only" | (Name extends keyof Linked ? "carried" : never);
};

/** A "secret" option is carried with its secrets set apart. */
const OPTIONS = {
  sources: "secret",
  endpoints: "secret",
  strategy: "carried",
  optimise: "carried",
  verify: "carried",
  partial: "carried",
  limits: "carried",
  language: "carried",
} as const satisfies Classes<PageOptions, QuerySettings>;

const ENDPOINT_SETTINGS = {
  url: "secret",
  headers: "secret",
  credentials: "browser-only",
  strategy: "carried",
  batchSize: "carried",
  maxRows: "carried",
  concurrency: "carried",
  timeoutMs: "carried",
} as const satisfies Classes<PageEndpoint, Tuning>;

type Named<Table, Class> = { [Name in keyof Table]: Table[Name] extends Class ? Name : never }[keyof Table];

const BROWSER_ONLY: Record<Named<typeof OPTIONS & typeof ENDPOINT_SETTINGS, "browser-only">, string> = {
  credentials: "Your browser’s cookies do not go with it.",
};

export type CarriedOptions = Pick<PageOptions, Named<typeof OPTIONS, "carried">>;
export type CarriedSettings = Pick<PageEndpoint, Named<typeof ENDPOINT_SETTINGS, "carried">>;

export type EndpointRecipe = { iri: Text; url?: Text; headers: [string, Text][]; settings: CarriedSettings };

/** `hasContexts`: its JSON-LD contexts may be among the other files. */
export type FileRecipe = { name: string; reading: ReadingOptions; baseIRI: string; hasContexts: boolean };

export type Recipe = {
  query: Text;
  sources: Text[];
  endpoints: EndpointRecipe[];
  options: CarriedOptions;
  files: FileRecipe[];
  /** Only code carries these two. A link leaves them to its reader. */
  cachePath?: string;
  waitSeconds?: number;
  /** What does not go with it, and may change the answer. */
  notes: string[];
  /** What does go with it, and may be a secret. */
  doubts: string[];
};

/** What a job does not say of itself. */
export type Surroundings = {
  /** The places where the query names an endpoint. */
  addresses: { from: number; to: number }[];
  /** The job has the settings of every endpoint that the person knows. Only those of these leave the page. */
  usedEndpoints: string[];
  /** Whether it may use others, which its data names. */
  mayUseOthers: boolean;
  /** The page's own relay is a proxy that only a browser needs. */
  isRelayed(endpoint: string): boolean;
  /** With those that are yet to be added. */
  files: { name: string; reading: ReadingOptions }[];
  fetching?: Fetching;
};

const ofClass = (options: object, classes: Record<string, string>, wanted: string) =>
  Object.entries(options).filter(([name, value]) => classes[name] === wanted && value !== undefined);

const carried = <T>(options: T & object, classes: Record<string, string>) =>
  Object.fromEntries(ofClass(options, classes, "carried")) as T;

function endpointRecipe(iri: string, given: PageEndpoint, isRelayed: boolean): EndpointRecipe {
  const { url, headers = {} } = given;
  const endpoint = join(splitAddress(iri), () => "").replace(/\?.*/, "");
  const secret = (kind: Secret["kind"], name: string, value: string): Text =>
    value ? [{ kind, name, value, endpoint }] : [];
  return {
    iri: splitAddress(iri),
    settings: carried<CarriedSettings>(given, ENDPOINT_SETTINGS),
    ...({
      url: url && !isRelayed ? secret("proxy", "proxy", url) : undefined,
      headers: Object.entries(headers).map(([name, value]) => [name, secret("header", name, value)]),
    } satisfies Pick<EndpointRecipe, Named<typeof ENDPOINT_SETTINGS, "secret">>),
  };
}

const PLAIN_PARAMETER = /^((default|named)-graph-uri|format|output|timeout)$/;

/** The parameters of an address that are neither taken for keys nor known to be harmless. */
const otherParameters = (address: string) =>
  splitAddress(address)
    .flatMap((part) => (isSecret(part) ? [] : (part.match(/(?<=[?&])[^?&=]+(?==)/g) ?? [])))
    .filter((name) => !PLAIN_PARAMETER.test(name));

/** Nothing but an endpoint's address is ever changed, so the rest gets a warning. */
function doubtsAbout(query: Text, addresses: string[], known: Secret[]): string[] {
  const rest = query.map((part) => (isSecret(part) ? "" : part)).join("");
  const lines = rest.split("\n").flatMap((line, index) => (mayHoldSecret(line, known) ? index + 1 : []));
  const parameters = unique(addresses.flatMap(otherParameters));
  return [
    lines.length > 0 &&
      `The query has what may be a password or key in ${lines.length > 1 ? "lines" : "line"} ${clip(lines.join(", "), 60)}. It stays as written, since it could be data.`,
    parameters.length > 0 &&
      `These parameters of an endpoint’s address stay as written: ${parameters.join(", ")}. Check that none is a secret.`,
  ].filter((doubt) => typeof doubt === "string");
}

export function recipeOf(job: PageJob, surroundings: Surroundings): Recipe {
  const { addresses, usedEndpoints, mayUseOthers, isRelayed, files, fetching } = surroundings;
  const all = Object.entries(job.options.endpoints);
  // Sorted, so that a secret gets the same variable each time.
  const used = all.filter(([iri]) => usedEndpoints.includes(iri)).sort(([a], [b]) => (a < b ? -1 : 1));
  const query = splitQuery(job.query, addresses);
  const { sources, endpoints } = {
    sources: job.options.sources.map(splitAddress),
    endpoints: used
      .map(([iri, given]) => endpointRecipe(iri, given, isRelayed(iri)))
      .filter(({ url, headers, settings }) => url || headers.length + Object.keys(settings).length > 0),
  } satisfies Pick<Recipe, Named<typeof OPTIONS, "secret">>;
  const browserOnly = [
    ...ofClass(job.options, OPTIONS, "browser-only"),
    ...used.flatMap(([, given]) => ofClass(given, ENDPOINT_SETTINGS, "browser-only")),
  ];
  const notes = unique(browserOnly.map(([name]) => BROWSER_ONLY[name as keyof typeof BROWSER_ONLY]));
  if (mayUseOthers && used.length < all.length) {
    notes.push("Your settings for the endpoints that its data names go with it only once you have run it.");
  }
  const known = [...usedEndpoints.flatMap(splitAddress), ...endpoints.flatMap(({ headers }) => headers.flat(2))];
  return {
    query,
    sources,
    endpoints,
    options: carried<CarriedOptions>(job.options, OPTIONS),
    files: files.map(({ name, reading }) => ({
      name,
      reading: definedMembers(reading),
      baseIRI: baseOfFile(name),
      hasContexts: files.length > 1 && /\.json/i.test(name),
    })),
    cachePath: fetching?.cache ? "tributary-cache" : undefined,
    waitSeconds: fetching?.waitSeconds,
    notes,
    doubts: doubtsAbout(query, usedEndpoints, known.filter(isSecret)),
  };
}

const identityOf = (secret: Secret) => JSON.stringify(secret);

/** Each secret once, by the name of the environment variable from which copied code takes it. */
export function secretsOf({ query, sources, endpoints }: Recipe): Map<string, Secret> {
  const parts = [query, sources, endpoints.map(({ iri, url, headers }) => [iri, url, headers])].flat(5);
  const secrets = new Map<string, Secret>();
  for (const found of new Map(parts.filter(isSecret).map((each) => [identityOf(each), each])).values()) {
    const stem = `SPARQL_${found.name.toUpperCase().replace(/\W/g, "_")}`;
    let variable = stem;
    for (let number = 2; secrets.has(variable); number++) variable = `${stem}_${number}`;
    secrets.set(variable, found);
  }
  return secrets;
}

export function variablesOf(recipe: Recipe): (secret: Secret) => string {
  const variables = new Map(Array.from(secretsOf(recipe), ([variable, each]) => [identityOf(each), variable]));
  return (each) => variables.get(identityOf(each)) as string;
}

const ENGINE_DEFAULTS = { strategy: "auto", optimise: true, verify: "auto", partial: false, limits: {} };

/** The options that code need spell out. */
export const changedOptions = ({ options }: Recipe): Partial<CarriedOptions> =>
  Object.fromEntries(
    Object.entries(options).filter(
      ([name, value]) => JSON.stringify(value) !== JSON.stringify(Reflect.get(ENGINE_DEFAULTS, name)),
    ),
  );
