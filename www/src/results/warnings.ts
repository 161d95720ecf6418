import type { RunState } from "../engine/query-run.ts";
import { unique } from "../lib/collections.ts";
import { checked } from "../state/analysis.ts";

/** A run's warnings, less those that the problems list is showing already. */
export function warningsOf({ warnings }: RunState): string[] {
  const listed = new Set<string>(checked.value?.analysis?.diagnostics.map(({ code }) => code));
  return unique(
    warnings.filter(({ code, incomplete }) => incomplete || !listed.has(code)).map(({ message }) => message),
  );
}
