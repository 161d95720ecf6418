// The Rust tests that run in a browser, against an endpoint on another origin.
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { ensureChromedriver, ensureChromium, quietFlags } from "./chromium.mjs";
import { isRoot, run } from "./programs.mjs";
import { wasmEnvironment } from "./rust.mjs";

const DATA = "<http://example.org/a> <http://example.org/p> 1, 2 .";

async function startEndpoint() {
  // Imported late, as on a fresh clone it is installed by the script that is running.
  const { Store } = await import("oxigraph");
  const store = new Store();
  store.load(DATA, { format: "text/turtle" });
  const type = "application/sparql-results+json";

  const server = createServer(async (request, response) => {
    const form = request.method === "POST" ? await text(request) : request.url?.split("?")[1];
    response.setHeader("access-control-allow-origin", "*");
    try {
      const reply = store.query(new URLSearchParams(form).get("query") ?? "", { results_format: type });
      response.writeHead(200, { "content-type": type }).end(reply);
    } catch (error) {
      response.writeHead(400, { "content-type": "text/plain" }).end(String(error));
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  return { server, url: `http://127.0.0.1:${port}/sparql` };
}

/** @param {Parameters<typeof run>[2]} output How the runner's output is shown. */
export async function runWasmTests(output) {
  const env = await wasmEnvironment({ wasmPack: true });
  const driver = await ensureChromedriver();
  const browser = { binary: await ensureChromium(), args: [...quietFlags, ...(isRoot ? ["--no-sandbox"] : [])] };

  const scratch = mkdtempSync(join(tmpdir(), "tributary-webdriver-"));
  const settings = join(scratch, "webdriver.json");
  writeFileSync(settings, JSON.stringify({ "goog:chromeOptions": browser }));
  const { server, url } = await startEndpoint();
  try {
    // Without `no-install`, wasm-pack would download tools of its own.
    await run(
      "wasm-pack",
      ["test", "--headless", "--chrome", "--chromedriver", driver, "--mode", "no-install", "web"],
      {
        env: {
          ...env,
          TRIBUTARY_TEST_ENDPOINT: url,
          WASM_BINDGEN_TEST_WEBDRIVER_JSON: settings,
          WASM_BINDGEN_TEST_TIMEOUT: "120",
          WASM_BINDGEN_TEST_DRIVER_TIMEOUT: "60",
        },
        ...output,
      },
    );
  } finally {
    server.close();
    server.closeAllConnections();
    rmSync(scratch, { recursive: true });
  }
}
