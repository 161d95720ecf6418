// Node's `fetch` gives up after 300 s without headers, or without a piece of the body, whatever its signal says.
// Those limits belong to its dispatcher, which lets a single request override them.

export const NODE_PATIENCE_MS = 300_000;

interface Dispatcher {
  dispatch(options: object, handler: unknown): boolean;
  readonly isMockActive?: boolean | undefined;
}

/** The one that `fetch` would use, which may be the program's proxy. Its key changed in undici 8. */
function globalDispatcher(): Dispatcher {
  const [first, second] = [1, 2].map((version) =>
    Reflect.get(globalThis, Symbol.for(`undici.globalDispatcher.${version}`)),
  );
  return Number.parseInt(process.versions.undici ?? "", 10) >= 8 ? (second ?? first) : first;
}

const dispatcher: Dispatcher = {
  dispatch: (options, handler) =>
    globalDispatcher().dispatch({ ...options, headersTimeout: 0, bodyTimeout: 0 }, handler),
  get isMockActive() {
    return globalDispatcher().isMockActive;
  },
};

/** The global `fetch` with no time limits of its own. The core ends a request that stays silent. */
export const patientFetch: typeof fetch = (url, init) =>
  fetch(url, globalThis.process?.versions?.undici ? Object.assign({ dispatcher }, init) : init);
