// The second WebAssembly module, which is fetched when a query first evaluates a GeoSPARQL function here.
import { messageOf, TributaryError } from "../errors.js";
import { type GeometryExports, instantiate } from "./geometry-glue.js";
import { compileGeometryModule } from "./module.js";

let compiled: WebAssembly.Module | undefined;
let instance: Promise<GeometryExports> | undefined;

export async function loadGeometry(): Promise<WebAssembly.Module> {
  compiled ??= await compileGeometryModule();
  return compiled;
}

/** After a failure to load or a trap, the next call starts anew. */
export async function evaluateGeometry(...calls: Parameters<GeometryExports["evaluate"]>): Promise<Float64Array> {
  try {
    instance ??= loadGeometry().then((module) => instantiate(module, (exports) => exports));
    return (await instance).evaluate(...calls);
  } catch (cause) {
    instance = undefined;
    if (cause instanceof TributaryError) throw cause;
    const message = `geof:${calls[0]} stopped (${messageOf(cause)}): a geometry is too large, or is not valid.`;
    throw new TributaryError("internal-error", message, { cause });
  }
}
