import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const root = resolve(fileURLToPath(new URL("../..", import.meta.url)));

/** Tools and build products that every clone can reuse. */
export const cache = resolve(
  process.env.TRIBUTARY_CACHE || join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "tributary"),
);

/** The folder that holds the W3C suites and the real queries. */
export const shared = resolve(process.env.TRIBUTARY_SHARED || join(root, "../shared"));
