import type { EndpointRecipe, FileRecipe, Recipe } from "./recipe.ts";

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

const READING_FLAGS = [
  { option: "lenient", flag: "--lenient", isForTables: false },
  { option: "delimiter", flag: "--delimiter", isForTables: true },
  { option: "skipRows", flag: "--skip-rows", isForTables: true },
  { option: "encoding", flag: "--encoding", isForTables: false },
] as const;

const RDF_NAME = /\.(ttl|trig|nt|nq|n3|rdf|owl|jsonld)(\.gz)?$/i;

/** A reading flag holds for every file, so it can be given only if the files that it bears on agree. */
function readingFlags(files: FileRecipe[]): { given: string[]; disputed: string[] } {
  const [given, disputed]: [string[], string[]] = [[], []];
  for (const { option, flag, isForTables } of READING_FLAGS) {
    const concerned = files.filter(({ name }) => !(isForTables && RDF_NAME.test(name)));
    const [value, ...others] = new Set(concerned.map(({ reading }) => reading[option]));
    if (others.length > 0) disputed.push(flag);
    else if (value === true) given.push(flag);
    else if (value !== undefined) given.push(`${flag} ${value === "\t" ? "tab" : word(String(value))}`);
  }
  return { given, disputed };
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
    ...files.map(({ name }) => `--data ${word(name.startsWith("-") ? `./${name}` : name)}`),
    ...readingFlags(files).given,
    strategy && `--strategy ${strategy}`,
    optimise === false && "--no-optimise",
    verify && `--verify ${verify}`,
    partial && "--partial",
    ...Object.entries(limits).map(([name, value]) => `--limit ${name}=${value}`),
  ];
  return `${lines.filter(Boolean).join(" \\\n  ")} ${hereDocument(query)}\n`;
}

/** What the recipe holds that no flag can say. */
export function commandLineNotes({ endpoints, files, sources }: Recipe): string[] {
  const { given, disputed } = readingFlags(files);
  return [
    endpoints.some(({ tuning }) => tuning.strategy) && "The command line has no flag for one endpoint’s strategy.",
    disputed.length > 0 &&
      `Your files differ in ${disputed.join(", ")}, which the command line cannot set for one file. That is left out, so the answer may differ: use the JavaScript.`,
    sources.length > 0 &&
      given.some((flag) => !flag.startsWith("--encoding")) &&
      "Unlike on the page, --lenient, --delimiter and --skip-rows also hold for a source that is a document.",
  ].filter((note) => typeof note === "string");
}
