// The native Oxigraph server, from PyPI, in a virtual environment in the user's cache folder.
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { mkdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { alone } from "../../scripts/lib/lock.mjs";
import { cache } from "../../scripts/lib/paths.mjs";
import { outputOf, say } from "../../scripts/lib/programs.mjs";
import { ensureSystemPackages } from "../../scripts/lib/system-packages.mjs";
import { freePort, startServer } from "./processes.mjs";

const run = promisify(execFile);
export const OXIGRAPH_VERSION = "0.5.13";
const VENV = join(cache, `oxigraph-${OXIGRAPH_VERSION}`);
const OXIGRAPH = join(VENV, "bin", "oxigraph");
/** A Python that can import pyoxigraph, once `installOxigraph` has run. */
export const PYTHON = join(VENV, "bin", "python");

export const installOxigraph = () => alone("oxigraph", installUnlessPresent);

async function installUnlessPresent() {
  const marker = join(VENV, "installed");
  if (existsSync(marker)) return;
  say(`Installing Oxigraph ${OXIGRAPH_VERSION} from PyPI into ${VENV}`);
  await rm(VENV, { recursive: true, force: true });
  const hasVenv = () => outputOf("python3", ["-c", "import ensurepip, venv"]) !== undefined;
  await ensureSystemPackages(["python3", "python3-venv"], hasVenv);
  await run("python3", ["-m", "venv", VENV]);
  const packages = [`oxigraph==${OXIGRAPH_VERSION}`, `pyoxigraph==${OXIGRAPH_VERSION}`];
  await run(PYTHON, ["-m", "pip", "install", "--quiet", ...packages]);
  await writeFile(marker, "");
}

/**
 * Loads an RDF file into a new store in `folder`.
 * @param {string} folder
 * @param {string} file
 */
export async function loadOxigraph(folder, file) {
  await mkdir(folder, { recursive: true });
  const { stderr } = await run(OXIGRAPH, ["load", "-l", folder, "-f", file]);
  // The loader reports a syntax error and still exits with 0.
  if (/error/i.test(stderr)) throw new Error(`Oxigraph could not load ${file}: ${stderr}`);
  await run(OXIGRAPH, ["optimize", "-l", folder]);
}

/**
 * @param {string} folder
 * @param {string} [port] To start it again where it was.
 */
export async function serveOxigraph(folder, port) {
  const address = `127.0.0.1:${port ?? (await freePort())}`;
  return startServer({
    command: OXIGRAPH,
    args: ["serve-read-only", "-l", folder, "-b", address],
    url: `http://${address}/query`,
  });
}
