/**
 * Code, styles and fonts come from the site alone. `connect-src` is open, since a person may query any endpoint, and
 * `img-src` takes the images and map tiles that they agree to load.
 * The build puts this in the page, so it holds on any static host.
 */
export const contentSecurityPolicy = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "worker-src 'self'",
  "style-src 'self'",
  "font-src 'self'",
  "img-src 'self' https: http://127.0.0.1:* http://localhost:* data:",
  "connect-src 'self' https: http:",
  "base-uri 'none'",
  "form-action 'none'",
].join("; ");
