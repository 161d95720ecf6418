// Runs a job on Tributary, in Node or in the browser.
import { execute, termAt, wasmMemoryBytes } from "tributary-sparql";
import { cellOf } from "../digest.mjs";
import { startTally } from "./job.mjs";

/**
 * @param {import("./job.mjs").Job} job
 * @param {{ execute: typeof execute }} [engine]
 * @returns {Promise<import("./job.mjs").Outcome>}
 */
export async function runTributary({ query, variables, sources, check, options, read }, engine = { execute }) {
  const tally = startTally();
  const result = await engine.execute(query, { sources, ...options });
  if (result.type !== "bindings") throw new Error("The benchmark's queries are SELECT queries.");
  if (read === "rows") {
    for await (const row of result) {
      if (check) tally.check(variables.map((name) => cellOf(row.get(name))));
      else tally.count(1);
    }
  } else {
    for await (const batch of result.batches()) {
      if (!check) tally.count(batch.rows);
      else
        for (let row = 0; row < batch.rows; row++) tally.check(variables.map((_, i) => cellOf(termAt(batch, row, i))));
      if (read === "slowly") await new Promise((resolve) => setTimeout(resolve, batch.rows / 1000));
    }
  }
  const outcome = tally.finish();
  const report = await result.report;
  if (!report.complete)
    throw new Error(`Reported incomplete: ${report.warnings.map(({ message }) => message).join(" ")}`);
  const requests = report.requests.map((request) => ({ ...request, query: request.query.slice(0, 4000) }));
  const texts = report.requests.map(({ endpoint, query }) => `${endpoint} ${query}`);
  const sentAgain = requests
    .filter((_, at) => texts.indexOf(texts[at] ?? "") < at)
    .map(({ purpose, attempt, query }) => `${purpose}, try ${attempt}: ${query.replace(/\s+/g, " ").slice(0, 120)}`);
  return { ...outcome, sentAgain, wasmBytes: await wasmMemoryBytes(), report: { ...report, requests } };
}
