// What `query` and `explain` share: checking a query before it runs, and telling how its run goes.
import { analyse, execute } from "../engine.js";
import type { Analysis, Report, RunEvent, Warning } from "../generated/core.js";
import type { QueryOptions } from "../options.js";
import type { QueryResult } from "../results/result.js";
import { renderDiagnostic } from "./diagnostics.js";
import type { QueryFile } from "./files.js";
import { clearStatus, counted, painterFor, showStatus, tell, tellProblem } from "./terminal.js";

const PROGRESS_INTERVAL_MS = 200;

/** Prints a query's errors and warnings. Gives no analysis if there is an error. */
export async function vet(file: QueryFile, options: QueryOptions, quiet = false): Promise<Analysis | undefined> {
  const analysis = await analyse(file.text, options);
  for (const diagnostic of analysis.diagnostics) {
    if (diagnostic.severity === "error" || (diagnostic.severity === "warning" && !quiet)) {
      tell(`${renderDiagnostic(file, diagnostic, painterFor(process.stderr))}\n`);
    }
  }
  return analysis.diagnostics.some(({ severity }) => severity === "error") ? undefined : analysis;
}

/** Runs a query while `read` takes its result, with warnings and progress on standard error. */
export async function runWatched(
  file: QueryFile,
  options: QueryOptions,
  quiet: boolean,
  read: (result: QueryResult) => Promise<void>,
): Promise<Report> {
  const told = new Set<string>();
  const warn = ({ code, message }: Warning) => {
    if (!told.has(message)) tellProblem("warning", code, message);
    told.add(message);
  };
  const progress = { requests: 0, received: 0, startMs: performance.now() };
  const onEvent = (event: RunEvent) => {
    if (event.type === "warning") warn(event.warning);
    if (event.type === "request") progress.requests++;
    if (event.type === "response") progress.received += event.request.rows;
  };
  const showProgress = () =>
    showStatus(
      `${counted(progress.requests, "request")}, ${counted(progress.received, "row")} received, ${seconds(performance.now() - progress.startMs)}`,
    );

  const timer = process.stderr.isTTY && !quiet ? setInterval(showProgress, PROGRESS_INTERVAL_MS) : undefined;
  try {
    const result = await execute(file.text, { ...options, onEvent });
    await read(result);
    const report = await result.report;
    report.warnings.forEach(warn);
    return report;
  } finally {
    clearInterval(timer);
    clearStatus();
  }
}

const seconds = (ms: number) => `${(ms / 1000).toFixed(2)} s`;

export function summaryOf({ rows, requests, elapsedMs, complete }: Report): string {
  const verdict = complete ? "Complete." : "The answer may be incomplete.";
  return `${counted(rows, "row")}, ${counted(requests.length, "request")}, ${seconds(elapsedMs)}. ${verdict}`;
}
