import { alone } from "./lock.mjs";
import { isRoot, run, SetupError, say, which } from "./programs.mjs";

/**
 * Installs Debian packages unless `isPresent()`. Only root installs; anyone else is told the command.
 * @param {string[]} packages
 * @param {() => unknown} isPresent
 */
export async function ensureSystemPackages(packages, isPresent) {
  if (isPresent()) return;
  const names = packages.join(" ");
  if (!which("apt-get")) throw new SetupError(`Install your system's equivalent of these Debian packages: ${names}`);
  if (!isRoot) throw new SetupError(`Some system packages are missing. Run:\n\n  sudo apt-get install ${names}\n`);

  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  const waitForLock = ["-o", "DPkg::Lock::Timeout=600"];
  await alone("apt", async () => {
    say(`Installing system packages: ${names}`);
    await run("apt-get", [...waitForLock, "update", "-qq"], { env });
    await run("apt-get", [...waitForLock, "install", "-qq", "--yes", "--no-install-recommends", ...packages], { env });
  });
  if (!isPresent()) throw new SetupError(`Installed ${names}, but the programs that they should bring are not found.`);
}
