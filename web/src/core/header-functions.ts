// Headers that a function gives for each request. The core is given one header that stands for them. So it decides, as
// for any header, which requests carry them, and whose profiles and replies may be shared.
import { abortError, kindOf, messageOf, TributaryError } from "../errors.js";
import type { Options } from "../generated/core.js";
import { type HeadersFunction, headerFunctionsOf, type QueryOptions, STAND_IN } from "../options.js";
import type { Memory } from "./memory.js";

type Header = [name: string, value: string];

const NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const VALUE = /^[\t\x20-\x7e\xa0-\xff]*$/;

async function call(iri: string, give: HeadersFunction, isRetry: boolean): Promise<Header[]> {
  const failure = (what: string, cause?: unknown) =>
    new TributaryError("invalid-option", `The headers function for ${iri} ${what}`, { cause });
  let given: unknown;
  try {
    given = await give({ isRetry });
  } catch (cause) {
    throw failure(`failed: ${messageOf(cause)}`, cause);
  }
  if (typeof given !== "object" || given === null || Array.isArray(given)) {
    throw failure(`must give an object or Headers, not ${kindOf(given)}.`);
  }
  const headers = Symbol.iterator in given ? [...(given as Iterable<Header>)] : Object.entries(given);
  for (const [name, value] of headers) {
    // Neither is quoted while it may be a misplaced secret.
    if (!NAME.test(name)) throw failure("gave a header whose name has a character that HTTP does not allow.");
    if (typeof value !== "string") throw failure(`gave the header "${name}" ${kindOf(value)} for its value.`);
    if (!VALUE.test(value)) throw failure(`gave the header "${name}" a character that HTTP does not allow.`);
  }
  return headers.map(([name, value]) => [name.toLowerCase(), value]);
}

/** As a header's value. */
const encode = (value: unknown) => encodeURIComponent(JSON.stringify(value));

/** Sets each stand-in, so that it is the same for two runs only if they start with the same headers. */
export async function identify(coreOptions: Options, options: QueryOptions, memory: Memory): Promise<void> {
  const calls = headerFunctionsOf(options).map(async ([iri, give]) => {
    // The query may not need this endpoint. If it does, the call before the request reports the failure.
    const first = await call(iri, give, false).catch(() => [...crypto.getRandomValues(new Uint32Array(4))]);
    Object.assign(coreOptions.endpoints?.[iri] ?? {}, { headers: { [STAND_IN]: encode([iri, first]) } });
  });
  memory.throwIfAborted(options.signal);
  await new Promise((resolve, reject) => {
    const unwatch = memory.watch(options.signal, (reason) => reject(abortError(reason)));
    Promise.all(calls).then(resolve, reject).finally(unwatch);
  });
}

/** A `fetch` for the core's requests, which puts the headers in the place of their stand-in. */
export function withHeaderFunctions(send: typeof fetch, options: QueryOptions): typeof fetch {
  const functions = new Map(headerFunctionsOf(options));
  /** By endpoint, the last call after a refusal. Requests that are refused together share one. */
  const renewals = new Map<string, Promise<Header[]>>();

  return async (url, init = {}) => {
    const { [STAND_IN]: standIn, ...own } = init.headers as Record<string, string>;
    const [iri] = standIn === undefined ? [] : JSON.parse(decodeURIComponent(standIn));
    const give = functions.get(iri);
    if (!give) return send(url, init);
    const sendWith = (given: Header[]) => {
      init.signal?.throwIfAborted();
      const others = Object.entries(own).filter(([name]) => given.every(([each]) => each !== name.toLowerCase()));
      return send(url, { ...init, headers: Object.fromEntries([...others, ...given]) });
    };
    const seen = renewals.get(iri);
    await seen;
    const response = await sendWith(await call(iri, give, false));
    if (response?.status !== 401) return response;
    response.body?.cancel?.().catch(() => {});
    if (renewals.get(iri) === seen) renewals.set(iri, call(iri, give, true));
    return sendWith(await (renewals.get(iri) as Promise<Header[]>));
  };
}
