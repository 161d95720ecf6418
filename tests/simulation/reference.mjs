// A case's right answer and its floor. They do not depend on the planner, so they are kept between runs.
import { existsSync, readdirSync } from "node:fs";
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { cache } from "../../scripts/lib/paths.mjs";
import { versionOf } from "../bench/cache.mjs";
import { expectedOf, runFloor } from "./simulate.mjs";

/** @param {string} folder Relative to tests/bench. */
const modulesIn = (folder) =>
  readdirSync(new URL(`../bench/${folder}`, import.meta.url))
    .filter((file) => file.endsWith(".mjs") && !file.endsWith(".test.mjs"))
    .map((file) => `${folder}/${file}`);

const FOLDER = join(
  cache,
  "simulation",
  versionOf(
    ...["datasets", "digest", "gate", "profiles", "queries", "reference"].map((name) => `${name}.mjs`),
    ...modulesIn("shapes"),
    ...modulesIn("../simulation"),
    "../../node_modules/oxigraph/package.json",
  ),
);

/**
 * @template T
 * @param {string} name
 * @param {() => Promise<T>} make
 * @returns {Promise<T>}
 */
async function kept(name, make) {
  const file = join(FOLDER, `${name}.json`);
  if (!existsSync(file)) {
    const text = JSON.stringify(await make());
    await mkdir(dirname(file), { recursive: true });
    await writeFile(`${file}.${process.pid}`, text);
    await rename(`${file}.${process.pid}`, file);
  }
  return JSON.parse(await readFile(file, "utf8"));
}

/** @param {import("./cases.mjs").Case} each */
export const answerTo = (each) => kept(`${each.id}.answer`, () => expectedOf(each));

/** @param {import("./cases.mjs").Case} each */
export const floorOf = (each) => kept(`${each.id}.floor`, async () => runFloor(each, await answerTo(each)));
