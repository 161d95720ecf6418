import type { EndpointRecipe, Recipe } from "./recipe.ts";

/** One word for a POSIX shell, in which nothing is expanded. */
const word = (text: string) =>
  /^[\w/:.@%+,-][\w/:.@%+,=-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** Standard input that the shell passes on as it stands, however long it is and whatever quotes it holds. */
function hereDocument(text: string): string {
  const lines = new Set(text.split("\n"));
  let end = "SPARQL";
  while (lines.has(end)) end += "_";
  return `<<'${end}'\n${text}\n${end}`;
}

function flagsOf({ tuning: { timeoutMs, maxRows, batchSize, concurrency }, headers }: EndpointRecipe): string[] {
  const numbers = { timeout: timeoutMs && timeoutMs / 1000, "max-rows": maxRows, "batch-size": batchSize, concurrency };
  return [
    ...Object.entries(headers).map(([name, variable]) =>
      /^[\w-]+$/.test(name) ? `--header "${name}: $${variable}"` : `--header ${word(`${name}: `)}"$${variable}"`,
    ),
    ...Object.entries(numbers).flatMap(([flag, value]) => (value ? `--${flag} ${value}` : [])),
  ];
}

export function asCommandLine({ query, sources, files, options, endpoints }: Recipe): string {
  const { strategy, optimise, verify, partial, limits = {} } = options;
  // An endpoint's flags belong to the --source or --endpoint before them.
  const flags = new Map(endpoints.map((endpoint) => [endpoint.iri, flagsOf(endpoint)]));
  const others = [...flags].filter(([iri, own]) => own.length > 0 && !sources.includes(iri));
  const lines = [
    "tributary query -",
    ...sources.map((iri) => [`--source ${word(iri)}`, ...(flags.get(iri) ?? [])].join(" ")),
    ...others.map(([iri, own]) => [`--endpoint ${word(iri)}`, ...own].join(" ")),
    ...files.map((name) => `--data ${word(name.startsWith("-") ? `./${name}` : name)}`),
    strategy && `--strategy ${strategy}`,
    optimise === false && "--no-optimise",
    verify && `--verify ${verify}`,
    partial && "--partial",
    ...Object.entries(limits).map(([name, value]) => `--limit ${name}=${value}`),
  ];
  return `${lines.filter(Boolean).join(" \\\n  ")} ${hereDocument(query)}\n`;
}

/** What the recipe holds that no flag can say. */
export const commandLineNotes = ({ endpoints }: Recipe) =>
  endpoints.some(({ tuning }) => tuning.strategy) ? ["The command line has no flag for one endpoint’s strategy."] : [];
