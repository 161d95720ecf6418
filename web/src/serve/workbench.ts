// The built page and its files.
import { createReadStream } from "node:fs";
import { readdir, readFile, stat } from "node:fs/promises";
import type { IncomingMessage, ServerResponse } from "node:http";
import { extname, join, sep } from "node:path";
import { pipeline } from "node:stream/promises";
import { HttpError } from "./http-error.js";
import { wrongMethod } from "./protocol.js";

/** Lists the page's files that the package holds already, such as the engine, each with the path of that copy. */
const SHARED_FILES = "shared-files.json";

const TYPES: Record<string, string> = {
  ".css": "text/css; charset=utf-8",
  ".csv": "text/csv; charset=utf-8",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".json": "application/json",
  ".md": "text/plain; charset=utf-8",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".ttl": "text/turtle; charset=utf-8",
  ".txt": "text/plain; charset=utf-8",
  ".wasm": "application/wasm",
  ".woff2": "font/woff2",
};

const notFound = (message: string) => new HttpError(404, "not-found", message);

/** A request's path is only ever looked up in this list, so it cannot lead out of the folder. */
async function filesIn(folder: string): Promise<Map<string, string>> {
  const names = await readdir(folder, { recursive: true }).catch((): string[] => []);
  const shared: Record<string, string> = names.includes(SHARED_FILES)
    ? JSON.parse(await readFile(join(folder, SHARED_FILES), "utf8"))
    : {};
  const entries = [...names.map((name) => [name.replaceAll(sep, "/"), name] as const), ...Object.entries(shared)];
  return new Map(entries.map(([name, path]) => [encodeURI(`/${name}`), join(folder, path)]));
}

/** `head` holds the tags by which the page learns what this server offers. */
export async function workbench(folder: string, head: string) {
  const files = await filesIn(folder);
  const index = files.get("/index.html");
  const page = index && (await readFile(index, "utf8")).replace("</head>", () => `${head}\n</head>`);
  const policy = /http-equiv="Content-Security-Policy" content="([^"]*)"/.exec(page ?? "")?.[1];

  return async (request: IncomingMessage, { pathname }: URL, response: ServerResponse): Promise<void> => {
    if (!page) throw notFound("The workbench is not built. In a checkout, run `npm run build`.");
    if (request.method !== "GET" && request.method !== "HEAD") throw wrongMethod("GET, HEAD");
    // As a header the page's policy also binds its workers, and can forbid framing.
    response.setHeader("Content-Security-Policy", `${policy?.replaceAll("&#39;", "'")}; frame-ancestors 'none'`);
    if (pathname === "/" || pathname === "/index.html") {
      response.writeHead(200, { "Content-Type": TYPES[".html"] }).end(page);
      return;
    }
    const path = files.get(pathname);
    const status = path ? await stat(path).catch(() => undefined) : undefined;
    if (!path || !status?.isFile()) throw notFound("There is nothing here. The workbench is at /.");
    response.writeHead(200, {
      "Content-Type": TYPES[extname(path)] ?? "application/octet-stream",
      "Content-Length": status.size,
      // The name of an asset holds a hash of its content.
      ...(pathname.startsWith("/assets/") && { "Cache-Control": "max-age=31536000, immutable" }),
    });
    await pipeline(createReadStream(path), response);
  };
}
