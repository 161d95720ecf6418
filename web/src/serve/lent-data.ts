// The data of --data on its way to a query thread. An item's callbacks cannot be posted, so they are called through a port.
import { once } from "node:events";
import { MessageChannel, type MessagePort } from "node:worker_threads";
import { messageOf } from "../errors.js";
import type { DataItem } from "../input/data.js";

type Fields = Record<string, unknown>;
type Call = { index: number; key: string; args: unknown[]; reply: MessagePort };

export interface LentData {
  items: { fields: Fields; callbacks: string[] }[];
  /** To be transferred, and closed by the thread once it has loaded the data. */
  port: MessagePort;
}

export function lend(data: readonly DataItem[]): LentData {
  const { port1, port2 } = new MessageChannel();
  port1.on("message", async ({ index, key, args, reply }: Call) => {
    try {
      reply.postMessage({ value: await Reflect.get(data[index] as object, key)(...args) });
    } catch (error) {
      reply.postMessage({ problem: messageOf(error) });
    }
  });
  const items = data.map((item) => {
    const entries = Object.entries(item);
    return {
      fields: Object.fromEntries(entries.filter(([, value]) => typeof value !== "function")),
      callbacks: entries.filter(([, value]) => typeof value === "function").map(([key]) => key),
    };
  });
  return { items, port: port2 };
}

export function borrow({ items, port }: LentData): DataItem[] {
  async function call(index: number, key: string, args: unknown[]): Promise<unknown> {
    const { port1, port2: reply } = new MessageChannel();
    port.postMessage({ index, key, args, reply } satisfies Call, [reply]);
    const [{ value, problem }] = await once(port1, "message");
    port1.close();
    if (problem !== undefined) throw new Error(problem);
    return value;
  }
  return items.map(({ fields, callbacks }, index) => {
    const standIns = callbacks.map((key) => [key, (...args: unknown[]) => call(index, key, args)]);
    return { ...fields, ...Object.fromEntries(standIns) };
  });
}
