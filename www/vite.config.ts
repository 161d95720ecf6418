import { readFileSync } from "node:fs";
import { defineConfig } from "vite";
import { NOTICES_FILE } from "../scripts/lib/notices.mjs";
import { contentSecurityPolicy } from "./content-security-policy.mjs";

export default defineConfig({
  root: import.meta.dirname,
  // Relative addresses, so that the site works from any sub-path.
  base: "./",
  worker: { format: "es" },
  build: {
    target: ["chrome123", "firefox128", "safari17.5"],
    // The policy allows no data: URLs.
    assetsInlineLimit: 0,
    // The map holds the outlines of the world, and is fetched only when it is opened.
    chunkSizeWarningLimit: 1200,
    modulePreload: { polyfill: false },
    license: { fileName: "third-party-licences.md" },
  },
  plugins: [
    {
      name: "content-security-policy",
      apply: "build",
      transformIndexHtml: (html) =>
        html.replace(
          "<title>",
          `<meta http-equiv="Content-Security-Policy" content="${contentSecurityPolicy}" />\n    <title>`,
        ),
    },
    {
      // Vite lists the npm packages, and cannot see the crates inside the WebAssembly module.
      name: "crate-licences",
      generateBundle() {
        const source = readFileSync(new URL(`../web/dist/${NOTICES_FILE}`, import.meta.url));
        this.emitFile({ type: "asset", fileName: "third-party-crates.txt", source });
      },
    },
  ],
});
