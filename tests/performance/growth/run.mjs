// Runs a series of generated queries on the package as it was last built. tests/README.md says what is flagged.
import { parseArgs } from "node:util";
import { SetupError, script } from "../../../scripts/lib/programs.mjs";
import { caseOf, judge } from "./judge.mjs";

const USAGE = `Usage: node tests/performance/growth/run.mjs [flags] [NUMBER...]

Runs the queries with these numbers, and shows the plans and requests of what is flagged. By default, a whole series.

  --seed TEXT    the series (0)
  --count N      how many queries (1000)
  --spellings N  how many other spellings of each are compared with it (1)
  --unoptimised  run them with \`optimise: false\`
`;

function readFlags() {
  const [string, boolean] = [(value) => ({ type: "string", default: value }), { type: "boolean" }];
  const options = {
    seed: string("0"),
    count: string("1000"),
    spellings: string("1"),
    unoptimised: boolean,
    help: boolean,
  };
  try {
    return parseArgs({ allowPositionals: true, options });
  } catch (error) {
    throw new SetupError(`${error.message}\n\n${USAGE}`);
  }
}

const costText = ({ size, answer, cost: { rows, bytes, requests } }) =>
  `size ${size}: ${answer.length} answers, ${rows} rows, ${Math.round(bytes / 1000)} KB, ${requests} requests`;

function detailsOf(run) {
  const request = ({ at, startMs, bytes, query }) =>
    `  ${Math.round(startMs)} ms, ${at}, ${bytes} bytes: ${query.replace(/PREFIX \S+ \S+|\s+/g, " ").slice(0, 200)}`;
  return [`-- ${costText(run)}`, run.plan.text.trimEnd(), ...run.exchanges.map(request)].join("\n");
}

await script(async () => {
  const { values: settings, positionals: chosen } = readFlags();
  if (settings.help) return console.log(USAGE);
  const numbers = chosen.length > 0 ? chosen.map(Number) : [...Array(Number(settings.count)).keys()];
  const totals = {};
  const count = (name) => (totals[name] = (totals[name] ?? 0) + 1);
  for (const number of numbers) {
    const drawn = caseOf(settings.seed, number);
    const options = { optimise: !settings.unoptimised };
    const judged = judge(drawn, { spellings: Number(settings.spellings), options });
    const { faults, flags, size, rows } = await judged.catch((error) => ({ faults: [error.message], flags: [] }));
    if (faults.length + flags.length > 0) console.log(`== ${number} (${drawn.placement})\n${drawn.text}`);
    for (const fault of faults) console.log(`WRONG: ${fault}`);
    for (const { kind, measures, runs, text = "" } of flags) {
      console.log(`${kind}, in ${measures.join(" and ")}: ${runs.map(costText).join("; ")}\n${text}`);
      if (chosen.length > 0) console.log(runs.map(detailsOf).join("\n"));
      count(`flagged for ${kind}, ${drawn.placement}`);
    }
    if (flags.length > 0) count("flagged");
    count(faults.length > 0 ? "wrong" : `reached size ${size}`);
    if (rows === 0) count("with an empty answer");
  }
  console.log(`Of ${numbers.length} queries:`);
  for (const name of Object.keys(totals).sort()) console.log(`${String(totals[name]).padStart(6)} ${name}`);
  if (totals.wrong) throw new SetupError("Some answers are wrong.");
});
