// Starting and stopping the servers that tests and the benchmark talk to, all on loopback.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

/** @type {Set<import("node:child_process").ChildProcess>} */
const running = new Set();
process.on("exit", () => {
  for (const child of running) child.kill("SIGKILL");
});
// Without a handler these signals would end Node without the exit event, and leave the servers behind.
process.once("SIGINT", () => process.exit(130));
process.once("SIGTERM", () => process.exit(143));

/**
 * Starts a child process that does not outlive this one.
 * @param {string} command
 * @param {string[]} args
 * @param {import("node:child_process").SpawnOptions} options
 */
export function startChild(command, args, options) {
  const child = spawn(command, args, options);
  running.add(child);
  child.once("exit", () => running.delete(child));
  child.once("error", () => running.delete(child));
  return child;
}

/** @param {import("node:child_process").ChildProcess} child */
export async function stopChild(child) {
  if (!running.has(child)) return;
  const exited = once(child, "exit");
  child.kill("SIGKILL");
  await exited;
}

/**
 * Listens on a loopback port that the system picks.
 * @param {import("node:net").Server} server
 */
export async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return /** @type {import("node:net").AddressInfo} */ (server.address()).port;
}

export async function freePort() {
  const server = createServer();
  const port = await listen(server);
  await once(server.close(), "close");
  return port;
}

/**
 * Starts a SPARQL server and waits until it answers at `url`.
 * @param {{ command: string, args: string[], url: string, cwd?: string }} server
 */
export async function startServer({ command, args, url, cwd }) {
  const child = startChild(command, args, { cwd, stdio: ["ignore", "pipe", "pipe"] });
  let log = "";
  /** @param {unknown} text */
  const keep = (text) => {
    log = `${log}${text}`.slice(-4000);
  };
  child.stdout?.on("data", keep);
  child.stderr?.on("data", keep);
  child.once("error", keep);

  const deadline = Date.now() + 120_000;
  while (running.has(child) && Date.now() < deadline) {
    const reply = await fetch(`${url}?query=ASK%7B%7D`).catch(() => undefined);
    await reply?.arrayBuffer();
    if (reply?.ok) return { url, stop: () => stopChild(child) };
    await sleep(100);
  }
  await stopChild(child);
  throw new Error(`${command} did not come up at ${url}:\n${log}`);
}
