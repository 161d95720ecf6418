import { Check, CircleAlert, Database, LoaderCircle, TriangleAlert } from "lucide-preact";
import type { QueryRun, RunState } from "../engine/query-run.ts";
import { formatDuration, plural } from "../lib/format.ts";
import { DownloadMenu } from "./DownloadMenu.tsx";
import { amountOf, cacheLabelOf, cacheNoteOf, describeOutcome, statusNoteOf, verdictOf } from "./outcome.ts";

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

type Props = {
  run: QueryRun;
  title: string;
  warnings: number;
  isEditedSince: boolean;
  /** Where a page may hold several, it is no landmark. */
  role?: "group";
  onRunFresh?(): void;
};

export function StatusBar({ run, title, warnings, isEditedSince, role, onRunFresh }: Props) {
  const state = run.state.value;
  const amount = amountOf(state);
  const note = statusNoteOf(state);
  return (
    <section class="run-status" role={role} aria-label="Status">
      {amount && <strong>{amount}</strong>}
      <VerdictBadge state={state} />
      {state.cached && (
        <span class="badge warning">
          <Database /> {cacheLabelOf(state)}
        </span>
      )}
      {state.complete && warnings > 0 && <span class="badge warning">{plural(warnings, "warning")}</span>}
      <span class="quiet">{formatDuration(state.elapsedMs)}</span>
      {run.job.fetching?.cache && !state.cached && state.status === "finished" && (
        <span class="quiet">· nothing from the cache</span>
      )}
      {isEditedSince && <span class="quiet">· edited since</span>}
      {state.status === "running" ? (
        <button type="button" class="button small narrow-only" onClick={() => run.stop()}>
          Cancel
        </button>
      ) : (
        <DownloadMenu run={run} title={title} />
      )}
      {note && <p class="shortfall">{note}</p>}
      {state.cached && (
        <div class="cache-note">
          <p>{cacheNoteOf(state)}</p>
          <button type="button" class="button small" onClick={onRunFresh}>
            Run fresh
          </button>
        </div>
      )}
    </section>
  );
}

/** A screen reader hears the start, any wait and the end, not each tick. */
export function SpokenStatus({ state }: { state: RunState | undefined }) {
  const wait = state?.warnings.findLast(({ code }) => code === "waiting");
  return (
    <p class="visually-hidden" role="status">
      {state && (state.status === "running" ? (wait?.message ?? "Query started") : describeOutcome(state))}
    </p>
  );
}
