import { parseArgs } from "node:util";
import { SetupError } from "../../scripts/lib/programs.mjs";
import { CONTENDERS, FORCED } from "./contenders.mjs";
import { EXTRAS } from "./extras.mjs";
import { QUERIES } from "./queries.mjs";

const queryNames = QUERIES.map(({ name }) => name);
const contenderNames = CONTENDERS.map(({ name }) => name);

export const USAGE = `Usage: npm run bench -- [flags]

  -q, --queries LIST     ${queryNames.join(",")}; B or Q for a group; none
  -c, --contenders LIST  ${contenderNames.join(",")}; forced or peers for a group
  -x, --extras LIST      ${Object.keys(EXTRAS).join(",")}; none (default: all, unless -q or -c is given)
  -r, --repeats N        timed runs of each, of which the median counts (default 11)
  -t, --time-limit S     stop a run after this many seconds (default 30)
      --patient          let a run go on to the time limit even when it has settled its target
  -w, --waterfall        draw the plan and the requests of Tributary's runs
      --sent             the same, with the start of each query sent
      --json FILE        save every figure
      --write            put the figures in docs/benchmarks.md
`;

/**
 * @param {string | undefined} list
 * @param {string[]} names
 * @param {Record<string, readonly string[]>} groups
 */
function pick(list, names, groups) {
  const picked = list?.split(",").flatMap((name) => groups[name] ?? [name]) ?? names;
  const unknown = picked.find((name) => !names.includes(name));
  if (unknown !== undefined) throw new SetupError(`There is no "${unknown}".\n\n${USAGE}`);
  return picked;
}

/** @param {string} flag @param {string} text */
function positive(flag, text) {
  if (!(Number(text) > 0)) throw new SetupError(`--${flag} takes a positive number, not "${text}".`);
  return Number(text);
}

function parse() {
  try {
    return parseArgs({
      options: {
        queries: { type: "string", short: "q" },
        contenders: { type: "string", short: "c" },
        extras: { type: "string", short: "x" },
        repeats: { type: "string", short: "r", default: "11" },
        "time-limit": { type: "string", short: "t", default: "30" },
        patient: { type: "boolean" },
        waterfall: { type: "boolean", short: "w" },
        sent: { type: "boolean" },
        json: { type: "string" },
        write: { type: "boolean" },
        help: { type: "boolean", short: "h" },
      },
    }).values;
  } catch (error) {
    throw new SetupError(`${/** @type {Error} */ (error).message}\n\n${USAGE}`);
  }
}

export function readFlags() {
  const flags = parse();
  /** @param {string} letter */
  const group = (letter) => queryNames.filter((name) => name.startsWith(letter));
  const queries = pick(flags.queries, queryNames, { B: group("B"), Q: group("Q"), none: [] });
  const contenders = pick(flags.contenders, contenderNames, { forced: FORCED, peers: ["pyoxigraph", "comunica"] });
  const extras = flags.extras ?? (flags.queries || flags.contenders ? "none" : undefined);
  return {
    ...flags,
    queries: QUERIES.filter(({ name }) => queries.includes(name)),
    contenders: CONTENDERS.filter(({ name }) => contenders.includes(name)),
    extras: pick(extras, Object.keys(EXTRAS), { none: [] }),
    repeats: positive("repeats", flags.repeats),
    limitMs: positive("time-limit", flags["time-limit"]) * 1000,
  };
}
