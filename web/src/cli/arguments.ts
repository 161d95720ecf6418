import { parseArgs } from "node:util";
import { invalidOption, messageOf } from "../errors.js";

const FLAGS = {
  data: { type: "string", short: "d", multiple: true },
  source: { type: "string", short: "s", multiple: true },
  "union-default-graph": { type: "boolean" },
  bind: { type: "string", multiple: true },
  base: { type: "string" },
  prefix: { type: "string", multiple: true },
  language: { type: "string" },
  encoding: { type: "string" },
  lenient: { type: "boolean" },
  delimiter: { type: "string" },
  "skip-rows": { type: "string" },
  format: { type: "string", short: "f" },
  output: { type: "string", short: "o" },
  quiet: { type: "boolean", short: "q" },
  "spreadsheet-safe": { type: "boolean" },
  strict: { type: "boolean" },
  run: { type: "boolean" },
  check: { type: "boolean" },
  write: { type: "boolean" },
  strategy: { type: "string" },
  "no-optimise": { type: "boolean" },
  "no-optimize": { type: "boolean" },
  verify: { type: "string" },
  partial: { type: "boolean" },
  allow: { type: "string", multiple: true },
  limit: { type: "string", multiple: true },
  endpoint: { type: "string", short: "e", multiple: true },
  header: { type: "string", short: "H", multiple: true },
  type: { type: "string", multiple: true },
  dialect: { type: "string", multiple: true },
  method: { type: "string", multiple: true },
  timeout: { type: "string", multiple: true },
  "max-rows": { type: "string", multiple: true },
  "batch-size": { type: "string", multiple: true },
  concurrency: { type: "string", multiple: true },
  port: { type: "string", short: "p" },
  host: { type: "string" },
  "server-name": { type: "string", multiple: true },
  cors: { type: "string", multiple: true },
  "max-request-bytes": { type: "string" },
  "max-seconds": { type: "string" },
  "max-queries": { type: "string" },
  workers: { type: "string" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "V" },
} as const;

/** The flags that only one command takes. */
const OWNERS: Record<string, string> = {
  output: "query",
  "spreadsheet-safe": "query",
  strict: "check",
  run: "explain",
  check: "format",
  write: "format",
  port: "serve",
  host: "serve",
  "server-name": "serve",
  cors: "serve",
  "max-request-bytes": "serve",
  "max-seconds": "serve",
  "max-queries": "serve",
  workers: "serve",
};

function parse(args: string[]) {
  try {
    return parseArgs({ args, options: FLAGS, allowPositionals: true, tokens: true });
  } catch (error) {
    // Node goes on to explain `--`, which is seldom what went wrong.
    throw invalidOption(`${messageOf(error).split(/\.\s/)[0]}. See tributary --help.`);
  }
}

export function parseArguments(args: string[]) {
  const { values: flags, positionals, tokens } = parse(args);
  const [command, ...files] = positionals;
  for (const flag of Object.keys(flags)) {
    const owner = OWNERS[flag];
    if (owner && owner !== command) throw invalidOption(`--${flag} goes with "tributary ${owner}".`);
  }
  if ([...files, ...(flags.data ?? [])].filter((path) => path === "-").length > 1) {
    throw invalidOption("Standard input (-) can stand for only one file.");
  }
  const inOrder = tokens.flatMap((token) =>
    token.kind === "option" ? [{ flag: token.name, value: token.value ?? "" }] : [],
  );
  return { command, files, flags, inOrder };
}

export type Arguments = ReturnType<typeof parseArguments>;

export function oneFile({ command, files }: Arguments): string {
  const [file, ...others] = files;
  if (file !== undefined && others.length === 0) return file;
  const advice = file === undefined ? "Use - for standard input." : "Put --data before each data file.";
  throw invalidOption(`"tributary ${command}" takes one query file, or one query in quotes. ${advice}`);
}

export function oneOf<const Choice extends string>(
  flag: string,
  value: string | undefined,
  choices: readonly Choice[],
): Choice | undefined {
  if (value === undefined) return undefined;
  const choice = choices.find((each) => each === value.toLowerCase());
  if (choice) return choice;
  throw invalidOption(`--${flag} cannot be "${value}". The choices are ${choices.join(", ")}.`);
}

export function positiveNumber(flag: string, text: string): number {
  const number = Number(text);
  if (number > 0 && Number.isFinite(number)) return number;
  throw invalidOption(`--${flag} needs a number above 0, not "${text}".`);
}

export function wholeNumber(flag: string, text: string | undefined, least: number, most: number): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw invalidOption(`--${flag} needs a whole number from ${least} to ${most}, not "${text}".`);
}
