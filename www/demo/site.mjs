import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { startServer } from "../../web/dist/serve/server.js";

const folder = fileURLToPath(new URL("../dist/", import.meta.url));

/**
 * Serves the built page and its relay, as `tributary serve` does.
 * @param {{ port: number, orAnyPort?: boolean, demo: import("./demo.mjs").DemoEndpoint[] }} options
 */
export async function startSite({ port, orAnyPort = false, demo }) {
  if (!existsSync(`${folder}index.html`)) throw new Error("The page is not built yet. Run `npm start`.");
  // The page finds the demo endpoints in this tag, which a static copy of the site lacks.
  const head = `<meta name="tributary-demo" content="${encodeURIComponent(JSON.stringify(demo))}" />`;
  const { origin, close } = await startServer({ port, orAnyPort, workbench: { folder, head } });
  return { url: `${origin}/`, close };
}
