import { defineConfig } from "vite";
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
    chunkSizeWarningLimit: 700,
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
  ],
});
