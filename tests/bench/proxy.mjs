// Stands in for the network, in a process of its own. Each endpoint gets a port that delays every request,
// serves a few at once as a browser does for one host, and counts what passes.
import { once } from "node:events";
import { createServer, request } from "node:http";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { listen } from "../support/processes.mjs";
import { answerLines } from "./line-process.mjs";

const [delayMs, atOnce] = /** @type {[number, number]} */ (process.argv.slice(2).map(Number));

/**
 * @typedef {{ name: string, target: string } | "traffic"} Command
 *   The first routes an endpoint and gives its URL; the second ends a run, and gives its traffic.
 * @typedef {{ requests: number, bytes: number }} Traffic
 */

/** @type {Map<string, { url: string, target: string }>} */
const routes = new Map();
let traffic = { requests: 0, bytes: 0 };
/** @type {Map<string, ReturnType<typeof createGate>>} */
const gates = new Map();

function createGate() {
  let free = atOnce;
  /** @type {(() => void)[]} */
  const waiting = [];
  return {
    /** @returns {Promise<void>} */
    enter: () => new Promise((resolve) => (free-- > 0 ? resolve() : waiting.push(resolve))),
    leave() {
      free++;
      waiting.shift()?.();
    },
  };
}

/** @param {string} name */
async function openPort(name) {
  const server = createServer({ maxHeaderSize: 2 ** 20, keepAliveTimeout: 60_000 }, async (incoming, outgoing) => {
    const [counted, gate] = [traffic, gates.get(name) ?? createGate()];
    gates.set(name, gate);
    const closed = new AbortController();
    const { signal } = closed;
    outgoing.on("close", () => closed.abort());
    counted.requests++;
    await gate.enter();
    try {
      const [body] = await Promise.all([buffer(incoming), sleep(delayMs, undefined, { signal })]);
      counted.bytes += body.length + (incoming.url?.length ?? 0);
      const { accept = "*/*", "content-type": type, host } = incoming.headers;
      const headers = { accept, host, "content-length": body.length, ...(type && { "content-type": type }) };
      const target = routes.get(name)?.target + new URL(incoming.url ?? "", "http://proxy").search;
      const upstream = request(target, { method: incoming.method, headers, signal }).end(body);
      upstream.on("error", () => closed.abort());
      const [reply] = /** @type {[import("node:http").IncomingMessage]} */ (await once(upstream, "response"));
      outgoing.writeHead(reply.statusCode ?? 502, {
        "content-type": reply.headers["content-type"] ?? "text/plain",
        "access-control-allow-origin": "*",
        "cache-control": "no-store",
      });
      reply.on("data", (chunk) => {
        counted.bytes += chunk.length;
      });
      await pipeline(reply, outgoing);
    } catch {
      outgoing.destroy();
    } finally {
      gate.leave();
    }
  });
  return `http://127.0.0.1:${await listen(server)}/sparql`;
}

await answerLines(async (/** @type {Command} */ command) => {
  if (command === "traffic") {
    // Under LIMIT a peer may leave a reply open and unread, so each run gets slots of its own.
    gates.clear();
    const counted = traffic;
    traffic = { requests: 0, bytes: 0 };
    return counted;
  }
  const url = routes.get(command.name)?.url ?? (await openPort(command.name));
  routes.set(command.name, { url, target: command.target });
  return url;
});
