import type { Plan, Report, RequestRecord } from "../generated/core.js";
import { type Arguments, oneOf } from "./arguments.js";
import { prepare, runWatched, summaryOf, vet } from "./run.js";
import { Status } from "./status.js";
import { Table } from "./table.js";
import { print, printJson, safeText } from "./terminal.js";

export async function explain(args: Arguments): Promise<number> {
  const asJson = oneOf("format", args.flags.format, ["text", "json"]) === "json";
  const vetted = await vet(await prepare(args, args.flags.run === true));
  if (!vetted) return Status.badInput;
  if (!args.flags.run) {
    const { plan } = vetted.analysis;
    await (asJson ? printJson(plan) : print(planText(plan)));
    return Status.ok;
  }

  const { complete } = await runWatched(vetted, async (result) => {
    try {
      for await (const _ of result.batches());
    } finally {
      // A run that failed needs explaining most.
      const report = await result.report;
      await (asJson ? printJson(report) : print(reportText(report)));
    }
  });
  return complete ? Status.ok : Status.incomplete;
}

const planText = (plan: Plan | null) => (plan ? `${safeText(plan.text).trimEnd()}\n` : "");

function reportText(report: Report): string {
  const table = new Table(["start ms", "took ms", "endpoint", "purpose", "status", "rows", "bytes", "note"]);
  const requests = report.requests.length > 0 ? table.add(report.requests.map(cellsOf)) : "";
  return [planText(report.plan), requests, `${summaryOf(report)}\n`].filter(Boolean).join("\n");
}

function cellsOf(request: RequestRecord): string[] {
  const { startMs, endMs, endpoint, purpose, status, rows, bytes, attempt, outcome, error } = request;
  const notes = [attempt > 1 && `try ${attempt}`, error ?? (outcome !== "ok" && outcome)].filter(Boolean);
  const took = endMs == null ? "" : Math.round(endMs - startMs);
  return [Math.round(startMs), took, endpoint, purpose, status ?? "", rows, bytes, notes.join(": ")].map(String);
}
