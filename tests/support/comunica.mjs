import { join } from "node:path";
import { installedPackages } from "./packages.mjs";

export const COMUNICA_VERSION = "5.4.1";

/** Comunica needs Node 22, so it is installed with a Node of its own. */
export async function comunicaInstallation() {
  const nodePackage = `node-${process.platform}-${process.arch}`;
  const folder = await installedPackages("comunica", [
    `@comunica/query-sparql@${COMUNICA_VERSION}`,
    `${nodePackage}@22`,
  ]);
  return { folder, node: join(folder, "node_modules", nodePackage, "bin/node") };
}
