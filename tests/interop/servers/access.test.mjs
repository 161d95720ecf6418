// Logins, tokens, proxies and outages, with real programs on each side.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { factRows, facts, joinWith, keys, scanOf } from "../../engine/endpoints/fixtures.mjs";
import { MAIN } from "../../interfaces/cli/helpers.mjs";
import { ask, serve } from "../../interfaces/serve/server.mjs";
import { assertWhole, run } from "../../support/answers.mjs";
import { PREFIXES, turtle } from "../../support/example-data.mjs";
import { installOxigraph, loadOxigraph, serveOxigraph } from "../../support/oxigraph-server.mjs";
import { installGateways, serveApache, serveTinyproxy } from "./gateways.mjs";
import { installVirtuoso, serveVirtuoso } from "./virtuoso.mjs";

const ROWS = 60;
const folder = mkdtempSync(join(tmpdir(), "tributary-access-"));
const withLogin = (url, login) => url.replace("://", `://${login}@`);
const joinAt = (iri, settings, options) =>
  run(joinWith(iri), {
    local: keys(ROWS),
    strategy: "values",
    endpoints: { [iri]: { batchSize: 3, ...settings } },
    ...options,
  });

let oxigraph;
let virtuoso;
let apache;
let proxy;
before(async () => {
  for (const install of [installOxigraph, installVirtuoso, installGateways]) await install();
  // Apache gives up the rights of root.
  chmodSync(folder, 0o755);
  const file = join(folder, "data.ttl");
  writeFileSync(file, turtle(facts(ROWS)));
  await loadOxigraph(join(folder, "oxigraph"), file);
  oxigraph = await serveOxigraph(join(folder, "oxigraph"));
  apache = await serveApache(folder, oxigraph.url);
  proxy = await serveTinyproxy(folder);
  virtuoso = await serveVirtuoso(join(folder, "virtuoso"), file);
});
after(async () => {
  await Promise.all([oxigraph, virtuoso, apache, proxy].map((server) => server?.stop()));
  rmSync(folder, { recursive: true, force: true });
});

for (const [name, urlOf, login] of [
  ["Virtuoso", () => `${virtuoso.url}-auth`, "dba:dba"],
  ["Apache", () => `${apache.origin}/digest`, "ada:hunter-2"],
]) {
  describe(`Digest at ${name}`, () => {
    for (const settings of [{ method: "get" }, { method: "post" }, { digest: true }]) {
      test(JSON.stringify(settings), async () =>
        assertWhole(await joinAt(withLogin(urlOf(), login), settings), factRows(ROWS)),
      );
    }

    test("a wrong password, or none, is told apart", async () => {
      await assert.rejects(joinAt(withLogin(urlOf(), `${login}x`)), { message: /Digest.*check the user and password/ });
      await assert.rejects(joinAt(urlOf()), { message: /Digest.*user:password@/ });
    });
  });
}

test("a nonce that Apache has let go stale is replaced", async () => {
  let sent = 0;
  const slowly = async (...request) => {
    if (++sent === 12) await sleep(1100);
    return fetch(...request);
  };
  const iri = withLogin(`${apache.origin}/digest`, "ada:hunter-2");
  const answer = await joinAt(iri, { concurrency: 1 }, { fetch: slowly });
  assertWhole(answer, factRows(ROWS));
  assert.ok(answer.report.requests.slice(10).some(({ status }) => status === 401));
});

test("a token that Apache no longer takes is renewed", async () => {
  let [token, calls] = [1, 0];
  writeFileSync(join(folder, "1"), "");
  const headers = async ({ isRetry }) => {
    if (isRetry) writeFileSync(join(folder, String(++token)), "");
    else if (++calls === 10) rmSync(join(folder, "1"));
    return { Authorization: `Bearer ${token}` };
  };
  assertWhole(await joinAt(`${apache.origin}/token`, { headers }), factRows(ROWS));
  assert.equal(token, 2);
});

