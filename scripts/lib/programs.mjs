// Finding and running other programs. Progress goes to standard error, so that `npm pack --json` stays readable.
import { spawn, spawnSync } from "node:child_process";
import { accessSync, constants, statSync } from "node:fs";
import { constants as os, setPriority } from "node:os";
import { delimiter, join } from "node:path";
import { root } from "./paths.mjs";

/** A failure whose message is all that the person needs: it is shown without a stack. */
export class SetupError extends Error {}

/** @param {string} message */
export function say(message) {
  process.stderr.write(`» ${message}\n`);
}

export const isRoot = process.getuid?.() === 0;

/** @param {string} path */
function isExecutable(path) {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/**
 * The path of the first of these programs that is on PATH.
 * @param {...string} names
 */
export function which(...names) {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  const suffix = process.platform === "win32" ? ".exe" : "";
  return names.flatMap((name) => folders.map((folder) => join(folder, name + suffix))).find(isExecutable);
}

/**
 * What a program prints, or undefined if it is missing or fails.
 * @param {string} program
 * @param {string[]} args
 * @param {NodeJS.ProcessEnv} [env]
 */
export function outputOf(program, args, env = process.env) {
  const { status, stdout } = spawnSync(program, args, { cwd: root, env, encoding: "utf8", maxBuffer: 2 ** 26 });
  return status === 0 ? stdout.trim() : undefined;
}

/** @type {Set<import("node:child_process").ChildProcess>} */
const running = new Set();

/** Without this, ending a script would leave its compiler or server running. */
function endRunning() {
  for (const child of running) child.kill();
}

/**
 * Runs a program, and throws if it fails. Unless `options.stdio` says otherwise, its output is shown only then, or
 * with `showsOutput` in one piece when it ends. With `yields` it runs on what time other programs leave.
 * @param {string} program
 * @param {string[]} args
 * @param {import("node:child_process").SpawnOptions & { showsOutput?: boolean, yields?: boolean }} [options]
 * @returns {Promise<void>}
 */
export function run(program, args, { showsOutput = false, yields = false, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, { cwd: root, stdio: ["ignore", "pipe", "pipe"], ...options });
    if (yields && child.pid) setPriority(child.pid, os.priority.PRIORITY_LOW);
    /** @type {Buffer[]} */
    const output = [];
    for (const stream of [child.stdout, child.stderr]) stream?.on("data", (piece) => output.push(piece));
    if (running.size === 0) process.on("SIGTERM", endRunning);
    running.add(child);
    child.on("error", (error) => reject(new SetupError(`Cannot run ${program}: ${error.message}`)));
    child.on("close", (status, signal) => {
      running.delete(child);
      if (running.size === 0) process.off("SIGTERM", endRunning);
      if (showsOutput || status !== 0) (showsOutput ? process.stdout : process.stderr).write(Buffer.concat(output));
      if (status === 0) return resolve();
      reject(new SetupError(`${[program, ...args].join(" ")} ended with ${signal ?? `status ${status}`}`));
    });
  });
}

/**
 * Runs a program that an npm dependency provides.
 * @param {string} name
 * @param {string[]} args
 * @param {import("node:child_process").SpawnOptions} [options]
 */
export function runTool(name, args, options) {
  return run(process.execPath, [join(root, "node_modules/.bin", name), ...args], options);
}

/**
 * As `Promise.all`, but a failure waits for the rest, so that no program outlives the script.
 * @template {readonly unknown[] | []} Tasks
 * @param {Tasks} tasks
 */
export async function allOf(tasks) {
  await Promise.allSettled(tasks);
  return Promise.all(tasks);
}

/**
 * Gives a function that runs the task at its first call, and lets later calls wait for that run.
 * @template Result
 * @param {() => Promise<Result>} task
 */
export function onlyOnce(task) {
  /** @type {Promise<Result> | undefined} */
  let result;
  return () => {
    result ??= task();
    return result;
  };
}

/**
 * The body of a script.
 * @param {() => Promise<unknown>} task
 */
export async function script(task) {
  try {
    await task();
  } catch (error) {
    if (!(error instanceof SetupError)) throw error;
    process.stderr.write(`\n${error.message}\n`);
    process.exitCode = 1;
  }
}
