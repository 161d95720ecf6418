// The benchmark's parts. Each gives its own verdicts and tables, and has its own place in docs/reference/benchmarks.md.
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { run, say } from "../../../scripts/lib/programs.mjs";
import { EVERYDAY_CONTENDERS, PAPERS_CONTENDERS } from "./contenders.mjs";
import { EXTRAS } from "./extras.mjs";
import { startFederation } from "./federation.mjs";
import { milliseconds } from "./format.mjs";
import { measure } from "./measure.mjs";
import { BROADBAND, NEAR } from "./profiles.mjs";
import { replyCache } from "./reply-cache.mjs";
import { commandLine, machineSetting, tablesOf } from "./report.mjs";
import { manyClients } from "./serve.mjs";
import { everydayVerdicts, repeatVerdicts, speedVerdicts } from "./targets.mjs";
import { waterfall } from "./waterfall.mjs";
import { EVERYDAY, PAPERS } from "./workloads.mjs";

/**
 * @typedef {ReturnType<typeof import("./flags.mjs").readFlags>} Flags
 * @typedef {import("./contenders.mjs").Contender} Contender
 * @typedef {import("./targets.mjs").QueryResult} QueryResult
 * @typedef {import("./targets.mjs").Verdict} Verdict
 * @typedef {{ setting: string, verdicts: Verdict[], tables: string[], faults: string[], results?: QueryResult[] }} Outcome
 *   `faults` names Tributary's runs that failed or were wrong.
 */

/**
 * @param {Contender} contender
 * @param {import("./workloads.mjs").Workload} query
 * @param {Flags} flags
 */
function isToRun({ name, withoutService, isNeededFor }, query, { contenders, skip, full }) {
  if (skip.includes(name) || (withoutService && !query.withoutService)) return false;
  return contenders ? contenders.includes(name) : full || !isNeededFor || isNeededFor(query);
}

/**
 * Runs the contenders on one query, against the same servers.
 * @param {import("./workloads.mjs").Workload} query
 * @param {Contender[]} contenders
 * @param {import("./profiles.mjs").Profile} profile
 * @param {Flags} flags
 */
async function runQuery(query, contenders, profile, flags) {
  const federation = await startFederation(query.datasets, profile);
  try {
    const roundTripMs = await federation.roundTripMs();
    /** @type {QueryResult["by"]} */
    const by = {};
    const measured = await measure(federation, query, contenders, flags);
    for (const [name, { report, fingerprint: _, ...measurement }] of Object.entries(measured)) {
      by[name] = measurement;
      const { status, ms, requests, note } = measurement;
      const figures = status === "failed" ? "" : `, ${milliseconds(ms)} ms, ${requests} requests`;
      say(`${query.name} ${name}: ${status}${figures}${note ? `: ${note}` : ""}`);
      if (report && (flags.waterfall || flags.sent))
        console.error(`${waterfall(report, federation.urls, Boolean(flags.sent))}\n`);
    }
    const { name, limit, isReorderable } = query;
    return { query: { name, limit, isReorderable }, by, roundTripMs };
  } finally {
    await federation.stop();
  }
}

/**
 * @param {import("./workloads.mjs").Workload[]} queries
 * @param {Contender[]} contenders
 * @param {import("./profiles.mjs").Profile} profile
 * @param {(results: QueryResult[], roundTripMs: number) => Verdict[]} judge
 * @returns {(flags: Flags) => Promise<Outcome | undefined>}
 */
const onRealServers = (queries, contenders, profile, judge) => async (flags) => {
  const results = [];
  for (const query of queries.filter(({ name }) => flags.queries.includes(name))) {
    const running = contenders.filter((contender) => isToRun(contender, query, flags));
    if (running.length > 0) results.push(await runQuery(query, running, profile, flags));
  }
  if (results.length === 0) return undefined;
  const roundTripMs = Math.min(...results.map((result) => result.roundTripMs));
  const hasComunica = results.some(({ by }) => by.comunica || by["comunica-sources"]);
  return {
    setting: `${machineSetting({ hasOxigraph: true, hasComunica })} A round trip took ${milliseconds(roundTripMs)} ms.`,
    verdicts: [...judge(results, roundTripMs), ...repeatVerdicts(results)],
    tables: tablesOf(results),
    faults: results.flatMap(({ query, by }) =>
      contenders
        .filter(({ name, isPeer }) => !isPeer && ["wrong", "failed"].includes(by[name]?.status ?? ""))
        .map(({ name }) => `${query.name} ${name}`),
    ),
    results,
  };
};

/**
 * In a process of its own, since it takes over the timers and leaves much memory behind.
 * @param {Flags} flags
 * @returns {Promise<Outcome>}
 */
async function simulated({ cases, waterfall, sent }) {
  const scratch = await mkdtemp(join(tmpdir(), "tributary-bench-"));
  const file = join(scratch, "outcome.json");
  try {
    await run(process.execPath, [
      "tests/performance/simulation/run.mjs",
      "--json",
      file,
      ...(waterfall || sent ? ["-w"] : []),
      ...cases,
    ]);
    const setting = `From \`${commandLine()}\`, which gives the same figures on every machine.`;
    return { ...JSON.parse(await readFile(file, "utf8")), setting };
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

/** @param {Flags} flags @returns {Promise<Outcome>} */
async function resources({ extras }) {
  const setting = machineSetting({ hasOxigraph: true, hasComunica: extras.includes("look-ups") });
  /** @type {Outcome} */
  const outcome = { setting, verdicts: [], tables: [], faults: [] };
  for (const name of extras) {
    say(`Measuring ${name}`);
    try {
      outcome.verdicts.push(...((await EXTRAS[name]?.()) ?? []));
    } catch (error) {
      outcome.verdicts.push({ target: name, result: /** @type {Error} */ (error).message, isMet: false });
      outcome.faults.push(name);
    }
  }
  return outcome;
}

export const PARTS = {
  simulated,
  everyday: onRealServers(EVERYDAY, EVERYDAY_CONTENDERS, BROADBAND, everydayVerdicts),
  papers: onRealServers(PAPERS, PAPERS_CONTENDERS, NEAR, speedVerdicts),
  resources,
  cache: replyCache,
  serve: manyClients,
};
