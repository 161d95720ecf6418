// Runs each job on a new Federator, as a program that is started again would: with a cache, or on an instant network.
import { Federator } from "tributary-sparql";
import { chunked } from "./chunked.mjs";
import { runTributary } from "./run-tributary.mjs";
import { serveJobs } from "./serve-jobs.mjs";

/** @type {Map<string, Promise<{ status: number, headers: Headers, bytes: Uint8Array }>>} */
const replies = new Map();

/**
 * Asks the server once for each request, and from then on answers it from memory.
 * @param {RequestInfo | URL} url
 * @param {RequestInit} [init]
 */
async function instantFetch(url, init) {
  const key = `${url} ${init?.body}`;
  const reply =
    replies.get(key) ??
    fetch(url, { ...init, signal: null }).then(async (response) => {
      const { status, headers } = response;
      return { status, headers, bytes: new Uint8Array(await response.arrayBuffer()) };
    });
  replies.set(key, reply);
  const { bytes, ...head } = await reply;
  return new Response(chunked(bytes), head);
}

await serveJobs(async (job) => {
  const { cachePath: path, isInstant } = job;
  const federator = new Federator({ cache: path ? { path } : false, fetch: isInstant ? instantFetch : fetch });
  try {
    return await runTributary(job, federator);
  } finally {
    await federator.close();
    await Promise.all(replies.values());
  }
});
