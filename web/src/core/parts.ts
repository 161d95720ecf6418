// The parts of the engine that are fetched when they are first needed. See crate/base/src/parts.rs.
import { compile } from "./module.js";

// Bundlers recognise this exact form of URL, and copy the file.
const ADDRESSES = {
  cache: () => new URL("./tributary-cache.wasm", import.meta.url),
  describe: () => new URL("./tributary-describe.wasm", import.meta.url),
  diagnosis: () => new URL("./tributary-diagnosis.wasm", import.meta.url),
  digest: () => new URL("./tributary-digest.wasm", import.meta.url),
  documents: () => new URL("./tributary-documents.wasm", import.meta.url),
  editing: () => new URL("./tributary-editing.wasm", import.meta.url),
  functions: () => new URL("./tributary-functions.wasm", import.meta.url),
  local: () => new URL("./tributary-local.wasm", import.meta.url),
  paging: () => new URL("./tributary-paging.wasm", import.meta.url),
  regex: () => new URL("./tributary-regex.wasm", import.meta.url),
  rewrites: () => new URL("./tributary-rewrites.wasm", import.meta.url),
  sorting: () => new URL("./tributary-sorting.wasm", import.meta.url),
  sources: () => new URL("./tributary-sources.wasm", import.meta.url),
  waiting: () => new URL("./tributary-waiting.wasm", import.meta.url),
  writers: () => new URL("./tributary-writers.wasm", import.meta.url),
  xml: () => new URL("./tributary-xml.wasm", import.meta.url),
};

export type Part = keyof typeof ADDRESSES;
export const ALL_PARTS = Object.keys(ADDRESSES) as Part[];

/** Kept for the instance that follows one that has trapped. */
const compiled = new Map<Part, WebAssembly.Module>();

/** The parts that one instance has. */
export class Parts {
  readonly #main: WebAssembly.ModuleImports;
  /** Undefined once it is loaded. */
  readonly #loading = new Map<Part, Promise<void> | undefined>();

  constructor(main: object) {
    this.#main = main as WebAssembly.ModuleImports;
  }

  /** Undefined if there is nothing to wait for. After a failure, the next call tries again. */
  load(part: Part): Promise<void> | undefined {
    if (!this.#loading.has(part)) this.#loading.set(part, this.#link(part));
    return this.#loading.get(part);
  }

  async #link(part: Part): Promise<void> {
    try {
      const module = compiled.get(part) ?? (await compile(ADDRESSES[part](), `the engine's part "${part}"`));
      compiled.set(part, module);
      await WebAssembly.instantiate(module, { main: this.#main });
      this.#loading.set(part, undefined);
    } catch (error) {
      this.#loading.delete(part);
      throw error;
    }
  }
}
