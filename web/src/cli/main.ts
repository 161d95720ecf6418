#!/usr/bin/env node
// Ctrl-C is left to the system. It then works even in the middle of a computation, where a handler could not run,
// and the shell sees an interrupt and not a result. There is nothing to tidy: connections close with the process,
// and each file of the cache is whole or absent.
import { invalidOption, TributaryError } from "../errors.js";
import { type Arguments, parseArguments } from "./arguments.js";
import { cache } from "./cache.js";
import { check } from "./check.js";
import { explain } from "./explain.js";
import { packageVersion } from "./files.js";
import { format } from "./format.js";
import { HELP } from "./help.js";
import { OutputError } from "./output-file.js";
import { tellProblem } from "./problems.js";
import { query } from "./query.js";
import { Status, statusOf } from "./status.js";
import { clearStatus, print, standardOutput, tell } from "./terminal.js";
import { why } from "./why.js";

/** Loaded when it is wanted, since the other commands need none of its modules. */
const serve = async (args: Arguments) => (await import("./serve.js")).serve(args);

const COMMANDS = new Map<string, (args: Arguments) => Promise<number>>(
  Object.entries({ query, why, check, format, explain, serve, cache }),
);

async function main(argv: string[]): Promise<number> {
  const args = parseArguments(argv);
  if (args.flags.help || args.command === "help") {
    await print(HELP);
    return Status.ok;
  }
  if (args.flags.version) {
    await print(`${await packageVersion()}\n`);
    return Status.ok;
  }
  if (args.command === undefined) {
    tell(HELP);
    return Status.usage;
  }
  const command = COMMANDS.get(args.command);
  if (!command)
    throw invalidOption(
      `Unknown command "${args.command}". The commands are query, why, check, format, explain, serve and cache.`,
    );
  return command(args);
}

function endForOutput({ code, message, cause }: OutputError): never {
  clearStatus();
  // The reader has all that it wants, as with `| head`.
  if ((cause as NodeJS.ErrnoException).code === "EPIPE") process.exit();
  tellProblem("error", code, message);
  process.exit(Status.failed);
}

// `print` fails too, so the command can close its cache before the process ends.
standardOutput.on("error", () => {});
// With standard error gone there is nobody left to tell, but the results may still be wanted.
process.stderr.on("error", () => {});

try {
  process.exitCode = await main(process.argv.slice(2));
} catch (error) {
  if (error instanceof OutputError) endForOutput(error);
  if (!(error instanceof TributaryError)) throw error;
  tellProblem("error", error.code, error.message);
  process.exitCode = statusOf(error.code);
}
