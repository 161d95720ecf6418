// Runs queries through the built package.
import { execute } from "tributary-sparql";
import { PREFIXES, turtle } from "./example-data.mjs";
import { shortRow } from "./rows.mjs";

export { assertIncomplete, assertSameBag, assertWhole, shortRow } from "./rows.mjs";
export { FORCED_STRATEGIES, STRATEGIES } from "./strategies.mjs";

/** `execute`, or a federator's, with the prefixes declared and with `local` as the local data. */
export function start(query, { local, federator = { execute }, ...options } = {}) {
  const data = local === undefined ? {} : { data: [{ text: turtle(local), format: "application/trig" }] };
  return federator.execute(PREFIXES + query, { ...data, ...options });
}

/** Runs a query to its end. */
export async function run(query, options) {
  const result = await start(query, options);
  const solutions = result.type === "boolean" ? [] : await result.toArray();
  return { solutions, rows: solutions.map(shortRow), boolean: result.boolean, report: await result.report };
}
