// `tributary serve` in a process of its own, and a client that shows all that it sends.
import { once } from "node:events";
import { request } from "node:http";
import { fileURLToPath } from "node:url";
import { root } from "../../../scripts/lib/paths.mjs";
import { startChild, stopChild } from "../../support/processes.mjs";

const LOOKUP = fileURLToPath(new URL("lookup.cjs", import.meta.url));

/**
 * Rejects with what it printed, if it ends before it is ready.
 * @param {{ after(action: () => unknown): void }} t
 * @param {string[]} flags
 * @param {{ cwd?: string, input?: string, main?: string, env?: NodeJS.ProcessEnv }} [settings] `input` is the data of `--data -`.
 */
export async function serve(t, flags = [], { cwd, input, env, main = `${root}/web/dist/cli/main.js` } = {}) {
  const data = input === undefined ? [] : ["--data", "-"];
  const child = startChild(process.execPath, ["--require", LOOKUP, main, "serve", "--port", "0", ...data, ...flags], {
    cwd,
    env,
  });
  t.after(() => stopChild(child));
  child.stdin?.on("error", () => {}).end(input);
  let log = "";
  child.stderr?.on("data", (text) => {
    log += text;
  });
  /** @type {string} */
  const printed = await new Promise((resolve, reject) => {
    child.stdout?.once("data", (text) => resolve(String(text)));
    child.once("close", (status) => reject(new Error(`status ${status}: ${log}`)));
  });
  const [page = "", url = ""] = printed.match(/http:\S+/g) ?? [];
  return { origin: new URL(page).origin, url, pid: Number(child.pid), log: () => log };
}

/** @param {string} url @param {string} query */
export const withQuery = (url, query) => `${url}?${new URLSearchParams({ query })}`;

/**
 * Unlike `fetch` it sends any header, and gives what came of a reply that broke off.
 * @param {string} url
 * @param {import("node:http").RequestOptions & { body?: string | Buffer }} [settings]
 */
export async function send(url, { body, ...settings } = {}) {
  const outgoing = request(url, { method: body === undefined ? "GET" : "POST", agent: false, ...settings });
  const [reply] = await once(outgoing.on("error", () => {}).end(body), "response");
  let text = "";
  reply.setEncoding("utf8").on("error", () => {});
  reply.on("data", (/** @type {string} */ piece) => {
    text += piece;
  });
  await new Promise((resolve) => reply.once("close", resolve));
  return { status: reply.statusCode, headers: reply.headers, trailers: reply.trailers, text, isWhole: reply.complete };
}

/** @param {string} url @param {string} query @param {Record<string, string>} [headers] */
export const ask = (url, query, headers = {}) =>
  send(url, { body: query, headers: { "content-type": "application/sparql-query", accept: "text/csv", ...headers } });
