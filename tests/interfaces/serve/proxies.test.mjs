// The choice of a proxy, and the server's rules behind one. A real proxy is in tests/interop/servers/access.test.mjs.
import assert from "node:assert/strict";
import dns from "node:dns";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { test } from "node:test";
import { proxiedFetch } from "../../../web/dist/node/proxy.js";
import { proxyFor } from "../../../web/dist/node/proxy-settings.js";
import { guardedFetch } from "../../../web/dist/serve/guarded-fetch.js";
import { listen } from "../../support/processes.mjs";

/** @param {Record<string, string>} variables */
function setOnly(variables) {
  for (const name of Object.keys(process.env)) if (/_proxy$/i.test(name)) delete process.env[name];
  Object.assign(process.env, variables);
}

test("each scheme has its variable", () => {
  setOnly({ HTTP_PROXY: "upper", http_proxy: "lower:1", https_proxy: "", ALL_PROXY: "https://all" });
  const urls = ["http://a/", "https://a/"].map((url) => proxyFor(new URL(url))?.url.origin);
  assert.deepEqual(urls, ["http://lower:1", "https://all"]);
  setOnly({ ALL_PROXY: "socks5://s" });
  assert.equal(proxiedFetch(), undefined);
});

test("NO_PROXY takes the forms that it does in the crate", () => {
  const cases = readFileSync(new URL("../../../crate/src/http/no-proxy-cases.txt", import.meta.url), "utf8");
  for (const line of cases.trim().split("\n")) {
    const [entries = "", url = "", expected] = line.split(" | ");
    setOnly({ all_proxy: "proxy", NO_PROXY: entries });
    assert.equal(proxyFor(new URL(url))?.url.host ?? "direct", expected, line);
  }
});

test("the proxy gets a name only if the operator has set it up, and otherwise the checked address", async (t) => {
  /** @type {string[]} */
  const asked = [];
  // It connects to nothing.
  const proxy = createServer(({ url }, reply) => reply.end(String(asked.push(`GET ${url}`))));
  proxy.on("connect", ({ url }, socket) => asked.push(`CONNECT ${url}`) && socket.end("HTTP/1.1 403 No\r\n\r\n"));
  setOnly({ ALL_PROXY: `127.0.0.1:${await listen(proxy)}` });
  t.after(() => proxy.close().closeAllConnections());
  /** @type {Record<string, string[]>} */
  const names = { "public.example": ["192.0.2.1"], "mixed.example": ["192.0.2.1", "127.0.0.1"] };
  t.mock.method(dns, "lookup", (/** @type {string} */ name, /** @type {unknown} */ _, /** @type {Function} */ done) =>
    done(
      name in names ? null : new Error("ENOTFOUND"),
      names[name]?.map((address) => ({ address, family: 4 })),
    ),
  );

  const send = guardedFetch({ configured: ["http://named.example/sparql"], allowed: undefined });
  for (const [url, text] of /** @type {const} */ ([
    ["http://named.example/sparql", /^1$/],
    ["https://public.example/", /needs --allow/],
    ["http://public.example/", /needs --allow/],
    ["http://mixed.example/", /leads to a private address/],
    ["http://unknown.example/", /cannot be looked up here/],
  ])) {
    assert.match(await (await send(url)).text(), text);
  }
  assert.deepEqual(asked, ["GET http://named.example/sparql", "CONNECT 192.0.2.1:443", "CONNECT 192.0.2.1:80"]);
});
