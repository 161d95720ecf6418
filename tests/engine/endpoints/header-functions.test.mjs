// An endpoint's `headers` as a function.
import assert from "node:assert/strict";
import { test } from "node:test";
import { analyse, diagnose, Federator, load } from "tributary-sparql";
import { Assistant } from "tributary-sparql/assist";
import { assertWhole } from "../../support/answers.mjs";
import { PREFIXES } from "../../support/example-data.mjs";
import { jsonReply, textReply } from "../../support/mock-endpoint.mjs";
import { A, B, mockNetwork, silence } from "../../support/mock-network.mjs";
import { factRows, facts, JOIN, keys, runOn, SCAN, scanOf } from "./fixtures.mjs";

const given = (headers, iri = A) => ({ endpoints: { [iri]: { headers } } });
const needs = (token) => (request) =>
  request.headers.get("x-token") === token() ? undefined : textReply(401, "Expired");

test("a token that expires is renewed once for all the requests that it fails", async () => {
  let [valid, own, served] = [0, 0, 0];
  const check = needs(() => String(valid));
  const before = (request) => check(request) ?? void (++served % 12 === 0 && valid++);
  const headers = async ({ isRetry }) => new Headers({ "X-Token": String(isRetry ? ++own : own) });
  const answer = await runOn({ a: { data: facts(40), before } }, JOIN, {
    ...given(headers),
    local: keys(40),
    strategy: "nested",
  });
  assertWhole(answer, factRows(40));
  assert.deepEqual([own, valid], [3, 3]);
});

test("it is called for each request, and replaces the usual headers", async () => {
  let calls = 0;
  const headers = () => ({ "X-Call": String(calls++), "User-Agent": "Mine/1" });
  const { network } = await runOn({ a: {} }, JOIN, { ...given(headers), local: keys(5), strategy: "nested" });
  assert.equal(new Set(network.requests.map(({ headers }) => headers.get("x-call"))).size, network.requests.length);
  assert.deepEqual([...network.requests[0].headers.keys()], ["accept", "user-agent", "x-call"]);
  assert.equal(network.requests[0].headers.get("user-agent"), "Mine/1");
});

test("a second 401 is the query's error", async () => {
  const calls = [];
  const headers = ({ isRetry }) => {
    calls.push(isRetry);
    return {};
  };
  await assert.rejects(runOn({ a: { before: needs(() => "t") } }, SCAN, given(headers)), { message: /401.*Expired/ });
  assert.deepEqual(calls, [false, false, true]);
});

test("its headers go neither to another endpoint nor where a redirect leads", async () => {
  const behaviours = { a: { before: () => textReply(307, "", { location: B }) }, b: {} };
  const query = `SELECT * { { ${SCAN} } UNION { ${scanOf(B)} } }`;
  const { network, report } = await runOn(
    behaviours,
    query,
    given(() => ({ "X-Token": "hunter2" })),
  );
  assert.equal(network.to("a")[0].headers.get("x-token"), "hunter2");
  assert.doesNotMatch(JSON.stringify([network.to("b").map(({ headers }) => [...headers]), report]), /hunter2/);
});

test("a throw or a bad header fails the query, under SILENT too, but only if the endpoint is asked", async () => {
  for (const [headers, message] of [
    [() => Promise.reject(new Error("the vault is shut")), /a\.example.*failed: the vault is shut/],
    [() => "Bearer hunter2", /must give an object or Headers, not a string/],
    [() => ({ "X-Token": undefined }), /"X-Token" undefined/],
    [() => ({ "X-Token": "hunter2\r\nX-More: 1" }), /"X-Token" a character/],
    [() => ({ "Authorization: hunter2": "" }), /whose name has a character/],
  ]) {
    const error = await runOn({ a: {} }, SCAN.replace("SERVICE", "SERVICE SILENT"), given(headers)).catch(
      (error) => error,
    );
    assert.equal(error.code, "invalid-option");
    assert.match(error.message, message);
    assert.doesNotMatch(error.message, /hunter2/);
    assertWhole(await runOn({ b: {} }, scanOf(B), given(headers)), []);
  }
});

test("a function that never returns can be aborted, and is not called where nothing is sent", async () => {
  await assert.rejects(runOn({}, SCAN, { ...given(silence), signal: AbortSignal.timeout(1) }), { code: "aborted" });
  assert.deepEqual((await analyse(PREFIXES + SCAN, given(silence))).diagnostics, []);
});

test("what one user's queries have fetched is not shown to another", async () => {
  const iri = "http://a.example/own.ttl";
  const before = ({ headers }) =>
    textReply(200, `<urn:s> <urn:p> "${headers.get("x-token")}" .`, { "cache-control": "max-age=600" });
  const { fetch, requests } = mockNetwork({ [iri]: { before } });
  let user;
  const federator = new Federator({ fetch, sources: [iri], ...given(() => (user ? { "X-Token": user } : {}), iri) });
  for (user of ["ada", "bob", undefined, "ada"]) {
    const [row] = await (await federator.execute("SELECT ?o { ?s ?p ?o }")).toArray();
    assert.equal(row.get("o").value, user ?? "null");
  }
  assert.equal(requests.length, 3);
});

test("it serves diagnose, load and the assistant", async () => {
  const context = "http://a.example/context.jsonld";
  const guard = needs(() => "t");
  const { fetch } = mockNetwork({
    a: { data: ":ada :name 1 .", before: guard },
    [context]: {
      before: (request) =>
        guard(request) ?? jsonReply({ "@context": { p: "urn:p" } }, { "content-type": "application/ld+json" }),
    },
  });
  const settings = { headers: async () => ({ "X-Token": "t" }) };
  const options = { fetch, endpoints: { [A]: settings, [context]: settings } };
  assert.equal((await diagnose(`ASK { SERVICE <${A}> { ?s ?p ?o } }`, options)).isEmpty, false);
  const text = JSON.stringify({ "@context": context, "@id": "urn:s", p: 1 });
  assert.equal((await load({ text, format: "jsonld" }, options)).size, 1);
  const { predicates, problems } = await new Assistant().contents("", { source: A }, options);
  assert.deepEqual([predicates.length, problems], [1, []]);
});
