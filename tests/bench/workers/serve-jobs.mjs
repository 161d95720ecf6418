import { answerLines } from "../line-process.mjs";

/**
 * Answers the benchmark's jobs in a Node process, adding the process's peak memory.
 * @param {(job: import("./job.mjs").Job) => Promise<import("./job.mjs").Outcome>} run
 */
export const serveJobs = (run) =>
  answerLines(async (/** @type {import("./job.mjs").Job} */ job) => ({
    ...(await run(job)),
    peakBytes: process.resourceUsage().maxRSS * 1024,
  }));
