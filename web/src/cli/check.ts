import { analyse } from "../engine.js";
import { invalidOption, TributaryError } from "../errors.js";
import type { Analysis, Severity } from "../generated/core.js";
import type { QueryOptions } from "../options.js";
import { type Arguments, oneOf } from "./arguments.js";
import { offerSource, renderDiagnostic, withPositions } from "./diagnostics.js";
import { nameOf, type QueryFile, queryFilesAt } from "./files.js";
import { analysisOptions, setupFrom } from "./options.js";
import { tellProblem } from "./problems.js";
import { readQueryArgument } from "./query-argument.js";
import { Status } from "./status.js";
import { counted, painterFor, print, printJson, tell } from "./terminal.js";

type Outcome = { file: QueryFile; analysis: Analysis } | { name: string; error: TributaryError };

/** One file that cannot be read does not keep the others from being checked. */
function failure(path: string, error: unknown): Outcome {
  if (error instanceof TributaryError && error.code !== "invalid-option") return { name: nameOf(path), error };
  throw error;
}

async function checkPath(path: string, options: QueryOptions, encoding: string | undefined): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  const paths = await queryFilesAt(path).catch((error) => void outcomes.push(failure(path, error)));
  for (const each of paths ?? []) {
    try {
      const file = await readQueryArgument(each, encoding);
      outcomes.push({ file, analysis: await analyse(file.text, options) });
    } catch (error) {
      outcomes.push(failure(each, error));
    }
  }
  return outcomes;
}

export async function check(args: Arguments): Promise<number> {
  const { files, flags } = args;
  const format = oneOf("format", flags.format, ["text", "json"]);
  if (files.length === 0)
    throw invalidOption('"tributary check" takes query files, folders or a query in quotes. Use - for standard input.');
  const setup = await setupFrom(args);
  const options = await analysisOptions(setup);
  const outcomes: Outcome[] = [];
  for (const path of files) outcomes.push(...(await checkPath(path, options, setup.all.encoding)));

  const severities = outcomes.flatMap((outcome): Severity[] =>
    "error" in outcome ? ["error"] : outcome.analysis.diagnostics.map(({ severity }) => severity),
  );
  const count = (severity: Severity) => severities.filter((each) => each === severity).length;
  // Set before printing: a closed pipe ends the process, and must not hide the verdict.
  process.exitCode = count("error") > 0 || (flags.strict && count("warning") > 0) ? Status.badInput : Status.ok;

  if (format === "json") await printJson(outcomes.map(toJson));
  else for (const outcome of outcomes) await printOutcome(outcome);
  if (!flags.quiet) {
    const found = (["error", "warning", "hint"] as const).filter(count).map((each) => counted(count(each), each));
    tell(`${counted(outcomes.length, "file")} checked: ${found.join(", ") || "no problems"}.`);
  }
  return process.exitCode;
}

async function printOutcome(outcome: Outcome): Promise<void> {
  if ("error" in outcome) return tellProblem("error", outcome.error.code, outcome.error.message);
  for (const diagnostic of outcome.analysis.diagnostics) {
    await print(`${renderDiagnostic(outcome.file, diagnostic, painterFor(process.stdout))}\n\n`);
  }
  offerSource(outcome.file, outcome.analysis);
}

function toJson(outcome: Outcome) {
  if ("error" in outcome) {
    const { code, message } = outcome.error;
    return { file: outcome.name, error: { code, message }, diagnostics: [] };
  }
  const { file, analysis } = outcome;
  return {
    file: file.name,
    serviceSafe: analysis.serviceSafe,
    wellDesigned: analysis.wellDesigned,
    ...(analysis.suggestedSource && { suggestedSource: analysis.suggestedSource }),
    diagnostics: analysis.diagnostics.map((each) => withPositions(file.text, each)),
  };
}
