import { activeJob, isSameJob } from "../state/job.ts";
import { runs } from "../state/runs.ts";
import { activeTab } from "../state/tabs.ts";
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
        />
      )}
      <SpokenStatus state={run?.state.value} />
    </>
  );
}
