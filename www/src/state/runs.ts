import { closeCompletion } from "@codemirror/autocomplete";
import { computed } from "@preact/signals";
import { editor } from "../editor/editor-view.ts";
import { Comparison } from "../engine/comparison.ts";
import { Diagnosis } from "../engine/diagnosis.ts";
import { QueryRun, type StopCause } from "../engine/query-run.ts";
import { describeOutcome } from "../results/outcome.ts";
import { filesInProgress } from "./add-files.ts";
import { noteCacheChange } from "./cache.ts";
import { fetching } from "./fetching.ts";
import { filesOf, whenRead } from "./files.ts";
import { rememberRun } from "./history.ts";
import { activeJob, isSameJob } from "./job.ts";
import { dismiss, notify } from "./notices.ts";
import { perTab } from "./per-tab.ts";
import { permissionGate } from "./permission.ts";
import { activeTab, type OpenTab, updateTab } from "./tabs.ts";
import { activeView, showsRun } from "./view.ts";

export const runs = perTab<QueryRun>((run) => run.stop());
export const comparisons = perTab<Comparison>((comparison) => comparison.stop());
export const diagnoses = perTab<Diagnosis>((diagnosis) => diagnosis.stop());

export const isBusy = (tabId: string) =>
  runs.of(tabId)?.state.value.status === "running" ||
  diagnoses.of(tabId)?.state.value.status === "running" ||
  comparisons.of(tabId)?.isRunning.value === true;

export const isActiveTabBusy = computed(() => isBusy(activeTab.value.id));

export function stopActiveTab(cause: StopCause = "person"): void {
  for (const work of [runs, comparisons, diagnoses]) work.active.peek()?.stop(cause);
}

/** Running without one of its files would give a different answer with no sign of it. */
function obstacle(tab: OpenTab): string | undefined {
  const [arriving] = filesInProgress.peek();
  if (arriving) return `${arriving.name} is still being added. Try again in a moment.`;
  const file = filesOf(tab).find(({ status }) => status === "missing" || status === "failed");
  if (!file) return undefined;
  const remedy =
    file.status === "failed" ? "could not be read. Change how it is read" : "this browser does not have. Add it again";
  return `This query uses ${file.name}, which ${remedy}, or remove it under Data and endpoints.`;
}

let lastObstacle: string | undefined;

let waiting: (() => void) | undefined;

/** After a reload, a tab's files may take longer to read than the person takes to press Run. */
async function startWhenRead({ id, query }: OpenTab, start: () => void): Promise<void> {
  waiting = start;
  await whenRead(id);
  if (waiting !== start) return;
  waiting = undefined;
  if (activeTab.peek().id === id && activeTab.peek().query === query) start();
}

/** The active tab, if it can run now. What it was doing makes way for the new work, which `start` begins. */
function prepare(work: StopCause, start: () => void): OpenTab | undefined {
  const tab = activeTab.peek();
  closeCompletion(editor);
  if (lastObstacle) dismiss(lastObstacle);
  lastObstacle = obstacle(tab);
  if (lastObstacle) {
    notify(lastObstacle);
    return undefined;
  }
  if (filesOf(tab).some(({ status }) => status === "reading")) return void startWhenRead(tab, start);
  stopActiveTab(work);
  if (tab.fromLink) updateTab(tab.id, { fromLink: false });
  return tab;
}

export const runActiveTab = () => startRun({ refresh: false });

/** Fetches everything again, and puts that in the cache. */
export const runActiveTabFresh = () => startRun({ refresh: true });

function startRun({ refresh }: { refresh: boolean }): void {
  const tab = prepare("run", () => startRun({ refresh }));
  if (!tab) return;
  const job = { ...activeJob.peek(), fetching: { ...fetching.peek(), refresh } };
  const afterwards = job.fetching.cache ? noteCacheChange : undefined;
  const run = new QueryRun(job, { allow: permissionGate(tab.id, job), keepRows: true, afterwards });
  runs.set(tab.id, run);
  diagnoses.set(tab.id, undefined);
  if (!showsRun(activeView.peek())) activeView.value = "Results";
  rememberRun(tab, "Started");
  void run.ended.then((state) => {
    // A run of the same job that took this one's place has also taken its entry.
    const latest = runs.of(tab.id) ?? run;
    if (latest === run || !isSameJob(latest.job, job)) rememberRun(tab, describeOutcome(state));
  });
}

export function compareActiveTab(): void {
  const tab = prepare("comparison", compareActiveTab);
  if (!tab) return;
  const job = activeJob.peek();
  comparisons.set(tab.id, new Comparison(job, permissionGate(tab.id, job)));
}

export function diagnoseActiveTab(): void {
  const tab = prepare("diagnosis", diagnoseActiveTab);
  if (!tab) return;
  const job = activeJob.peek();
  diagnoses.set(tab.id, new Diagnosis(job, permissionGate(tab.id, job)));
  activeView.value = "Results";
}
