import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import { root } from "../../../scripts/lib/paths.mjs";

export const MAIN = join(root, "web/dist/cli/main.js");

/** A folder with these files in it, which is removed when the test `t` ends. */
export function folderWith(t, files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "tributary-test-"));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function start(args, { input = "", cwd, env } = {}) {
  const child = spawn(process.execPath, [MAIN, ...args], { cwd, env: { ...process.env, ...env } });
  // It may end without reading its input.
  child.stdin.on("error", () => {}).end(input);
  return child;
}

export async function outcomeOf(child) {
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  return { status, stdout, stderr };
}

export const tributary = (args, options) => outcomeOf(start(args, options));
