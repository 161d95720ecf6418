// What `query`, `why` and `explain` share: checking a query before it runs, and telling how its run goes.
import { analyse } from "../engine.js";
import { messageOf } from "../errors.js";
import type { Analysis, Report, RunEvent, Warning } from "../generated/core.js";
import type { QueryOptions } from "../options.js";
import type { QueryResult } from "../results/result.js";
import { type Arguments, oneFile } from "./arguments.js";
import type { OnRead } from "./data.js";
import { offerSource, renderDiagnostic } from "./diagnostics.js";
import type { QueryFile } from "./files.js";
import { analysisOptions, runOptions, type Setup, setupFrom, withFederator } from "./options.js";
import { tellProblem } from "./problems.js";
import { readQueryArgument } from "./query-argument.js";
import { ageText, clearStatus, counted, painterFor, showStatus, sizeText, tell } from "./terminal.js";

const PROGRESS_INTERVAL_MS = 200;

export type Prepared = { file: QueryFile; setup: Setup; options: QueryOptions; quiet: boolean };
export type Vetted = Prepared & { analysis: Analysis };

/** Reads a command's settings, query and data. */
export async function prepare(args: Arguments, willRun: boolean, onRead?: OnRead): Promise<Prepared> {
  const [path, setup] = [oneFile(args), await setupFrom(args)];
  const file = await readQueryArgument(path, setup.all.encoding);
  const options = await (willRun ? runOptions(setup, file.text, onRead) : analysisOptions(setup));
  return { file, setup, options, quiet: args.flags.quiet ?? false };
}

/** Prints the query's errors and warnings. Gives nothing after an error. */
export async function vet(prepared: Prepared): Promise<Vetted | undefined> {
  const { file, options, quiet } = prepared;
  const analysis = await analyse(file.text, options);
  for (const diagnostic of analysis.diagnostics) {
    if (diagnostic.severity === "error" || (diagnostic.severity === "warning" && !quiet)) {
      tell(`${renderDiagnostic(file, diagnostic, painterFor(process.stderr))}\n`);
    }
  }
  if (!quiet || !analysis.plan) offerSource(file, analysis);
  return analysis.diagnostics.some(({ severity }) => severity === "error") ? undefined : { ...prepared, analysis };
}

/** Runs a query that has been vetted while `read` takes its result, with warnings and progress on standard error. */
export async function runWatched(
  { file, setup, options, analysis, quiet }: Vetted,
  read: (result: QueryResult) => Promise<void>,
): Promise<Report> {
  // A run repeats its query's diagnostics as warnings, and its failure too. Each is told once, in its own form.
  const skippedCodes = new Set<string>(["aborted", ...analysis.diagnostics.map(({ code }) => code)]);
  // Only the run knows that such a call was made, and that the answer may be incomplete for it.
  skippedCodes.delete("unknown-function");
  const told = new Set<string>();
  const waiting: Warning[] = [];
  const tellWarnings = () => {
    for (const { code, message } of waiting.splice(0)) {
      if (!skippedCodes.has(code) && !told.has(message)) tellProblem("warning", code, message);
      told.add(message);
    }
  };

  const startMs = performance.now();
  let requests = 0;
  let received = 0;
  const onEvent = (event: RunEvent) => {
    options.onEvent?.(event);
    if (event.type === "warning") waiting.push(event.warning);
    if (event.type === "request") requests++;
    if (event.type === "response") received += event.request.rows;
  };
  const timer = setInterval(() => {
    tellWarnings();
    if (quiet || !process.stderr.isTTY) return;
    const elapsed = seconds(performance.now() - startMs);
    showStatus(`${counted(requests, "request")}, ${counted(received, "row")} received, ${elapsed}`);
  }, PROGRESS_INTERVAL_MS);

  try {
    const report = await withFederator(setup, async (federator) => {
      const result = await federator.execute(file.text, { ...options, onEvent });
      await read(result);
      return result.report;
    });
    waiting.push(...report.warnings);
    return report;
  } catch (error) {
    told.add(messageOf(error));
    throw error;
  } finally {
    clearInterval(timer);
    clearStatus();
    tellWarnings();
  }
}

const seconds = (ms: number) => `${(ms / 1000).toFixed(2)} s`;

export function summaryOf({ rows, requests, elapsedMs, complete, cache }: Report): string {
  const verdict = complete ? "Complete." : "The answer may be incomplete.";
  return `${counted(rows, "row")}, ${counted(requests.length, "request")}, ${seconds(elapsedMs)}. ${cacheSummary(cache)}${verdict}`;
}

function cacheSummary(cache: Report["cache"]): string {
  if (!cache) return "";
  if (cache.ageSeconds === null) return "Nothing came from the cache. ";
  const part = cache.isReplay ? "The whole answer" : counted(cache.rows, "row");
  return `${part} (${sizeText(cache.bytes)}) came from the cache; the oldest part is ${ageText(cache.ageSeconds)} old. `;
}
