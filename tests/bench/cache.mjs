// Loaded stores, right answers and floor plans are kept between runs, keyed by the code that made them.
import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { cache } from "../../scripts/lib/paths.mjs";
import { say } from "../../scripts/lib/programs.mjs";
import { loadOxigraph, OXIGRAPH_VERSION } from "../support/oxigraph-server.mjs";
import { BASE, DATASETS } from "./datasets.mjs";
import { floorPlansOf } from "./floor-plans.mjs";
import { downloadParts, expectedOf } from "./reference.mjs";

/** @param {string[]} files */
export function versionOf(...files) {
  const hash = createHash("sha256").update(OXIGRAPH_VERSION);
  for (const file of files) hash.update(readFileSync(new URL(file, import.meta.url)));
  return hash.digest("hex").slice(0, 12);
}

const STORES = join(cache, "bench", versionOf("datasets.mjs"));
const ANSWERS = join(STORES, `answers-${versionOf("queries.mjs", "digest.mjs", "reference.mjs", "floor-plans.mjs")}`);

/**
 * @param {string} folder
 * @param {Iterable<string>} lines
 */
export async function loadStore(folder, lines) {
  const [file, unfinished] = [`${folder}.ttl`, `${folder}.loading`];
  await rm(unfinished, { recursive: true, force: true });
  await writeFile(file, `BASE <${BASE}>\n${[...lines].join("\n")}\n`);
  await loadOxigraph(unfinished, file);
  await rename(unfinished, folder);
  await rm(file);
}

/**
 * The folder of a dataset's store.
 * @param {string} name
 */
export async function storeOf(name) {
  const folder = join(STORES, name);
  const generate = DATASETS[name];
  if (!generate) throw new Error(`There is no dataset ${name}`);
  if (!existsSync(folder)) {
    say(`Generating and loading ${name}`);
    await mkdir(STORES, { recursive: true });
    await loadStore(folder, generate());
  }
  return folder;
}

/**
 * @param {import("./queries.mjs").Query} query
 * @param {Record<string, string>} urls
 * @returns {Promise<{ expected: import("./reference.mjs").Expected, floorPlans: import("./floor-plans.mjs").FloorPlan[] }>}
 */
export async function referenceOf(query, urls) {
  const file = join(ANSWERS, `${query.name}.json`);
  if (!existsSync(file)) {
    say(`Working out the answer to ${query.name}`);
    const tables = await downloadParts(query, urls);
    const reference = { expected: expectedOf(query, tables), floorPlans: floorPlansOf(query, tables) };
    await mkdir(ANSWERS, { recursive: true });
    await writeFile(`${file}.part`, JSON.stringify(reference));
    await rename(`${file}.part`, file);
  }
  return JSON.parse(await readFile(file, "utf8"));
}
