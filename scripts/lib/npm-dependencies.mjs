import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./paths.mjs";
import { onlyOnce, run, say } from "./programs.mjs";

/** @param {string} path */
const readJson = (path) => JSON.parse(readFileSync(join(root, path), "utf8"));

function isUpToDate() {
  /** @type {Record<string, { version: string, optional?: boolean }>} */
  const locked = readJson("package-lock.json").packages;
  return Object.entries(locked).every(([folder, { version, optional }]) => {
    if (folder === "") return true;
    const manifest = join(folder, "package.json");
    return existsSync(join(root, manifest)) ? readJson(manifest).version === version : optional;
  });
}

/** Installs what the lock file lists, if any of it is missing or at another version. */
export const ensureNpmDependencies = onlyOnce(async () => {
  if (isUpToDate()) return;
  say("Installing the npm dependencies");
  // No dependency needs an install script, and our own `prepare` would come back here.
  // The last two flags undo what `npm pack --dry-run` and `npm install --global` pass down.
  await run("npm", ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--dry-run=false", "--global=false"], {
    yields: true,
  });
});
