import { isSecret, join, type Secret, type Text } from "../lib/secrets.ts";
import {
  type CarriedOptions,
  type CarriedSettings,
  changedOptions,
  type EndpointRecipe,
  type FileRecipe,
  type Recipe,
  variablesOf,
} from "./recipe.ts";

/** One word for a POSIX shell, in which nothing is expanded. */
const word = (text: string) =>
  /^[\w/:.@%+,-][\w/:.@%+,=-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** A value that starts with a dash would be taken for the next flag. */
const flag = (name: string, value: string) => `--${name}${/^'?-/.test(value) ? "=" : " "}${value}`;

type Flags<Options> = { [Name in keyof Options]-?: (value: NonNullable<Options[Name]>) => string };

const valued = (name: string) => (value: string | number) => flag(name, word(String(value)));

/** For the values that are not the default. */
const OPTION_FLAGS: Flags<CarriedOptions> = {
  strategy: valued("strategy"),
  optimise: () => "--no-optimise",
  verify: valued("verify"),
  partial: () => "--partial",
  limits: (limits) => pairs("limit", limits).join(" "),
  language: valued("language"),
};

const SETTING_FLAGS: Flags<CarriedSettings> = {
  strategy: valued("endpoint-strategy"),
  batchSize: valued("batch-size"),
  maxRows: valued("max-rows"),
  concurrency: valued("concurrency"),
  timeoutMs: (ms) => valued("timeout")(ms / 1000),
};

const flagsOf = <Options extends object>(flags: Flags<Options>, options: Partial<Options>) =>
  Object.entries(options).map(([name, value]) => flags[name as keyof Options](value as never));

const pairs = (name: string, values: object) =>
  Object.entries(values).map(([key, value]) => flag(name, word(`${key}=${value === "\t" ? "tab" : value}`)));

const dataFlags = ({ name, baseIRI, reading }: FileRecipe) =>
  [flag("data", word(name.replace(/^-/, "./-"))), ...pairs("read", { baseIRI, ...reading })].join(" ");

/** A shell drops some control characters, and a terminal obeys others. SPARQL has them only in strings and comments. */
const escapeControls = (text: string) =>
  text.replace(/[^\P{Cc}\t\n]/gu, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`);

/** Standard input of any length. With a quoted end mark, the shell passes it on as it stands. */
function hereDocument(text: string, isExpanded: boolean): string {
  const lines = new Set(text.split("\n"));
  let end = "SPARQL";
  while (lines.has(end)) end += "_";
  return `<<${isExpanded ? end : `'${end}'`}\n${text}${text.endsWith("\n") ? "" : "\n"}${end}`;
}

export function asCommandLine(recipe: Recipe): string {
  const { query, sources, files, endpoints, cachePath, waitSeconds } = recipe;
  const variableOf = variablesOf(recipe);
  const expansion = (secret: Secret) => `\${${variableOf(secret)}:?is not set}`;
  const words = (text: Text) =>
    join(
      text,
      (secret) => `"${expansion(secret)}"`,
      (part) => part && word(part),
    );

  const settingFlags = ({ url, headers, settings }: EndpointRecipe) => [
    ...(url ? [flag("url", words(url))] : []),
    ...headers.map(([name, value]) => flag("header", words([`${name}: `, ...value]))),
    ...flagsOf(SETTING_FLAGS, settings),
  ];
  // An endpoint's flags belong to the --source or --endpoint before them.
  const named = new Map(sources.map((iri) => [words(iri), [flag("source", words(iri))]]));
  for (const endpoint of endpoints) {
    const iri = words(endpoint.iri);
    const start = named.get(iri) ?? [flag("endpoint", iri.includes("=") ? `\\<${iri}\\>` : iri)];
    named.set(iri, [...start, ...settingFlags(endpoint)]);
  }
  const lines = [
    "tributary query -",
    ...Array.from(named.values(), (flags) => flags.join(" ")),
    ...files.map(dataFlags),
    ...flagsOf(OPTION_FLAGS, changedOptions(recipe)),
    ...(cachePath ? [flag("cache", cachePath)] : []),
    ...(waitSeconds ? [flag("wait", `${waitSeconds}s`)] : []),
  ];
  const isExpanded = query.some(isSecret);
  const plain = (part: string) => (isExpanded ? escapeControls(part).replace(/[\\$`]/g, "\\$&") : escapeControls(part));
  return `${lines.join(" \\\n  ")} ${hereDocument(join(query, expansion, plain), isExpanded)}\n`;
}
