// What the core calls back. Each callback first waits a turn, so the caller's code never runs inside the core,
// and is free to abort the query, ask for its progress or start another.
import { invalidOption, TributaryError } from "../errors.js";
import type { Options } from "../generated/core.js";
import {
  type AllowFunction,
  type ExtensionFunction,
  headerFunctionsOf,
  type QueryOptions,
  toCoreOptions,
} from "../options.js";
import { callEach } from "./functions.js";
import { withGatheredBody } from "./gather.js";
import { evaluateGeometry } from "./geometry.js";
import type { Host } from "./glue.js";
import type { Memory } from "./memory.js";
import type { Parts } from "./parts.js";
import { NODE_PATIENCE_MS, patientFetch } from "./patient-fetch.js";

const headerFunctions = () => import("./header-functions.js");

/** Does as `toCoreOptions`, for a run that may send requests. */
export async function toRunOptions(query: string, options: QueryOptions, memory: Memory): Promise<Options> {
  const coreOptions = toCoreOptions(query, options);
  if (headerFunctionsOf(options).length > 0) await (await headerFunctions()).identify(coreOptions, options, memory);
  return coreOptions;
}

/** `fail` ends the query with what one of the caller's callbacks threw. */
export function createHost(options: QueryOptions, fail: (error: unknown) => void, parts?: Parts): Host {
  const { onEvent, allow, functions } = options;
  const later = <T>(callback: () => T | Promise<T>) => Promise.resolve().then(callback);
  // A faulty setting is no fault of the endpoint, so it is neither tried again nor forgiven.
  const failIfInvalid = (error: unknown) => {
    if (error instanceof TributaryError && error.code === "invalid-option") fail(error);
    throw error;
  };
  const plain: typeof fetch = (...request) => fetchFor(options)(...request);
  const hasFunctions = headerFunctionsOf(options).length > 0;
  const sender = hasFunctions
    ? headerFunctions().then((code) => code.withHeaderFunctions(plain, options))
    : Promise.resolve(plain);
  const host: Host = {
    fetch: (...request) => sender.then((send) => send(...request)).then(withGatheredBody, failIfInvalid),
  };
  const rethrow = (error: unknown) => {
    fail(error);
    throw error;
  };
  host.geometry = (...calls) => evaluateGeometry(...calls).catch(rethrow);
  if (functions) {
    const byIri = new Map(Object.entries(functions));
    host.call = (iri, calls) => later(() => callEach(iri, byIri.get(iri) as ExtensionFunction, calls)).catch(rethrow);
  }
  host.loadPart = (part) =>
    parts?.load(part)?.catch((error) => {
      fail(error);
      throw error;
    });
  if (onEvent) host.onEvent = (event) => void later(() => onEvent(event)).catch(fail);
  if (allow != null) {
    const decide = toAllowFunction(allow);
    const refuse = (error: unknown) => {
      fail(error);
      return false;
    };
    host.allow = (endpoint, isPrivate) => later(() => decide(endpoint, { isPrivate })).then(Boolean, refuse);
  }
  return host;
}

/** The caller's own `fetch` is left as it is, since it may have a dispatcher of its own. */
function fetchFor({ fetch: ownFetch, endpoints }: QueryOptions): typeof fetch {
  if (ownFetch && ownFetch !== globalThis.fetch) return ownFetch;
  const waitsLong = Object.values(endpoints ?? {}).some(({ timeoutMs }) => (timeoutMs ?? 0) >= NODE_PATIENCE_MS);
  return waitsLong ? patientFetch : fetch;
}

function toAllowFunction(allow: NonNullable<QueryOptions["allow"]>): AllowFunction {
  if (typeof allow === "function") return allow;
  if (typeof allow === "boolean") return () => allow;
  const allowed = new Set(
    allow.map((entry) => {
      // The core names an endpoint without its password.
      if (URL.canParse(entry)) return Object.assign(new URL(entry), { password: "" }).href;
      throw invalidOption(`"${entry}" in the option "allow" is not an endpoint IRI or an origin.`);
    }),
  );
  return (endpoint) => {
    if (!URL.canParse(endpoint)) return false;
    const { href, origin } = new URL(endpoint);
    return allowed.has(href) || allowed.has(`${origin}/`);
  };
}
