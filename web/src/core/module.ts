import { messageOf, TributaryError } from "../errors.js";

// Bundlers recognise this exact form of URL, and copy the file.
export const compileModule = () => compile(new URL("./tributary.wasm", import.meta.url), "the engine");
export const compileGeometryModule = () =>
  compile(new URL("./geometry.wasm", import.meta.url), "the geometry functions");

/** Fetches and compiles a WebAssembly module that ships beside this file. */
export async function compile(url: URL, what: string): Promise<WebAssembly.Module> {
  // Before version 8, Vite's development server moves this code to its cache and leaves the file behind.
  if (url.pathname.includes("/node_modules/.vite/deps/")) {
    url.pathname = url.pathname.replace(".vite/deps/", "tributary-sparql/web/dist/core/");
  }
  try {
    return await (url.protocol === "file:" && globalThis.process?.versions?.node ? fromDisk(url) : fromNetwork(url));
  } catch (cause) {
    throw new TributaryError("load-failed", `Cannot load ${what} from ${url}: ${messageOf(cause)}`, { cause });
  }
}

async function fromDisk(url: URL): Promise<WebAssembly.Module> {
  // Named through a variable, so that a bundler for browsers does not look for it.
  const name = "node:fs/promises";
  const fs: typeof import("node:fs/promises") = await import(/* webpackIgnore: true */ /* @vite-ignore */ name);
  return WebAssembly.compile((await fs.readFile(url)) as BufferSource);
}

async function fromNetwork(url: URL): Promise<WebAssembly.Module> {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  // Compiling during the download needs the right media type, which not every static server sends.
  return response.headers.get("content-type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}
