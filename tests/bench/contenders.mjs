// Who runs each query, in the order of running.
import * as sessions from "./sessions.mjs";

/**
 * @typedef {object} Contender
 * @property {string} name
 * @property {() => Promise<import("./sessions.mjs").Session>} open
 * @property {Pick<import("./workers/job.mjs").Job, "options" | "read">} [job]
 * @property {boolean} [isPeer]
 * @property {boolean} [withoutService] Runs the query without its SERVICE clauses, over a list of sources.
 * @property {{ times: number, of: string, atLeastMs: number }} [patience] A run that is this many times
 *   slower than another contender has settled its target, and is stopped before the time limit.
 */

export const FORCED = /** @type {const} */ (["values", "filter", "union", "nested", "symhash", "symhashp"]);

/** @type {Contender} */
export const AUTO = { name: "auto", open: sessions.tributary };

/** @type {Contender} */
export const SOURCES = { name: "sources", open: sessions.tributary, withoutService: true };

/** @type {Contender[]} */
export const CONTENDERS = [
  { name: "floor", open: sessions.floor },
  AUTO,
  { name: "rows", open: sessions.tributary, job: { read: "rows" } },
  { name: "chromium", open: sessions.chromium },
  SOURCES,
  { name: "sources-rows", open: sessions.tributary, withoutService: true, job: { read: "rows" } },
  {
    name: "unoptimised",
    open: sessions.tributary,
    job: { options: { optimise: false } },
    patience: { times: 8, of: "auto", atLeastMs: 3000 },
  },
  ...FORCED.map((strategy) => ({
    name: strategy,
    open: sessions.tributary,
    job: { options: { strategy } },
    patience: { times: 1.5, of: "auto", atLeastMs: 1000 },
  })),
  { name: "pyoxigraph", open: sessions.pyoxigraph, isPeer: true },
  { name: "comunica", open: sessions.comunica, isPeer: true },
  { name: "comunica-sources", open: sessions.comunica, isPeer: true, withoutService: true },
];
