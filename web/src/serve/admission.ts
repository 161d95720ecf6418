import { HttpError } from "./http-error.js";
import type { Reply } from "./reply.js";
import type { ServerLimits } from "./settings.js";

/** The longest that a timer can wait. */
const MOST_MS = 2 ** 31 - 1;

/** Gives the function that does a request's work within the limits on time and on requests at once. */
export function admission({ queries, seconds }: ServerLimits, what: string) {
  let running = 0;
  return async (reply: Reply, work: () => Promise<void>): Promise<void> => {
    if (running >= queries) {
      throw new HttpError(503, "busy", `The limit on ${what} at once is ${queries}.`, { "Retry-After": "1" });
    }
    const late = () =>
      reply.stop(new HttpError(504, "time-limit", `The query took longer than the ${seconds} s allowed.`));
    const timer = setTimeout(late, Math.min(seconds * 1000, MOST_MS));
    running++;
    try {
      await work();
    } finally {
      running--;
      clearTimeout(timer);
    }
  };
}
