import type { Remote } from "comlink";
import type { AssistRequest } from "./assist-tasks.ts";
import type { EngineWorker } from "./engine-worker.ts";
import type { Tasks } from "./worker.ts";

export type AssistTask<T> = (tasks: Remote<Tasks>, request: AssistRequest) => Promise<T>;

export const nothingAt = (position: number) => ({ from: position, to: position, suggestions: [], problems: [] });

let lastId = 0;

/** Gives a worker a task of its assistant's, and cancels that when the signal says so. */
export async function callAssistant<T>(
  worker: EngineWorker,
  request: Omit<AssistRequest, "id">,
  signal: AbortSignal | undefined,
  task: AssistTask<T>,
): Promise<T> {
  const id = ++lastId;
  const cancel = () => void worker.call((tasks) => tasks.cancel(id)).catch(() => {});
  signal?.addEventListener("abort", cancel);
  try {
    return await worker.call((tasks) => task(tasks, { ...request, id }));
  } finally {
    signal?.removeEventListener("abort", cancel);
  }
}
