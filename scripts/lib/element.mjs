// Builds <tributary-query> into web/dist/element, from www/src/element. The package must be built first.
import { copyFileSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { replaceFolder } from "./folders.mjs";
import { root } from "./paths.mjs";
import { say } from "./programs.mjs";

const FOLDER = join(root, "web/dist/element");
const SOURCES = join(root, "www/src");
const CREDITS = "third-party-data.txt";

const FILE_BESIDE_MODULE = /new URL\("(\.[^"]+\.(?:wasm|ts))", import\.meta\.url\)/g;

/**
 * Vite would copy each WebAssembly module, and name the worker in a way that a user's bundler cannot follow. This
 * hides those addresses from it, and then writes them in the form that browsers and bundlers both know.
 * @returns {import("vite").Plugin}
 */
const keepAddresses = () => ({
  name: "keep-addresses",
  enforce: "pre",
  transform: (code, id) =>
    code.replace(FILE_BESIDE_MODULE, (_, path) => {
      const file = path.endsWith(".ts") ? join(FOLDER, `${basename(path, ".ts")}.js`) : resolve(dirname(id), path);
      return `KEPT_ADDRESS(${JSON.stringify(`./${relative(FOLDER, file).replaceAll(sep, "/")}`.replace("./../", "../"))})`;
    }),
  generateBundle(_, bundle) {
    for (const chunk of Object.values(bundle)) {
      if (chunk.type !== "chunk") continue;
      chunk.code = chunk.code.replace(/KEPT_ADDRESS\(["`](.*?)["`]\)/g, 'new URL("$1", import.meta.url)');
    }
  },
});

export async function buildElement() {
  say("Building the custom element");
  // Only now, since the npm dependencies may not have been installed when this file was loaded.
  const { build } = await import("vite");
  await replaceFolder(FOLDER, async (outDir) => {
    await build({
      configFile: false,
      root: join(root, "www"),
      publicDir: false,
      logLevel: "warn",
      plugins: [keepAddresses()],
      build: {
        outDir,
        emptyOutDir: false,
        target: ["chrome123", "firefox128", "safari17.5"],
        license: { fileName: "third-party-licences.md" },
        lib: {
          entry: { index: join(SOURCES, "element/index.ts"), worker: join(SOURCES, "engine/worker.ts") },
          formats: ["es"],
        },
        rolldownOptions: { output: { minify: true } },
      },
    });
    copyFileSync(join(SOURCES, "element/public.d.ts"), join(outDir, "index.d.ts"));
    copyFileSync(join(root, "www/public", CREDITS), join(outDir, CREDITS));
  });
}
