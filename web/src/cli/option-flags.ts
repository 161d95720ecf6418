// The flags that are defined with their options, in crate/base/src/options.rs.
import type { OptionFlag } from "../config/values.js";
import { oneOf, positiveNumber } from "./arguments.js";

type OptionFlags = Record<string, OptionFlag>;

/** The option that a flag sets, or nothing if it is not one of these. */
export function optionOf(flags: OptionFlags, name: string, text: string): object | undefined {
  const flag = flags[name];
  return flag && { [flag.key]: read(flag, name, text) };
}

function read({ takes, argument }: OptionFlag, name: string, text: string) {
  if (takes === "boolean") return !name.startsWith("no-");
  if (takes === "string") return argument === "NAME" ? text.toLowerCase() : text;
  if (takes !== "number") return oneOf(name, text, takes);
  const number = positiveNumber(name, text);
  return argument === "SECONDS" ? Math.ceil(number * 1000) : number;
}

const HELP_COLUMN = 27;

export function helpOf(flags: OptionFlags): string {
  const lines = Object.entries(flags).map(([name, { takes, argument, help }]) => {
    const usage = `      --${name} ${argument}`.trimEnd();
    const start = usage.length < HELP_COLUMN ? usage.padEnd(HELP_COLUMN) : `${usage}\n${" ".repeat(HELP_COLUMN)}`;
    return `${start}${help}${typeof takes === "string" ? "" : `: ${takes.join(", ")}`}`;
  });
  return lines.join("\n");
}
