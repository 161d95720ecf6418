import { buildElement } from "./element.mjs";
import { ensureNpmDependencies } from "./npm-dependencies.mjs";
import { buildPackage } from "./package.mjs";
import { allOf, runTool, say } from "./programs.mjs";
import { buildWasm } from "./wasm.mjs";
import { packWorkbench } from "./workbench.mjs";

/** From a fresh clone to the library and the command line in web/dist. */
export async function buildLibrary() {
  await allOf([ensureNpmDependencies(), buildWasm()]);
  await buildPackage();
}

/** The same, and then the static site in www/dist, which the package also holds. */
export async function buildAll() {
  await buildLibrary();
  await buildElement();
  say("Building the site");
  await runTool("vite", ["build", "--config", "www/vite.config.ts", "--logLevel", "warn"]);
  await packWorkbench();
}
