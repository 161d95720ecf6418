// Starts each kind of contender in a process of its own, so that it can be stopped and its memory measured.
import { createReadStream } from "node:fs";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { root } from "../../../scripts/lib/paths.mjs";
import { launchChromium } from "../../support/browser.mjs";
import { comunicaInstallation } from "../../support/comunica.mjs";
import { PYTHON } from "../../support/oxigraph-server.mjs";
import { listen } from "../../support/processes.mjs";
import { addRow, emptyFingerprint } from "./digest.mjs";
import { startLineProcess } from "./line-process.mjs";

/**
 * @typedef {import("./workers/job.mjs").Job} Job
 * @typedef {import("./workers/job.mjs").Outcome} Outcome
 * @typedef {{ ask(job: Job): Promise<Outcome>, close(): Promise<void> }} Session
 */

/** @param {string} file */
const worker = (file) => fileURLToPath(new URL(`workers/${file}`, import.meta.url));

/** @returns {Promise<Session>} */
export const tributary = async () => startLineProcess(process.execPath, [worker("tributary.mjs")]);

/** @returns {Promise<Session>} */
export const cached = async () => startLineProcess(process.execPath, [worker("cached.mjs")]);

/** @returns {Promise<Session>} */
export const floor = async () => startLineProcess(process.execPath, [worker("floor.mjs")]);

/** @returns {Promise<Session>} */
export async function comunica() {
  const { folder, node } = await comunicaInstallation();
  return startLineProcess(node, [worker("comunica.mjs"), folder]);
}

/** A TSV cell as `cellOf` spells it: a number in quotes, and no language. @param {string} cell */
const withoutType = (cell) => (/^\d/.test(cell) ? `"${cell}"` : cell.replace(/"@[\w-]+$/, '"'));

/** @returns {Promise<Session>} */
export async function pyoxigraph() {
  const scratch = await mkdtemp(join(tmpdir(), "tributary-bench-"));
  const tsvFile = join(scratch, "answer.tsv");
  const python = startLineProcess(PYTHON, [worker("pyoxigraph_worker.py")]);
  return {
    async ask(job) {
      const outcome = /** @type {Outcome} */ (await python.ask({ ...job, tsvFile }));
      if (!job.check) return outcome;
      const fingerprint = emptyFingerprint();
      for await (const line of createInterface({ input: createReadStream(tsvFile) })) {
        if (!line.startsWith("?")) addRow(fingerprint, line.split("\t").map(withoutType));
      }
      return { ...outcome, fingerprint };
    },
    async close() {
      await python.close();
      await rm(scratch, { recursive: true, force: true });
    },
  };
}

const PAGE = '<script type="importmap">{ "imports": { "tributary-sparql": "/web/dist/index.js" } }</script>';

/** Serves an empty page, the built package and the benchmark's own modules. */
function createPageServer() {
  return createServer(async (request, response) => {
    const { pathname } = new URL(request.url ?? "", "http://page");
    if (pathname === "/") return response.writeHead(200, { "content-type": "text/html" }).end(PAGE);
    const isServed = /^\/(web\/dist|tests\/performance\/bench)\//.test(pathname);
    const body = isServed && (await readFile(join(root, pathname)).catch(() => undefined));
    if (!body) return response.writeHead(404).end();
    return response
      .writeHead(200, { "content-type": extname(pathname) === ".wasm" ? "application/wasm" : "text/javascript" })
      .end(body);
  });
}

/** @returns {Promise<Session>} */
export async function chromium() {
  const server = createPageServer();
  const port = await listen(server);
  const browser = await launchChromium();
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${port}/`);
  return {
    // As text, so that the import is resolved by the page.
    ask: (job) =>
      page.evaluate(
        `import("/tests/performance/bench/workers/run-tributary.mjs").then((m) => m.runTributary(${JSON.stringify(job)}))`,
      ),
    async close() {
      await browser.close();
      server.close().closeAllConnections();
    },
  };
}
