// What a contender is asked to do, and how it keeps count. Also runs in the browser.
import { addRow, emptyFingerprint } from "../digest.mjs";

/**
 * @typedef {object} Job
 * @property {string} query
 * @property {string[]} variables
 * @property {string[]} sources
 * @property {boolean} [check] Whether to look at every term. Such a run is not timed.
 * @property {import("tributary-sparql").QueryOptions} [options]
 * @property {"batches" | "rows" | "slowly"} [read] How Tributary's result is read.
 * @property {string} [cachePath] The folder of a cache, for `cached.mjs`.
 * @property {boolean} [isInstant] Whether `cached.mjs` answers a request that it has seen from memory.
 * @property {Record<string, { requests: { url: string, query: string }[], after: string[] }>} [steps] The floor's requests.
 *
 * @typedef {object} Outcome
 * @property {number} ms
 * @property {number} [firstRowMs]
 * @property {import("../digest.mjs").Fingerprint} [fingerprint] Unless the job is a check, only its `rows` is set.
 * @property {number} [peakBytes] The most memory that the process has held.
 * @property {number} [wasmBytes]
 * @property {string[]} [sentAgain] The requests that repeated an earlier one.
 * @property {import("tributary-sparql").Report} [report]
 */

/** Starts the clock. */
export function startTally() {
  const start = performance.now();
  const fingerprint = emptyFingerprint();
  /** @type {number | undefined} */
  let firstRowMs;
  return {
    /** @param {number} rows */
    count(rows) {
      firstRowMs ??= performance.now() - start;
      fingerprint.rows += rows;
    },
    /** @param {(string | undefined)[]} cells */
    check: (cells) => addRow(fingerprint, cells),
    /** @returns {Outcome} */
    finish: () => ({ ms: performance.now() - start, firstRowMs, fingerprint }),
  };
}
