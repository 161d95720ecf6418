import { parseArgs } from "node:util";
import { SetupError } from "../../../scripts/lib/programs.mjs";
import { FORCED, PAPERS_CONTENDERS } from "./contenders.mjs";
import { EXTRAS } from "./extras.mjs";
import { EVERYDAY, PAPERS, USUAL_EVERYDAY } from "./workloads.mjs";

const PARTS = /** @type {const} */ (["simulated", "everyday", "papers", "resources", "cache", "serve"]);
/** @param {{ name: string }[]} list */
const namesOf = (list) => list.map(({ name }) => name);
const [everyday, papers, contenderNames] = [namesOf(EVERYDAY), namesOf(PAPERS), namesOf(PAPERS_CONTENDERS)];

export const USAGE = `Usage: npm run bench -- [flags]

Parts (default: all, or those that -q, -c and -x speak of)
      --simulated [NAME...]  on the simulated network; only the cases with a NAME in their own
      --everyday             the everyday shapes, on real servers
      --papers               the papers' shapes, on real servers
      --resources            memory, growth, download size and the analysis; local queries with --full or -x local
      --cache                warm runs, edits and memory with a cache; with -q, only those warm runs
      --serve                fifty clients at once against \`tributary serve\`

  -q, --queries LIST     ${[...papers, ...everyday].join(",")}; B or Q for a group
  -c, --contenders LIST  ${contenderNames.join(",")}; forced or peers for a group
      --skip LIST        contenders to leave out
  -x, --extras LIST      ${Object.keys(EXTRAS).join(",")}
      --full             every query, contender and check, and all the repeats: over an hour
  -r, --repeats N        most timed runs of each, of which the median counts (default 11)
  -t, --time-limit S     stop a run after this many seconds (default 30)
      --patient          let a run go on to the time limit even when it has settled its target
  -w, --waterfall        draw the plan and the requests of Tributary's runs
      --sent             the same, with the start of each query sent
      --json FILE        save every figure
      --write            put the verdicts of the parts that ran in docs/reference/benchmarks.md, and redraw its chart
`;

/**
 * @param {string | undefined} list
 * @param {string[]} names
 * @param {Record<string, readonly string[]>} [groups]
 */
function pick(list, names, groups = {}) {
  const picked = list?.split(",").flatMap((name) => groups[name] ?? [name]);
  const unknown = picked?.find((name) => !names.includes(name));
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
      allowPositionals: process.argv.includes("--simulated"),
      options: {
        simulated: { type: "boolean" },
        everyday: { type: "boolean" },
        papers: { type: "boolean" },
        resources: { type: "boolean" },
        cache: { type: "boolean" },
        serve: { type: "boolean" },
        queries: { type: "string", short: "q" },
        contenders: { type: "string", short: "c" },
        skip: { type: "string" },
        extras: { type: "string", short: "x" },
        full: { type: "boolean" },
        repeats: { type: "string", short: "r", default: "11" },
        "time-limit": { type: "string", short: "t", default: "30" },
        patient: { type: "boolean" },
        waterfall: { type: "boolean", short: "w" },
        sent: { type: "boolean" },
        json: { type: "string" },
        write: { type: "boolean" },
        help: { type: "boolean", short: "h" },
      },
    });
  } catch (error) {
    throw new SetupError(`${/** @type {Error} */ (error).message}\n\n${USAGE}`);
  }
}

/** @param {ReturnType<typeof parse>["values"]} flags */
function partsOf(flags) {
  const named = PARTS.filter((part) => flags[part] || (part === "resources" && flags.extras));
  const isNarrowed = (flags.queries || flags.contenders) && !flags.everyday && !flags.papers && !flags.cache;
  if (isNarrowed) return PARTS.filter((part) => named.includes(part) || part === "everyday" || part === "papers");
  return named.length > 0 ? named : PARTS;
}

export function readFlags() {
  const { values: flags, positionals } = parse();
  /** @param {string} letter */
  const group = (letter) => papers.filter((name) => name.startsWith(letter));
  const groups = { forced: FORCED, peers: ["pyoxigraph", "comunica"] };
  const usualExtras = Object.keys(EXTRAS).filter((name) => flags.full || !["trips", "local"].includes(name));
  return {
    ...flags,
    parts: partsOf(flags),
    isNarrowed: Boolean(flags.queries),
    cases: positionals,
    queries: pick(flags.queries, [...papers, ...everyday], { B: group("B"), Q: group("Q") }) ?? [
      ...papers,
      ...(flags.full ? everyday : USUAL_EVERYDAY),
    ],
    contenders: pick(flags.contenders, contenderNames, groups),
    skip: pick(flags.skip, contenderNames, groups) ?? [],
    extras: pick(flags.extras, Object.keys(EXTRAS)) ?? usualExtras,
    repeats: positive("repeats", flags.repeats),
    limitMs: positive("time-limit", flags["time-limit"]) * 1000,
  };
}
