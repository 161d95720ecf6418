// Sends a hand-made plan's requests and throws the replies away.
import { once } from "node:events";
import { Agent, request } from "node:http";
import { finished } from "node:stream/promises";
import { serveJobs } from "./serve-jobs.mjs";

const agent = new Agent({ keepAlive: true });
const headers = { accept: "application/sparql-results+json", "content-type": "application/sparql-query" };

/** @param {{ url: string, query: string }} sent */
async function send({ url, query }) {
  const [reply] = await once(request(url, { method: "POST", agent, headers }).end(query), "response");
  if (reply.statusCode !== 200) throw new Error(`${url} answered ${reply.statusCode}`);
  await finished(reply.resume());
}

await serveJobs(async ({ steps = [] }) => {
  const start = performance.now();
  /** @type {Promise<unknown>[]} */
  const started = [];
  for (const { requests, waits } of steps) {
    started.push(Promise.all(waits ? started : []).then(() => Promise.all(requests.map(send))));
  }
  await Promise.all(started);
  return { ms: performance.now() - start };
});
