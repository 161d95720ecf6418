// Suites run side by side, and may want to install the same thing.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { cache } from "./paths.mjs";

/** @param {string} file */
function take(file) {
  try {
    writeFileSync(file, String(process.pid), { flag: "wx" });
    return true;
  } catch (error) {
    if (/** @type {NodeJS.ErrnoException} */ (error).code !== "EEXIST") throw error;
  }
  try {
    process.kill(Number(readFileSync(file, "utf8")), 0);
  } catch (error) {
    // Its holder has died.
    if (/** @type {NodeJS.ErrnoException} */ (error).code === "ESRCH") rmSync(file, { force: true });
  }
  return false;
}

/**
 * Runs a task while no other process runs one of that name.
 * @param {string} name
 * @param {() => Promise<void>} task
 */
export async function alone(name, task) {
  const file = join(cache, `${name}.lock`);
  mkdirSync(cache, { recursive: true });
  while (!take(file)) await setTimeout(200);
  try {
    await task();
  } finally {
    rmSync(file, { force: true });
  }
}
