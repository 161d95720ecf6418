import { chromium } from "playwright-core";
import { ensureChromium, quietFlags } from "../../scripts/lib/chromium.mjs";
import { isRoot } from "../../scripts/lib/programs.mjs";

/**
 * Starts a headless Chromium. The caller closes it.
 * @param {import("playwright-core").LaunchOptions} [options]
 */
export async function launchChromium({ args = [], ...options } = {}) {
  return chromium.launch({
    executablePath: await ensureChromium(),
    // Chromium will not start as root with its sandbox on.
    chromiumSandbox: !isRoot,
    args: [...quietFlags, ...args],
    ...options,
  });
}
