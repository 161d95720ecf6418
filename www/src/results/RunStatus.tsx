import { activeJob, isSameJob } from "../state/job.ts";
import { runActiveTabFresh, runs } from "../state/runs.ts";
import { activeTab } from "../state/tabs.ts";
import { activeView } from "../state/view.ts";
import { SpokenStatus, StatusBar } from "./StatusBar.tsx";
import { warningsOf } from "./warnings.ts";

export function RunStatus() {
  const run = runs.active.value;
  return (
    <>
      {run && (
        <StatusBar
          run={run}
          title={activeTab.value.title}
          warnings={warningsOf(run.state.value).length}
          isEditedSince={!isSameJob(run.job, activeJob.value)}
          onRunFresh={() => {
            runActiveTabFresh();
            // The button goes with the cached answer.
            document.getElementById(`view-${activeView.peek()}`)?.focus();
          }}
        />
      )}
      <SpokenStatus state={run?.state.value} />
    </>
  );
}
