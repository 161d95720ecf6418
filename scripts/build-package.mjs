// Builds the TypeScript into web/dist, around the module that is already in web/wasm.
import { buildPackage } from "./lib/package.mjs";
import { script } from "./lib/programs.mjs";

await script(buildPackage);
