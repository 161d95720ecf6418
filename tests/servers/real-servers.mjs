// Starts each real server on the same data.
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { turtle } from "../support/example-data.mjs";
import { installOxigraph, loadOxigraph, serveOxigraph } from "../support/oxigraph-server.mjs";
import { installJena, serveJena } from "./jena.mjs";
import { installVirtuoso, serveVirtuoso } from "./virtuoso.mjs";

const STARTERS = {
  Virtuoso: serveVirtuoso,
  Oxigraph: (folder, file) => loadOxigraph(folder, file).then(() => serveOxigraph(folder)),
  Jena: serveJena,
};
export const SERVER_NAMES = Object.keys(STARTERS);

/** Gives the servers by name, and a function that stops them all. */
export async function serveEverywhere(data) {
  for (const install of [installVirtuoso, installOxigraph, installJena]) await install();
  const folder = await mkdtemp(join(tmpdir(), "tributary-servers-"));
  const file = join(folder, "data.ttl");
  await writeFile(file, turtle(data));
  const servers = {};
  const stop = async () => {
    await Promise.all(Object.values(servers).map((server) => server.stop()));
    await rm(folder, { recursive: true, force: true });
  };
  const outcomes = await Promise.allSettled(
    SERVER_NAMES.map(async (name) => {
      servers[name] = await STARTERS[name](join(folder, name), file);
    }),
  );
  const failed = outcomes.find((outcome) => outcome.status === "rejected");
  if (failed) await stop().then(() => Promise.reject(failed.reason));
  return { servers, stop };
}
