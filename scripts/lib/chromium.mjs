import { which } from "./programs.mjs";
import { ensureSystemPackages } from "./system-packages.mjs";

/** Without these, Chromium calls its maker's servers at every start. */
export const quietFlags = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--no-first-run",
];

const findChromium = () =>
  process.env.TRIBUTARY_CHROMIUM || which("chromium", "chromium-browser", "google-chrome", "google-chrome-stable");
const findChromedriver = () => process.env.CHROMEDRIVER || which("chromedriver");

/** The browser's path: TRIBUTARY_CHROMIUM, or from PATH. */
export async function ensureChromium() {
  await ensureSystemPackages(["chromium"], findChromium);
  return /** @type {string} */ (findChromium());
}

/** The driver's path: CHROMEDRIVER, or from PATH. */
export async function ensureChromedriver() {
  await ensureSystemPackages(["chromium-driver"], findChromedriver);
  return /** @type {string} */ (findChromedriver());
}
