// The program of a query thread. It loads the data once, and then runs any number of queries side by side.
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { coreIfStarted } from "../core/instance.js";
import { analyse } from "../engine.js";
import { load } from "../load.js";
import type { QueryOptions } from "../options.js";
import { answer } from "./answer.js";
import { guardedFetch } from "./guarded-fetch.js";
import { toHttpError } from "./http-error.js";
import { borrow } from "./lent-data.js";
import type { Failure, Job, News, Order, WorkerData } from "./messages.js";

const port = parentPort as MessagePort;
const tell = (news: News, transfer: ArrayBuffer[] = []) => port.postMessage(news, transfer);
/** `resume` lets a job go on that waits for its client to take a piece. */
type Running = { stopper: AbortController; resume?: () => void };
const running = new Map<number, Running>();

function failureOf(error: unknown): Failure {
  const { status, code, message } = toHttpError(error);
  return { status, code, message };
}

async function run(id: number, job: Job, options: QueryOptions): Promise<void> {
  const state: Running = { stopper: new AbortController() };
  const { signal } = state.stopper;
  const core = coreIfStarted();
  running.set(id, state);
  tell({ id, type: "begun" });
  try {
    const { mediaType, pieces, result } = await answer(job, { ...options, signal });
    for await (const piece of pieces) {
      signal.throwIfAborted();
      const bytes = new TextEncoder().encode(piece);
      await new Promise<void>((resume) => {
        state.resume = resume;
        tell({ id, type: "piece", mediaType, bytes }, [bytes.buffer]);
      });
    }
    const warnings = [...new Set((await result.report).warnings.map(({ code }) => code))];
    tell({ id, type: "ended", mediaType, warnings });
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

async function prepare({ options, reach, data }: WorkerData) {
  const prepared = { ...options, fetch: guardedFetch(reach) };
  // A faulty option is the operator's to hear of now, and not each client's.
  await analyse("ASK {}", prepared);
  const dataset = data.items.length > 0 ? await load(borrow(data), prepared) : undefined;
  // The engine now has its own copy of the bytes.
  data.items.length = 0;
  data.port.close();
  return { ...prepared, data: dataset };
}

try {
  const options = await prepare(workerData);
  port.on("message", (order: Order) => {
    if (order.type === "run") return void run(order.id, order.job, options);
    const state = running.get(order.id);
    if (order.type === "stop") state?.stopper.abort();
    state?.resume?.();
  });
  tell({ type: "ready", warnings: options.data?.warnings ?? [] });
} catch (error) {
  tell({ type: "unfit", failure: failureOf(error) });
}
