// npm runs this before it packs or publishes, and when the package is installed from git.
import { resolve, sep } from "node:path";
import { buildAll } from "./lib/build.mjs";
import { root } from "./lib/paths.mjs";
import { script } from "./lib/programs.mjs";

// It also runs after `npm install` in a checkout, which should not set off a build of the Rust toolchain.
const { npm_command: command, INIT_CWD: startedIn = "" } = process.env;
const isPlainInstall = ["install", "ci"].includes(command ?? "") && (resolve(startedIn) + sep).startsWith(root + sep);
// npm 10 runs it for `npm pack --ignore-scripts` too.
const isDeclined = command === "pack" && process.env.npm_config_ignore_scripts === "true";
if (!isPlainInstall && !isDeclined) await script(buildAll);
