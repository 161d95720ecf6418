// `npm test` runs every suite; `npm test -- rust cli` only those named: rust, wasm, or a folder of tests/.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { buildAll } from "./lib/build.mjs";
import { filesUnder } from "./lib/folders.mjs";
import { ensureNpmDependencies } from "./lib/npm-dependencies.mjs";
import { root, shared } from "./lib/paths.mjs";
import { run, script } from "./lib/programs.mjs";
import { ensureRust } from "./lib/rust.mjs";
import { runSteps } from "./lib/steps.mjs";
import { runWasmTests } from "./lib/wasm-tests.mjs";

process.env.TRIBUTARY_SHARED = shared;

/** @type {Promise<void> | undefined} */
let built;

/** @param {string[]} files */
async function runNodeTests(files) {
  built ??= buildAll();
  await built;
  await run(process.execPath, ["--test", "--test-reporter=spec", ...files], { stdio: "inherit" });
}

function runRustTests() {
  const hasCorpora = ["w3c", "real-queries"].every((name) => existsSync(join(shared, name)));
  const corpusTests = hasCorpora || process.env.CI ? ["--", "--include-ignored"] : [];
  return run("cargo", ["test", "--workspace", "--features", "tributary/http", ...corpusTests], { stdio: "inherit" });
}

const nodeSuites = readdirSync(join(root, "tests")).flatMap((folder) => {
  const files = filesUnder(join(root, "tests", folder)).filter((file) => file.endsWith(".test.mjs"));
  return files.length > 0 ? [[folder, () => runNodeTests(files)]] : [];
});

await script(async () => {
  await ensureNpmDependencies();
  await ensureRust();
  await runSteps({
    rust: runRustTests,
    wasm: runWasmTests,
    ...Object.fromEntries(nodeSuites),
  });
});
