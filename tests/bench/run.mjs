// The benchmark. docs/benchmarks.md gives its method; `--help` lists the flags.
import { writeFile } from "node:fs/promises";
import { SetupError, say, script } from "../../scripts/lib/programs.mjs";
import { EXTRAS } from "./extras.mjs";
import { startFederation } from "./federation.mjs";
import { readFlags, USAGE } from "./flags.mjs";
import { milliseconds } from "./format.mjs";
import { measure } from "./measure.mjs";
import { datasetsOf } from "./queries.mjs";
import { sectionsOf, writeDocs } from "./report.mjs";
import { repeatVerdicts, speedVerdicts } from "./targets.mjs";
import { waterfall } from "./waterfall.mjs";

/**
 * @typedef {ReturnType<typeof readFlags>} Flags
 * @typedef {import("./targets.mjs").QueryResult} QueryResult
 */

/**
 * Runs every contender on one query, against the same servers.
 * @param {import("./queries.mjs").Query} query
 * @param {Flags} flags
 */
async function runQuery(query, flags) {
  const federation = await startFederation(datasetsOf(query));
  try {
    const roundTripMs = await federation.roundTripMs();
    const contenders = flags.contenders.filter(({ withoutService }) => !withoutService || query.sources);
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
    return { query, by, roundTripMs };
  } finally {
    await federation.stop();
  }
}

await script(async () => {
  const flags = readFlags();
  if (flags.help) return console.log(USAGE);

  const results = [];
  for (const query of flags.queries) results.push(await runQuery(query, flags));
  const roundTripMs = Math.min(...results.map((result) => result.roundTripMs));
  const verdicts = [...speedVerdicts(results, roundTripMs), ...repeatVerdicts(results)];
  const faults = results.flatMap(({ query, by }) =>
    flags.contenders
      .filter(({ name, isPeer }) => !isPeer && ["wrong", "failed"].includes(by[name]?.status ?? ""))
      .map(({ name }) => `${query.name} ${name}`),
  );
  for (const name of flags.extras) {
    say(`Measuring ${name}`);
    try {
      verdicts.push(...((await EXTRAS[name]?.()) ?? []));
    } catch (error) {
      verdicts.push({ target: name, result: /** @type {Error} */ (error).message, isMet: false });
      faults.push(name);
    }
  }

  const { setting, targets, details } = sectionsOf({ results, verdicts, roundTripMs });
  console.log([details, setting, targets].join("\n\n"));
  if (flags.json) await writeFile(flags.json, JSON.stringify({ results, verdicts, roundTripMs }, null, 1));
  if (faults.length > 0) throw new SetupError(`Wrong answers or failures: ${faults.join(", ")}`);
  if (flags.write) await writeDocs([setting, targets, details].join("\n\n"));
});
