import { CompareView } from "../compare/CompareView.tsx";
import { ExploreView } from "../explore/ExploreView.tsx";
import { formatNumber } from "../lib/format.ts";
import { PlanView } from "../plan/PlanView.tsx";
import { RequestsView } from "../requests/RequestsView.tsx";
import { ResultsView } from "../results/ResultsView.tsx";
import { RunStatus } from "../results/RunStatus.tsx";
import { runs } from "../state/runs.ts";
import { activeView, showsRun, VIEWS } from "../state/view.ts";
import { itemAfterKey } from "../ui/arrow-keys.ts";
import { PermissionPrompt } from "./PermissionPrompt.tsx";

const COMPONENTS = {
  Results: ResultsView,
  Plan: PlanView,
  Requests: RequestsView,
  Compare: CompareView,
  Explore: ExploreView,
};

function moveBetweenViews({ key }: KeyboardEvent): void {
  const view = itemAfterKey(key, VIEWS, VIEWS.indexOf(activeView.peek()));
  if (!view) return;
  activeView.value = view;
  document.getElementById(`view-${view}`)?.focus();
}

function RequestCount() {
  const count = runs.active.value?.state.value.requests.length;
  return count ? <span class="count">{formatNumber(count)}</span> : null;
}

export function OutputPane() {
  const active = activeView.value;
  const View = COMPONENTS[active];
  return (
    <section class="output-pane" id="output" aria-label="Output">
      <div class="output-head">
        <div role="tablist" aria-label="Views" onKeyDown={moveBetweenViews}>
          {VIEWS.map((view) => (
            <button
              type="button"
              role="tab"
              key={view}
              id={`view-${view}`}
              aria-selected={view === active}
              aria-controls="view"
              tabIndex={view === active ? 0 : -1}
              onClick={() => (activeView.value = view)}
            >
              {view} {view === "Requests" && <RequestCount />}
            </button>
          ))}
        </div>
      </div>
      {showsRun(active) && <RunStatus />}
      <PermissionPrompt />
      <div class="view" id="view" role="tabpanel" aria-labelledby={`view-${active}`}>
        <View />
      </div>
    </section>
  );
}