describe("through Tinyproxy", () => {
  const proxyUrl = (password = "hunter%2D2") => `http://ada:${password}@${proxy.host}`;

  /** Gives what the command printed, and what the proxy was asked meanwhile. No other variable is set. */
  async function query(endpoint, variables) {
    const [env, start] = [{ NODE_EXTRA_CA_CERTS: apache.certificate, ...variables }, proxy.log().length];
    const args = [MAIN, "query", "-", "--format", "csv"];
    const printed = await new Promise((resolve) => {
      const child = execFile(process.execPath, args, { env }, (_, stdout, stderr) => resolve(stdout + stderr));
      child.stdin.end(PREFIXES + scanOf(endpoint));
    });
    return { printed, asked: proxy.log().slice(start) };
  }

  test("the command line forwards http, tunnels https, and keeps to NO_PROXY", async () => {
    for (const [endpoint, variables, expected] of [
      [withLogin(`${apache.origin}/digest`, "ada:hunter-2"), { http_proxy: proxyUrl() }, /GET http:\/\/127/],
      [apache.secure, { HTTPS_PROXY: proxyUrl() }, /CONNECT localhost:/],
      [apache.secure, { HTTPS_PROXY: proxyUrl(), NO_PROXY: "a.example, localhost" }, /^$/],
    ]) {
      const { printed, asked } = await query(endpoint, variables);
      assert.match(printed, /k59,59/);
      assert.match(asked, expected);
    }
  });

  test("a refused login or a faulty setting is named, without the password", async () => {
    for (const [endpoint, url, message] of [
      [oxigraph.url, `http://${proxy.host}`, /needs a login/],
      [oxigraph.url, proxyUrl("hunter3"), /proxy .* refused the login/],
      [apache.secure, proxyUrl("hunter3"), /proxy .* refused the login/],
      [oxigraph.url, proxyUrl("1/hunter"), /HTTP_PROXY must be/],
    ]) {
      const { printed } = await query(endpoint, { HTTP_PROXY: url, HTTPS_PROXY: url });
      assert.match(printed, message);
      assert.doesNotMatch(printed, /hunter/);
    }
  });

  test("the server and its relay use it, and it is asked for nothing that their rules refuse", async (t) => {
    const env = { HTTP_PROXY: proxyUrl() };
    const { url, origin } = await serve(t, [], { env });
    const viaEach = (endpoint) => [
      ask(url, PREFIXES + scanOf(endpoint)),
      ask(`${origin}/relay/${encodeURIComponent(endpoint)}`, PREFIXES + scanOf(endpoint).replace(/SERVICE <.*?>/, ""), {
        origin,
        accept: "application/sparql-results+json",
      }),
    ];
    const start = proxy.log().length;
    for (const host of ["disguised.example", "unknown.invalid"]) {
      for (const { status } of await Promise.all(viaEach(oxigraph.url.replace("127.0.0.1", host))))
        assert.equal(status, 403);
    }
    for (const { text } of await Promise.all(viaEach(oxigraph.url))) assert.match(text, /k59/);
    const asked = proxy.log().slice(start);
    assert.match(asked, /GET http:\/\/127.*POST http:\/\/127|POST http:\/\/127.*GET http:\/\/127/s);
    assert.doesNotMatch(asked, /disguised|unknown\.invalid/);
  });
});

for (const [name, urlOf] of [
  ["directly", () => oxigraph.url],
  ["behind Apache", () => `${apache.origin}/open`],
]) {
  test(`a server that is killed in mid-query is waited for, ${name}`, async () => {
    let [sent, restarted] = [0];
    const killing = async (...request) => {
      if (++sent === 8) await oxigraph.stop();
      return fetch(...request);
    };
    const onEvent = ({ warning }) => {
      if (warning?.code === "waiting") restarted = serveOxigraph(join(folder, "oxigraph"), new URL(oxigraph.url).port);
    };
    const answer = await joinAt(urlOf(), {}, { waitSeconds: 100, fetch: killing, onEvent });
    oxigraph = await restarted;
    assertWhole(answer, factRows(ROWS));
    assert.deepEqual(
      answer.report.warnings.map(({ code }) => code),
      ["waiting"],
    );
  });
}
