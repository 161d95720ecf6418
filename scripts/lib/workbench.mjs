// Puts the built site inside the package, where `tributary serve` finds it.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { filesUnder, replaceFolder } from "./folders.mjs";
import { root } from "./paths.mjs";

/** @param {string} from @param {string} to */
const urlPath = (from, to) => relative(from, to).replaceAll(sep, "/");

/** The WebAssembly modules are in the package already, so the workbench only lists where. See serve/workbench.ts. */
export async function packWorkbench() {
  const [site, workbench] = [join(root, "www/dist"), join(root, "web/dist/workbench")];
  const modules = filesUnder(dirname(workbench)).filter(
    (file) => file.endsWith(".wasm") && !file.startsWith(workbench),
  );
  await replaceFolder(workbench, (folder) => {
    /** @type {Record<string, string>} */
    const shared = {};
    for (const file of filesUnder(site)) {
      const name = urlPath(site, file);
      const twin = name.endsWith(".wasm") && modules.find((module) => readFileSync(module).equals(readFileSync(file)));
      if (twin) shared[name] = urlPath(workbench, twin);
      else {
        mkdirSync(dirname(join(folder, name)), { recursive: true });
        copyFileSync(file, join(folder, name));
      }
    }
    writeFileSync(join(folder, "shared-files.json"), JSON.stringify(shared));
  });
}
