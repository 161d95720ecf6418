import { createHash } from "node:crypto";
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
} from "node:fs";
import { dirname, join, relative } from "node:path";

/**
 * The files at or under a path, sorted.
 * @param {string} path
 * @returns {string[]}
 */
export function filesUnder(path) {
  if (!existsSync(path)) return [];
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .sort()
    .flatMap((name) => filesUnder(join(path, name)));
}

/**
 * A short digest of some settings and of files' names and contents.
 * @param {string[]} settings
 * @param {string} base The folder that names are taken from, so that every clone gives the same digest.
 * @param {string[]} files
 */
export function digest(settings, base, files) {
  const hash = createHash("sha256").update(JSON.stringify(settings));
  for (const file of files) hash.update(`\0${relative(base, file)}\0`).update(readFileSync(file));
  return hash.digest("hex").slice(0, 20);
}

/**
 * Makes `folder` match what `fill` writes to a scratch folder. Nothing changes if `fill` fails, and each file is
 * swapped in one step, so a program that is using the folder never finds a file missing or half written.
 * @param {string} folder
 * @param {(scratch: string) => unknown} fill
 */
export async function replaceFolder(folder, fill) {
  mkdirSync(dirname(folder), { recursive: true });
  const scratch = mkdtempSync(join(dirname(folder), ".staging-"));
  try {
    chmodSync(scratch, 0o755);
    await fill(scratch);
    if (!existsSync(folder)) return renameSync(scratch, folder);
    const stale = new Set(filesUnder(folder));
    for (const file of filesUnder(scratch)) {
      const destination = join(folder, relative(scratch, file));
      if (stale.delete(destination) && readFileSync(file).equals(readFileSync(destination))) continue;
      mkdirSync(dirname(destination), { recursive: true });
      renameSync(file, destination);
    }
    for (const file of stale) rmSync(file, { force: true });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
