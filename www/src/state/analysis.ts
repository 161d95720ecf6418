import { effect, untracked } from "@preact/signals";
import type { Analysis } from "tributary-sparql";
import { analysisWorker } from "../engine/engine-worker.ts";
import type { Job } from "../engine/messages.ts";
import { messageOf } from "../lib/format.ts";
import { activeJob, isSameJob } from "./job.ts";
import { perTab } from "./per-tab.ts";
import { activeTab } from "./tabs.ts";

const TYPING_PAUSE_MS = 150;

/** The latest analysis of a tab. Its ranges count `job.query`, which may be a few keystrokes old. */
export type Checked = { job: Job; analysis?: Analysis; failure?: string };

const checks = perTab<Checked>();

export const checked = checks.active;

async function check(job: Job): Promise<Checked> {
  if (!job.query.trim()) return { job };
  try {
    return { job, analysis: await analysisWorker().call((tasks) => tasks.analyse(job)) };
  } catch (error) {
    return { job, failure: messageOf(error) };
  }
}

export function analyseAsTyped(): void {
  effect(() => {
    const { id } = activeTab.value;
    const job = activeJob.value;
    const last = untracked(() => checks.of(id));
    if (last && isSameJob(last.job, job)) return;
    let isWanted = true;
    const timer = setTimeout(
      async () => {
        const result = await check(job);
        if (isWanted) checks.set(id, result);
      },
      last ? TYPING_PAUSE_MS : 0,
    );
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  });
}
