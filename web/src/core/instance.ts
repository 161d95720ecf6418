// A trap leaves a WebAssembly instance's memory in an unknown state. So the first one retires the instance:
// the queries on it fail, nothing runs in it again, and the next query gets a new one.
import { type ErrorCode, type ErrorDetails, messageOf, TributaryError } from "../errors.js";
import { type CompiledModule, type Exports, instantiate, type RawExports } from "./glue.js";
import { compileModule } from "./module.js";
import { type Part, Parts } from "./parts.js";
import { Timeouts } from "./timeouts.js";

type WasmFunction = (...args: unknown[]) => unknown;

/** What a retired instance returns: the glue reads it as "no value and no error". */
const NOTHING = Object.freeze([0, 0, 0, 0]);

export class Core {
  /** Told when the instance traps, as a promise that it made will then never settle. */
  readonly trapListeners = new Set<(error: TributaryError) => void>();
  parts!: Parts;
  readonly #timeouts = new Timeouts();
  #exports!: Exports;
  #trap: TributaryError | undefined;
  #depth = 0;

  static async start(module: CompiledModule): Promise<Core> {
    const core = new Core();
    const guard = (exports: RawExports) => {
      core.parts = new Parts(exports);
      return core.#guardAll(exports);
    };
    core.#exports = await instantiate(module, guard, core.#timeouts);
    return core;
  }

  get isRetired(): boolean {
    return this.#trap !== undefined;
  }

  /** Calls into the instance. Whatever goes wrong is thrown as a TributaryError. */
  call<T>(action: (exports: Exports) => T): T {
    try {
      const value = action(this.#exports);
      if (!this.#trap) return value;
    } catch (error) {
      if (!this.#trap) throw fromCoreError(error);
    }
    throw this.#trap;
  }

  #guardAll(exports: RawExports): RawExports {
    return Object.fromEntries(
      Object.entries(exports).map(([name, value]) => [
        name,
        typeof value === "function" ? this.#guard(value as WasmFunction) : value,
      ]),
    );
  }

  #guard(exported: WasmFunction): WasmFunction {
    return (...args) => {
      if (!this.#trap) {
        this.#depth++;
        try {
          return exported(...args);
        } catch (cause) {
          this.#retire(cause);
        } finally {
          this.#depth--;
        }
      }
      // The outermost caller may be a timer or a promise, where a throw would end the whole process.
      if (this.#depth > 0) throw this.#trap;
      return NOTHING;
    };
  }

  #retire(cause: unknown): void {
    if (this.#trap) return;
    const trap = new TributaryError(
      "internal-error",
      `The engine stopped (${messageOf(cause)}): it ran out of memory or met a bug. Later queries are not affected.`,
      { cause },
    );
    this.#trap = trap;
    this.#timeouts.clearAll();
    queueMicrotask(() => {
      for (const listener of this.trapListeners) listener(trap);
    });
  }
}

/** The core throws plain Errors that carry a code. */
export function fromCoreError(error: unknown): TributaryError {
  if (error instanceof TributaryError) return error;
  const { code, endpoint, from, to } = Object(error) as ErrorDetails & { code?: ErrorCode };
  return typeof code === "string"
    ? new TributaryError(code, messageOf(error), { endpoint, from, to })
    : new TributaryError("internal-error", messageOf(error), { cause: error });
}

let compiled: WebAssembly.Module | undefined;
let current: Core | undefined;
let starting: Promise<Core> | undefined;

async function start(): Promise<Core> {
  compiled ??= await compileModule();
  current = await Core.start(compiled);
  return current;
}

export const coreIfStarted = (): Core | undefined => (current?.isRetired ? undefined : current);

/** A start that failed is tried again by the next call. */
async function started(): Promise<Core> {
  if (current && !current.isRetired) return current;
  starting ??= start().finally(() => {
    starting = undefined;
  });
  return starting;
}

/** The instance that queries share, started on first use, with the parts that the caller is about to use. */
export async function loadCore(...parts: Part[]): Promise<Core> {
  const core = await started();
  await Promise.all(parts.map((part) => core.parts.load(part)));
  return core.isRetired ? loadCore(...parts) : core;
}
