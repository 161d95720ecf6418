import { once } from "node:events";

/**
 * Listens on loopback.
 * @param {import("node:http").Server} server
 * @param {number} port
 * @param {boolean} orAnyPort whether a free port will do when `port` is taken
 * @returns {Promise<{ origin: string, close: () => Promise<void> }>}
 */
export async function listen(server, port, orAnyPort) {
  try {
    await once(server.listen(port, "127.0.0.1"), "listening");
  } catch (error) {
    const { code } = /** @type {NodeJS.ErrnoException} */ (error);
    if (code !== "EADDRINUSE" && code !== "EACCES") throw error;
    if (orAnyPort) return listen(server, 0, false);
    const problem = code === "EACCES" ? "not allowed" : "in use";
    throw new Error(`Port ${port} is ${problem}. Set PORT to another, or unset it to take any free one.`);
  }
  const address = /** @type {import("node:net").AddressInfo} */ (server.address());
  return {
    origin: `http://${address.address}:${address.port}`,
    async close() {
      const closed = once(server.close(), "close");
      server.closeAllConnections();
      await closed;
    },
  };
}
