// The program of a query thread. It loads the data once, and then runs any number of queries side by side.
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { coreIfStarted } from "../core/instance.js";
import { analyse } from "../engine.js";
import { Federator } from "../federator.js";
import type { Report, RunEvent } from "../generated/core.js";
import { load } from "../load.js";
import { isNotice } from "../node/notices.js";
import { answer, type Engine } from "./answer.js";
import { cacheHeaders } from "./cache-use.js";
import { guardedFetch } from "./guarded-fetch.js";
import { toHttpError } from "./http-error.js";
import { borrow } from "./lent-data.js";
import type { Failure, Head, Job, News, Order, WorkerData } from "./messages.js";

const port = parentPort as MessagePort;
const tell = (news: News, transfer: ArrayBuffer[] = []) => port.postMessage(news, transfer);
/** `resume` lets a job go on that waits for its client to take a piece. */
type Running = { stopper: AbortController; resume?: () => void };
const running = new Map<number, Running>();

function failureOf(error: unknown): Failure {
  const { status, code, message } = toHttpError(error);
  return { status, code, message };
}

async function run(id: number, job: Job, engine: Engine): Promise<void> {
  const state: Running = { stopper: new AbortController() };
  const { signal } = state.stopper;
  const core = coreIfStarted();
  running.set(id, state);
  tell({ id, type: "begun" });
  try {
    const { mediaType, pieces, result } = await answer(job, { ...engine, options: { ...engine.options, signal } });
    let head: Head | undefined;
    // Unless the whole answer was kept, an older part may still come.
    const earlyHeaders = ({ cache }: Report) => (cache?.isReplay ? cacheHeaders(cache) : {});
    for await (const piece of pieces) {
      signal.throwIfAborted();
      const early = head ?? { mediaType, headers: engine.federator ? earlyHeaders(result.progress()) : {} };
      head = early;
      const bytes = new TextEncoder().encode(piece);
      await new Promise<void>((resume) => {
        state.resume = resume;
        tell({ id, type: "piece", head: early, bytes }, [bytes.buffer]);
      });
    }
    const { warnings, cache } = await result.report;
    const codes = [...new Set(warnings.map(({ code }) => code))].join(", ");
    const headers = { ...cacheHeaders(cache), ...(codes && { "Tributary-Warnings": codes }) };
    tell({ id, type: "ended", head: { mediaType, headers } });
  } catch (error) {
    const failure = failureOf(error);
    tell({ id, type: "failed", failure });
    // The engine has trapped, and the data went with it.
    if (core?.isRetired !== false) tell({ type: "unfit", failure });
  } finally {
    state.stopper.abort();
    running.delete(id);
  }
}

async function prepare({ options: { cache, ...options }, reach, data }: WorkerData) {
  const onEvent = (event: RunEvent) => {
    if (event.type === "warning" && isNotice(event.warning)) tell({ type: "notice", warning: event.warning });
  };
  const prepared = { ...options, onEvent, fetch: guardedFetch(reach) };
  // A faulty option is the operator's to hear of now, and not each client's.
  await analyse("ASK {}", prepared);
  const dataset = data.items.length > 0 ? await load(borrow(data), prepared) : undefined;
  // The engine now has its own copy of the bytes.
  data.items.length = 0;
  data.port.close();
  // A federator's queries also share each host's slots, so a server without a cache keeps its clients apart.
  const federator = cache ? new Federator({ cache }) : undefined;
  return { options: { ...prepared, data: dataset }, reach, federator };
}

try {
  const engine = await prepare(workerData);
  port.on("message", (order: Order) => {
    if (order.type === "run") return void run(order.id, order.job, engine);
    const state = running.get(order.id);
    if (order.type === "stop") state?.stopper.abort();
    state?.resume?.();
  });
  tell({ type: "ready", warnings: engine.options.data?.warnings ?? [] });
} catch (error) {
  tell({ type: "unfit", failure: failureOf(error) });
}
