import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { fileURLToPath } from "node:url";
import sirv from "sirv";
import { contentSecurityPolicy } from "../content-security-policy.mjs";
import { listen } from "./listen.mjs";

const built = fileURLToPath(new URL("../dist/", import.meta.url));

/**
 * The page finds the demo endpoints in a meta tag, which a static copy of the site lacks.
 * @param {import("./demo.mjs").DemoEndpoint[]} demo
 */
function pageWith(demo) {
  const tag = `<meta name="tributary-demo" content="${encodeURIComponent(JSON.stringify(demo))}" />`;
  return readFileSync(`${built}index.html`, "utf8").replace("</head>", () => `${tag}\n</head>`);
}

/**
 * Serves the built page.
 * @param {{ port: number, orAnyPort?: boolean, demo: import("./demo.mjs").DemoEndpoint[] }} options
 */
export async function startSite({ port, orAnyPort = false, demo }) {
  if (!existsSync(`${built}index.html`)) throw new Error("The page is not built yet. Run `npm start`.");
  const files = sirv(built, { dev: true, etag: true });
  const server = createServer((request, response) => {
    // As a header the policy also binds the workers, and can forbid framing.
    response.setHeader("Content-Security-Policy", `${contentSecurityPolicy}; frame-ancestors 'none'`);
    response.setHeader("X-Content-Type-Options", "nosniff");
    if (!/^\/(index\.html)?(\?|$)/.test(request.url ?? "")) return files(request, response);
    response.writeHead(200, { "Content-Type": "text/html; charset=utf-8", "Cache-Control": "no-store" });
    response.end(pageWith(demo));
  });
  const { origin, close } = await listen(server, port, orAnyPort);
  return { url: `${origin}/`, close };
}
