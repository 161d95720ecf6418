import { launchChromium } from "../../../support/browser.mjs";

/** Chromium heeds only the last such list, so this repeats those of Playwright's that matter here. */
const DISABLED_FEATURES = [
  ...["AimEnabled", "AvoidCorsURLLoaderRestartOnRedirect", "AvoidUnnecessaryBeforeUnloadCheckSync", "HttpsUpgrades"],
  ...["DestroyProfileOnBrowserClose", "LensOverlay", "MediaRouter", "NetworkTimeServiceQuerying", "OptimizationHints"],
  ...["HttpsFirstBalancedModeAutoEnable", "PaintHolding", "PreconnectToSearch", "ThirdPartyStoragePartitioning"],
  // Each test has a profile of its own. For each, these would start processes that no test uses.
  ...["WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "SpareRendererForSitePerProcess"],
];

/** A Chromium that can reach no host outside, whatever a page asks for. */
export const launchLeanChromium = () =>
  launchChromium({
    args: [
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      "--disable-gpu",
      `--disable-features=${DISABLED_FEATURES}`,
    ],
  });
