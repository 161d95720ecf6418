// Large packages that only tests and the benchmark use are installed in the cache folder, once.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { cache } from "../../scripts/lib/paths.mjs";
import { run, say } from "../../scripts/lib/programs.mjs";

/**
 * @param {string} name
 * @param {string[]} packages
 * @param {(folder: string) => Promise<unknown>} install
 */
async function installed(name, packages, install) {
  const folder = join(cache, `${name}-${createHash("sha256").update(packages.join()).digest("hex").slice(0, 8)}`);
  if (existsSync(folder)) return folder;
  say(`Installing ${packages.join(", ")} into ${folder}`);
  await mkdir(cache, { recursive: true });
  const scratch = await mkdtemp(`${folder}.`);
  await install(scratch);
  // Another test file may have got there first.
  await rename(scratch, folder).catch(() => rm(scratch, { recursive: true }));
  return folder;
}

/**
 * @param {string} name
 * @param {string[]} packages Each with its exact version.
 * @returns {Promise<string>} The folder that holds their node_modules.
 */
export const installedPackages = (name, packages) =>
  installed(name, packages, async (cwd) => {
    await writeFile(join(cwd, "package.json"), '{ "private": true }\n');
    const flags = ["--no-audit", "--no-fund", "--ignore-scripts", "--omit=optional", "--loglevel=error"];
    await run("npm", ["install", ...flags, ...packages], { cwd });
  });

/**
 * @param {string} python One that has pip.
 * @param {string} name
 * @param {string[]} packages Each with its exact version.
 * @returns {Promise<string>} The folder to put on Python's path.
 */
export const installedPythonPackages = (python, name, packages) =>
  installed(name, packages, (folder) =>
    run(python, ["-m", "pip", "install", "--quiet", "--target", folder, ...packages]),
  );
