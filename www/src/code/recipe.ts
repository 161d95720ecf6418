// What a program needs to repeat a job, with every secret taken out.
import type { EndpointOptions, Options } from "tributary-sparql";
import type { Job, ReadingOptions } from "../engine/messages.ts";
import { definedMembers } from "../lib/collections.ts";
import { KEY_STAND_IN, withoutKeys, withoutPasswords } from "../lib/secrets.ts";

export type Tuning = Pick<EndpointOptions, "strategy" | "batchSize" | "maxRows" | "concurrency" | "timeoutMs">;

/** `headers` gives, for each header's name, the environment variable that is to hold its value. */
export type EndpointRecipe = { iri: string; tuning: Tuning; headers: Record<string, string> };

export type FileRecipe = { name: string; reading: ReadingOptions };

export type Recipe = {
  query: string;
  sources: string[];
  files: FileRecipe[];
  /** Only those that differ from the defaults. */
  options: Pick<Options, "strategy" | "optimise" | "verify" | "partial" | "limits">;
  endpoints: EndpointRecipe[];
  /** What the person must do, or know, before it does what the page does. */
  notes: string[];
};

const clean = (text: string) => withoutKeys(withoutPasswords(text));
const hasMembers = (object: object) => Object.keys(object).length > 0;

function fileRecipe(name: string, { files }: Job): FileRecipe {
  const { lenient, delimiter, skipRows, encoding } = files.find(({ file }) => file.name === name)?.reading ?? {};
  return { name, reading: definedMembers({ lenient: lenient || undefined, delimiter, skipRows, encoding }) };
}

/** Settings go in by name, so that one that is added later cannot slip through with a secret in it. */
export function recipeOf(job: Job, files: string[], usedEndpoints: string[]): Recipe {
  const { query, options } = job;
  const { sources = [], strategy, optimise, verify, partial, limits = {} } = options;
  const used = Object.entries(options.endpoints ?? {}).filter(([iri]) => usedEndpoints.includes(iri));
  const variables: string[] = [];
  const variableFor = (header: string) => {
    const name = `SPARQL_${header.toUpperCase().replace(/\W/g, "_")}`;
    variables.push(variables.includes(name) ? `${name}_${variables.length + 1}` : name);
    return variables.at(-1) as string;
  };
  const endpoints = used.map(([iri, { strategy, batchSize, maxRows, concurrency, timeoutMs, headers = {} }]) => ({
    iri: clean(iri),
    tuning: definedMembers({ strategy, batchSize, maxRows, concurrency, timeoutMs }),
    headers: Object.fromEntries(Object.keys(headers).map((header) => [header, variableFor(header)])),
  }));
  const written = [query, ...sources].join("\n");
  const notes = [
    variables.length > 0 && `The values of your headers are left out. Put them in ${variables.join(", ")}.`,
    withoutPasswords(written) !== written && "A user name or password in an address is left out.",
    withoutKeys(written) !== written && `A key in an address is replaced by ${KEY_STAND_IN}.`,
    used.some(([, { url }]) => url) && "Your proxy address is left out: outside a browser, CORS needs none.",
    used.some(([, { credentials }]) => credentials) && "Your browser’s cookies do not go with it.",
    files.length > 0 && `Run it in the folder that holds ${files.join(", ")}.`,
  ];
  return {
    query: clean(query).trim(),
    sources: sources.map(clean),
    files: files.map((name) => fileRecipe(name, job)),
    options: definedMembers({
      strategy: strategy === "auto" ? undefined : strategy,
      optimise: optimise === false ? false : undefined,
      verify: verify === "auto" ? undefined : verify,
      partial: partial || undefined,
      limits: hasMembers(limits) ? limits : undefined,
    }),
    endpoints: endpoints.filter(({ tuning, headers }) => hasMembers(tuning) || hasMembers(headers)),
    notes: notes.filter((note) => typeof note === "string"),
  };
}
