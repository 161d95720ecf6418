// Builds the npm package in web/dist, from web/src and the modules in web/wasm.
import { chmodSync, copyFileSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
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

/**
 * Copies a library's modules into the package, in place of the module of its name that only passes it on.
 * Gives its notice, which its licence asks to travel with it.
 * @param {string} name
 * @param {string} folder
 */
function bundle(name, folder) {
  const library = join(root, "node_modules", name);
  const filter = (/** @type {string} */ path) => !/\.(cjs|d\.ts)$/.test(path);
  cpSync(join(library, "dist"), join(folder, name), { recursive: true, filter });
  writeFileSync(join(folder, `${name}.js`), `export * from "./${name}/index.js";\n`);
  rmSync(join(folder, `${name}.d.ts`));
  const { version, license } = JSON.parse(readFileSync(join(library, "package.json"), "utf8"));
  const text = readFileSync(join(library, "LICENSE"), "utf8").trim();
  return `The command line contains this library:\n\n${name} ${version}: ${license}\n\n${text}\n`;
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
    const notice = bundle("smol-toml", join(dist, "config"));
    writeFileSync(join(dist, NOTICES_FILE), `${readFileSync(join(wasm, NOTICES_FILE), "utf8")}\n${notice}`);
    chmodSync(join(dist, "cli/main.js"), 0o755);
  });
}
