// Runs the simulated benchmark on the package as it was last built. docs/benchmarks.md gives the method.
import { parseArgs } from "node:util";
import { SetupError, script } from "../../scripts/lib/programs.mjs";
import { verdictTable } from "../bench/format.mjs";
import { runSimulation } from "./benchmark.mjs";
import { CASES } from "./cases.mjs";

const USAGE = `Usage: node tests/simulation/run.mjs [flags] [NAME...]

Runs the cases that have a NAME in their own, such as "papers", "tie-", "/large" or "top-join/small". By default, all.

  -w, --waterfall  show each case's plan and requests, and the hand plan's
  -l, --list       name the cases
`;

await script(async () => {
  const { values: flags, positionals: names } = parseArgs({
    allowPositionals: true,
    options: {
      waterfall: { type: "boolean", short: "w" },
      list: { type: "boolean", short: "l" },
      help: { type: "boolean", short: "h" },
    },
  });
  if (flags.help) return console.log(USAGE);
  if (flags.list) return console.log(CASES.map(({ id }) => id).join("\n"));
  const { tables, verdicts, faults } = await runSimulation({ names, waterfall: flags.waterfall });
  console.log([...tables, verdictTable(verdicts)].join("\n\n"));
  if (faults.length > 0) throw new SetupError(`Wrong answers or failures:\n${faults.join("\n")}`);
});
