import { maskPasswords } from "../core/passwords.js";
import type { Diagnosis, Edit, RunEvent } from "../generated/core.js";
import { isNotice } from "../node/notices.js";
import { type Arguments, oneOf } from "./arguments.js";
import { renderDiagnostic, withPositions } from "./diagnostics.js";
import { withFederator } from "./options.js";
import { tellProblem } from "./problems.js";
import { prepare, vet } from "./run.js";
import { Status } from "./status.js";
import { clearStatus, counted, painterFor, print, printJson, safeLine, showStatus, tell } from "./terminal.js";

export async function why(args: Arguments): Promise<number> {
  const asJson = oneOf("format", args.flags.format, ["text", "json"]) === "json";
  const vetted = await vet(await prepare(args, true));
  if (!vetted) return Status.badInput;
  const { file, options, setup, quiet } = vetted;

  let requests = 0;
  const onEvent = (event: RunEvent) => {
    // Any other warning is about one of the many queries that are tried, and a finding tells of those that matter.
    if (event.type === "warning" && isNotice(event.warning))
      tellProblem("warning", event.warning.code, event.warning.message);
    if (event.type === "request" && !quiet && process.stderr.isTTY) showStatus(counted(++requests, "request"));
  };
  const diagnosis = await withFederator(setup, (federator) =>
    federator.diagnose(file.text, { ...options, onEvent }),
  ).finally(clearStatus);
  if (asJson) {
    const diagnostics = diagnosis.diagnostics.map((each) => withPositions(file.text, each));
    await printJson({ file: file.name, ...diagnosis, diagnostics });
  } else {
    for (const diagnostic of diagnosis.diagnostics) {
      const changes = diagnostic.fixes.flatMap(({ edits }) => changedLines(file.text, edits));
      await print(`${[renderDiagnostic(file, diagnostic, painterFor(process.stdout)), ...changes].join("\n")}\n\n`);
    }
  }
  if (!quiet) tell(verdictOf(diagnosis));
  return Status.ok;
}

/** The lines from a fix's first change to its last, as they would be. */
function changedLines(text: string, edits: Edit[]): string[] {
  const fixed = edits.reduceRight((all, { from, to, insert }) => all.slice(0, from) + insert + all.slice(to), text);
  const [before, after] = [text, fixed].map((each) => maskPasswords(each).split(/\r\n?|\n/)) as [string[], string[]];
  const first = after.findIndex((line, index) => line !== before[index]);
  const last = after.findLastIndex((line, index) => line !== before[index + before.length - after.length]);
  return after.slice(first, last + 1).map((line) => `    | ${safeLine(line.replaceAll("\t", "    "))}`);
}

function verdictOf({ diagnostics, isEmpty, requests }: Diagnosis): string {
  const rows = isEmpty ? "The query has no rows" : "The query has rows";
  const rest =
    diagnostics.length > 0
      ? `: ${counted(diagnostics.length, "finding")}`
      : isEmpty
        ? ""
        : ", and no OPTIONAL that never matches";
  return `${rows}${rest}. ${counted(requests, "request")} beyond its own.`;
}
