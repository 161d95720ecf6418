import { parseArgs } from "node:util";
import { invalidOption, messageOf } from "../errors.js";
import { ENDPOINT_FLAGS, OPTION_FLAGS } from "../generated/flags.js";

const RUNNING = ["query", "why", "explain", "serve"];

/** A flag that has `commands` goes with no other. */
const FLAGS = {
  ...OPTION_FLAGS,
  ...ENDPOINT_FLAGS,
  data: { type: "string", short: "d", multiple: true },
  source: { type: "string", short: "s", multiple: true },
  bind: { type: "string", multiple: true },
  prefix: { type: "string", multiple: true },
  encoding: { type: "string" },
  lenient: { type: "boolean" },
  delimiter: { type: "string" },
  "skip-rows": { type: "string" },
  read: { type: "string", multiple: true },
  format: { type: "string", short: "f" },
  output: { type: "string", short: "o", commands: ["query"] },
  quiet: { type: "boolean", short: "q" },
  "spreadsheet-safe": { type: "boolean", commands: ["query"] },
  strict: { type: "boolean", commands: ["check"] },
  run: { type: "boolean", commands: ["explain"] },
  check: { type: "boolean", commands: ["format"] },
  write: { type: "boolean", commands: ["format"] },
  "no-optimize": { type: "boolean" },
  allow: { type: "string", multiple: true },
  limit: { type: "string", multiple: true },
  endpoint: { type: "string", short: "e", multiple: true },
  header: { type: "string", short: "H", multiple: true },
  url: { type: "string", multiple: true },
  "endpoint-strategy": { type: "string", multiple: true },
  port: { type: "string", short: "p", commands: ["serve"] },
  host: { type: "string", commands: ["serve"] },
  "server-name": { type: "string", multiple: true, commands: ["serve"] },
  cors: { type: "string", multiple: true, commands: ["serve"] },
  "max-request-bytes": { type: "string", commands: ["serve"] },
  "max-seconds": { type: "string", commands: ["serve"] },
  "max-queries": { type: "string", commands: ["serve"] },
  workers: { type: "string", commands: ["serve"] },
  config: { type: "string" },
  "no-config": { type: "boolean" },
  cache: { type: "string", commands: [...RUNNING, "cache"] },
  "no-cache": { type: "boolean", commands: RUNNING },
  "max-age": { type: "string", commands: RUNNING },
  "cache-size": { type: "string", commands: RUNNING },
  wait: { type: "string", commands: RUNNING },
  report: { type: "string", commands: ["query"] },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "V" },
} as const;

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
  for (const [name, flag] of Object.entries(FLAGS)) {
    if (name in flags && "commands" in flag && !flag.commands.some((each) => each === command)) {
      throw invalidOption(`--${name} goes with ${flag.commands.map((each) => `"tributary ${each}"`).join(" or ")}.`);
    }
  }
  for (const name of ["config", "cache", "output", "report"] as const) {
    if (flags[name] === "")
      throw invalidOption(`--${name} needs the name of a ${name === "cache" ? "folder" : "file"}.`);
  }
  for (const name of ["config", "cache"] as const) {
    if (flags[name] && flags[`no-${name}`]) throw invalidOption(`--${name} does not go with --no-${name}.`);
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

export function nameAndValue(flag: string, pair: string): [string, string] {
  const at = pair.indexOf("=");
  if (at < 1) throw invalidOption(`--${flag} needs the form NAME=VALUE, not "${pair}".`);
  return [pair.slice(0, at), pair.slice(at + 1)];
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
