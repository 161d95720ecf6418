import { Check, CircleAlert, LoaderCircle, TriangleAlert } from "lucide-preact";
import type { QueryRun, RunState } from "../engine/query-run.ts";
import { formatDuration, plural, sentence } from "../lib/format.ts";
import { activeJob, isSameJob } from "../state/job.ts";
import { runs } from "../state/runs.ts";
import { DownloadMenu } from "./DownloadMenu.tsx";
import { amountOf, describeOutcome, shortfallOf, verdictOf } from "./outcome.ts";
import { warningsOf } from "./warnings.ts";

const ICONS = { good: Check, warning: TriangleAlert, error: CircleAlert, busy: LoaderCircle };

export function VerdictBadge({ state }: { state: RunState }) {
  const { label, tone } = verdictOf(state);
  const Icon = ICONS[tone];
  return (
    <span class={`badge ${tone}`}>
      <Icon class={tone === "busy" ? "spinner" : undefined} />
      {label}
    </span>
  );
}

function StatusBar({ run }: { run: QueryRun }) {
  const state = run.state.value;
  const amount = amountOf(state);
  const warnings = warningsOf(state).length;
  const shortfall = shortfallOf(state);
  return (
    <section class="run-status" aria-label="Status">
      {amount && <strong>{amount}</strong>}
      <VerdictBadge state={state} />
      {state.complete && warnings > 0 && <span class="badge warning">{plural(warnings, "warning")}</span>}
      <span class="quiet">{formatDuration(state.elapsedMs)}</span>
      {!isSameJob(run.job, activeJob.value) && <span class="quiet">· edited since</span>}
      {state.status === "running" ? (
        <button type="button" class="button small narrow-only" onClick={() => run.stop()}>
          Cancel
        </button>
      ) : (
        <DownloadMenu run={run} />
      )}
      {shortfall && <p class="shortfall">{sentence(shortfall)}</p>}
    </section>
  );
}

export function RunStatus() {
  const run = runs.active.value;
  const state = run?.state.value;
  return (
    <>
      {run && <StatusBar run={run} />}
      {/* A screen reader hears the start and the end, not each tick. */}
      <p class="visually-hidden" role="status">
        {state && (state.status === "running" ? "Query started" : describeOutcome(state))}
      </p>
    </>
  );
}
