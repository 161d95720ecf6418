import type { RunState } from "../engine/query-run.ts";
import { formatDuration, plural } from "../lib/format.ts";

export const isGraph = ({ head }: RunState) => head?.form === "construct" || head?.form === "describe";

export type Verdict = { label: string; tone: "good" | "warning" | "error" | "busy" };

export function verdictOf({ status, complete }: RunState): Verdict {
  if (status === "running") return { label: "Running", tone: "busy" };
  if (status === "stopped") return { label: "Stopped", tone: "warning" };
  if (status === "failed") return { label: "Failed", tone: "error" };
  return complete ? { label: "Complete", tone: "good" } : { label: "Incomplete", tone: "warning" };
}

/** Why an answer that has ended is not known to be whole. */
export function shortfallOf({ status, complete, warnings, rows }: RunState): string | undefined {
  if (status === "stopped") return "You stopped it before the end.";
  if (status === "failed") return rows > 0 ? "These rows came before the error." : undefined;
  return complete ? undefined : warnings.find(({ incomplete }) => incomplete)?.message;
}

/** The size of the answer, in the unit that fits its form. */
export function amountOf(state: RunState): string | undefined {
  if (state.head?.form !== "ask") return state.head && plural(state.rows, isGraph(state) ? "triple" : "row");
  if (state.status !== "finished") return undefined;
  return state.rows > 0 ? "Yes" : "No";
}

export const describeOutcome = (state: RunState) =>
  [verdictOf(state).label, amountOf(state), formatDuration(state.elapsedMs)].filter(Boolean).join(" · ");
