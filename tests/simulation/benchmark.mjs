// The simulated part of the benchmark.
import { SetupError } from "../../scripts/lib/programs.mjs";
import { CASES } from "./cases.mjs";
import { describe, requestsOf, summaryOf } from "./describe.mjs";
import { answerTo, floorOf } from "./reference.mjs";
import { tablesOf } from "./report.mjs";
import { runEngine } from "./simulate.mjs";
import { verdictsOn } from "./targets.mjs";

/**
 * @param {{ names?: string[], waterfall?: boolean }} choice A case runs if its name has one of `names` in it.
 */
export async function runSimulation({ names = [], waterfall }) {
  const unknown = names.find((name) => !CASES.some(({ id }) => id.includes(name)));
  if (unknown) throw new SetupError(`No case has "${unknown}" in its name. --list shows them.`);
  const results = [];
  for (const each of CASES.filter(({ id }) => names.length === 0 || names.some((name) => id.includes(name)))) {
    const floor = await floorOf(each);
    const engine = await runEngine(each, await answerTo(each));
    results.push({ each, engine, floor });
    if (waterfall) {
      const handPlan = [`-- hand plan "${floor.name}": ${summaryOf(floor)}`, ...requestsOf(floor, true)].join("\n");
      console.log(`== ${each.id}\n${describe(each, engine, true)}\n\n${handPlan}\n`);
    }
  }
  return {
    tables: tablesOf(results),
    verdicts: verdictsOn(results),
    faults: results.flatMap(({ each, engine }) => (engine.fault ? [`${each.id} ${engine.fault}`] : [])),
  };
}
