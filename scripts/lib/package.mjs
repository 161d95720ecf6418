// Builds the npm package in web/dist, from web/src and the modules in web/wasm.
import { chmodSync, copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { replaceFolder } from "./folders.mjs";
import { NOTICES_FILE } from "./notices.mjs";
import { ensureNpmDependencies } from "./npm-dependencies.mjs";
import { root } from "./paths.mjs";
import { runTool, SetupError, say } from "./programs.mjs";

/**
 * wasm-bindgen's glue holds one instance for good. Inside a function it holds one per call, so that an instance that
 * has trapped can be replaced. See web/src/core/glue.d.ts.
 * @param {string} glue
 */
function asFactory(glue) {
  const exported = /^export (?=(?:class|function) (\w+))/gm;
  const names = Array.from(glue.matchAll(exported), (match) => match[1]);
  /** @type {[RegExp, string][]} */
  const edits = [
    [exported, ""],
    [/^export \{ initSync, __wbg_init as default \};?$/m, ""],
    [/\bwasm = instance\.exports;/, "wasm = guard(instance.exports);"],
  ];
  const body = edits.reduce((text, [pattern, replacement]) => {
    if (text.search(pattern) < 0) throw new SetupError(`wasm-bindgen's output has changed: ${pattern} is not in it.`);
    return text.replace(pattern, replacement);
  }, glue);
  return `export async function instantiate(compiled, guard, { setTimeout, clearTimeout } = {}) {
${body}
await __wbg_init({ module_or_path: compiled });
return { ${names.join(", ")} };
}
`;
}

export async function buildPackage() {
  const wasm = join(root, "web/wasm");
  if (!existsSync(wasm)) throw new SetupError("web/wasm is missing. Run `node scripts/build-wasm.mjs` first.");
  await ensureNpmDependencies();
  say("Building the package");
  await replaceFolder(join(root, "web/dist"), async (dist) => {
    await runTool("tsc", ["--project", "web", "--outDir", dist]);
    for (const [name, glue] of Object.entries({ tributary: "glue", geometry: "geometry-glue" })) {
      writeFileSync(join(dist, `core/${glue}.js`), asFactory(readFileSync(join(wasm, `${name}.js`), "utf8")));
      copyFileSync(join(root, `web/src/core/${glue}.d.ts`), join(dist, `core/${glue}.d.ts`));
    }
    for (const file of readdirSync(wasm).filter((name) => name.endsWith(".wasm"))) {
      copyFileSync(join(wasm, file), join(dist, "core", file));
    }
    copyFileSync(join(wasm, NOTICES_FILE), join(dist, NOTICES_FILE));
    chmodSync(join(dist, "cli/main.js"), 0o755);
  });
}
