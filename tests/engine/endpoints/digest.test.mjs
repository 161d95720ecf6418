// Digest authentication, at a mock that is as strict as the RFC allows. Real servers are in tests/interop/servers.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { Federator } from "tributary-sparql";
import { assertWhole } from "../../support/answers.mjs";
import { PREFIXES } from "../../support/example-data.mjs";
import { textReply } from "../../support/mock-endpoint.mjs";
import { A, B, mockNetwork } from "../../support/mock-network.mjs";
import { factRows, facts, joinWith, keys, runOn, scanOf } from "./fixtures.mjs";

const withLogin = (login = "ada:p%40ss%C3%A9") => A.replace("://", `://${login}@`);
const schemesIn = ({ requests }) => requests.map(({ headers }) => headers.get("authorization")?.split(" ")[0]);

/** A `before` hook. A count must be above the last of its nonce, and a nonce is good for `uses` requests. */
function digestGuard({ algorithm = "MD5", qop = "auth", uses = Infinity, isFixed = false, saysStale = true } = {}) {
  const hash = (...fields) =>
    createHash(algorithm.replace(/-sess|-/g, ""))
      .update(fields.join(":"))
      .digest("hex");
  const counts = new Map();
  const challenge = (stale = false) => {
    const nonce = `n,${isFixed ? 0 : counts.size}`;
    counts.set(nonce, counts.get(nonce) ?? 0);
    const fields = `realm="a \\"b\\", c", nonce="${nonce}", opaque="o", algorithm=${algorithm}, stale=${stale}`;
    return textReply(401, "Who?", { "www-authenticate": `Negotiate, Digest ${fields}${qop && `, qop="${qop}"`}` });
  };
  return ({ url, method, headers }) => {
    const pairs = (headers.get("authorization") ?? "").matchAll(/(\w+)=(?:"((?:[^"\\]|\\.)*)"|([^,]*))/g);
    const given = Object.fromEntries([...pairs].map(([, name, quoted, bare]) => [name, quoted ?? bare]));
    const { username, nonce, nc, cnonce, uri, opaque, response } = given;
    const login = hash(username, 'a "b", c', "p@ssé");
    const secret = algorithm.endsWith("-sess") ? hash(login, nonce, cnonce) : login;
    const expected = hash(secret, nonce, ...(qop ? [nc, cnonce, "auth"] : []), hash(method, uri));
    if (response !== expected || opaque !== "o" || `http://a.example${uri}` !== url) return challenge();
    if (!qop) return undefined;
    const count = Number.parseInt(nc, 16);
    if (!(count > counts.get(nonce)) || count > uses) return challenge(saysStale);
    counts.set(nonce, count);
    return undefined;
  };
}

for (const behaviour of [
  ...["MD5", "MD5-sess", "SHA-256", "SHA-256-sess"].map((algorithm) => ({ algorithm })),
  { qop: "auth-int, auth" },
  { qop: "" },
  { uses: 3 },
  { uses: 1, saysStale: false },
  { isFixed: true },
]) {
  test(`many requests at once get in: ${JSON.stringify(behaviour)}`, async () => {
    for (const method of ["get", "post", "direct"]) {
      const options = { local: keys(30), strategy: "nested", endpoints: { [withLogin()]: { method } } };
      const answer = await runOn(
        { a: { data: facts(30), before: digestGuard(behaviour) } },
        joinWith(withLogin()),
        options,
      );
      assertWhole(answer, factRows(30));
      if (!behaviour.uses) assert.ok(answer.network.requests.filter(({ status }) => status === 401).length <= 8);
    }
  });
}

test("a server that refuses Basic without a word is asked what it wants, but never answers as to a stranger", async () => {
  const mute = (otherwise) => (request) =>
    request.headers.get("authorization")?.startsWith("Basic") ? textReply(401, "") : otherwise(request);
  const options = { local: keys(9), strategy: "nested" };
  assertWhole(
    await runOn({ a: { data: facts(9), before: mute(digestGuard()) } }, joinWith(withLogin()), options),
    factRows(9),
  );
  await assert.rejects(runOn({ a: { before: mute(() => undefined) } }, scanOf(withLogin())), { message: /401/ });
});

test("the URL is signed as it is sent", async () => {
  const iri = `${withLogin()}?default-graph-uri=urn:größe'`;
  assertWhole(await runOn({ a: { before: digestGuard() } }, scanOf(iri)), []);
});

test("a wrong password is tried once, however many requests are waiting", async () => {
  const network = mockNetwork({ a: { before: digestGuard() } });
  const result = await new Federator({ fetch: network.fetch, strategy: "nested" }).execute(
    `${PREFIXES}SELECT * { VALUES ?k { :a :b :c :d :e :f } SERVICE <${withLogin("ada:wrong")}> { ?k :q ?v } }`,
  );
  await assert.rejects(result.toArray(), {
    code: "endpoint-error",
    message: /401.*Digest.*check the user and password/,
  });
  assert.equal(schemesIn(network).filter((scheme) => scheme === "Digest").length, 1);
});

test("a 401 says what the server asks for", async () => {
  for (const [iri, header, message] of [
    [A, 'Digest realm="a, b c", nonce="n"', /asks for Digest authentication, so write user:password@/],
    [withLogin(), 'Bearer realm="x", error="invalid_token", Negotiate', /asks for Bearer or Negotiate auth/],
    [withLogin(), 'Digest realm="a", nonce="n", qop="auth-int"', /form of Digest authentication that is not supported/],
    [withLogin(), 'Digest realm="a', /not supported/],
  ]) {
    const before = () => textReply(401, "", { "www-authenticate": header });
    await assert.rejects(runOn({ a: { before } }, scanOf(iri)), { code: "endpoint-error", message });
  }
});

test("a challenge from where the endpoint redirects to is not answered", async () => {
  const network = mockNetwork({
    a: { before: () => textReply(307, "", { location: B }) },
    b: { before: digestGuard() },
  });
  const result = await new Federator({ fetch: network.fetch }).execute(PREFIXES + scanOf(withLogin()));
  await assert.rejects(result.toArray(), { message: /401/ });
  assert.deepEqual([...new Set(schemesIn({ requests: network.to("b") }))], [undefined]);
});

test("a password that went as Basic over http is warned of, and `digest` keeps it from going", async () => {
  for (const digest of [false, true]) {
    const endpoints = { [withLogin()]: { digest } };
    const { report, network } = await runOn({ a: { before: digestGuard() } }, scanOf(withLogin()), { endpoints });
    const isWarned = report.warnings.some(({ code }) => code === "password-exposed");
    assert.deepEqual([isWarned, schemesIn(network).includes("Basic")], [!digest, !digest]);
  }
});

test("a federator's later queries need no new challenge", async () => {
  const network = mockNetwork({ a: { before: digestGuard() } });
  const federator = new Federator({ fetch: network.fetch });
  await (await federator.execute(PREFIXES + scanOf(withLogin()))).toArray();
  network.requests.length = 0;
  await (await federator.execute(PREFIXES + scanOf(withLogin()))).toArray();
  assert.deepEqual(schemesIn(network), ["Digest"]);
});
