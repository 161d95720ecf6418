// The W3C suites and the real queries are other people's work, so they are read in place, never committed.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { shared } from "../../scripts/lib/paths.mjs";

/**
 * Where a corpus is. `skip` is the notice to give when it is absent; in CI that is a failure.
 * @param {"w3c" | "real-queries"} name
 */
export function corpus(name) {
  const folder = join(shared, name);
  if (existsSync(folder)) return { folder, skip: /** @type {const} */ (false) };
  const notice = `${folder} is missing: set TRIBUTARY_SHARED to the folder that holds ${name}/`;
  if (process.env.CI) throw new Error(notice);
  return { folder, skip: notice };
}

/**
 * @param {"queries" | "wikidata"} [name] The SIB's queries, or those from Wikidata's pages.
 * @returns {{ skip: string | false, queries: { id: string, endpoint: string, query: string }[] }}
 */
export function realQueries(name = "queries") {
  const { folder, skip } = corpus("real-queries");
  const lines = skip
    ? []
    : readFileSync(join(folder, `${name}.jsonl`), "utf8")
        .trim()
        .split("\n");
  return { skip, queries: lines.map((line) => JSON.parse(line)) };
}
