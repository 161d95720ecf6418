// `waitSeconds`. That no row is lost or repeated is a property in crate/src/tests/outages.rs.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { preload } from "tributary-sparql";
import { assertWhole, run } from "../../support/answers.mjs";
import { textReply } from "../../support/mock-endpoint.mjs";
import { A, B, isSelfTest, mockNetwork, silence } from "../../support/mock-network.mjs";
import { assertFails, factRows, facts, JOIN, keys, keysIn, onPage, SCAN } from "./fixtures.mjs";
import { inVirtualTime, wait } from "./virtual-time.mjs";

// Loading a part takes real time.
await preload();

const seconds = () => performance.now() / 1000;
const refused = () => Promise.reject(new TypeError("fetch failed", { cause: new Error("connect ECONNREFUSED") }));
const status = (code, headers) => () => textReply(code, "Not now", headers);
const until = (end, symptom) => (request) => (seconds() < end ? symptom(request) : undefined);
const waits = ({ warnings }) => warnings.filter(({ code }) => code === "waiting");

/** `before` stands in for endpoint a while it gives anything. */
function attempt(t, before, query, options) {
  const network = mockNetwork({ a: { data: facts(20), before }, b: {} });
  const events = [];
  const onEvent = (event) => events.push({ ...event, at: seconds() });
  return inVirtualTime(t, async () => {
    const outcome = await run(query, { fetch: network.fetch, onEvent, ...options }).catch((error) => ({ error }));
    const announced = events.filter(({ warning }) => warning?.code === "waiting");
    return { ...outcome, network, announced, took: seconds() };
  });
}

describe("an endpoint that is down for a minute", () => {
  for (const [cause, symptom] of [
    [/ECONNREFUSED/, refused],
    [/502/, status(502)],
    [/503/, status(503)],
    [/504/, status(504)],
    [/429/, status(429)],
    [/asks for a wait of 60 s/, status(429, { "retry-after": "60" })],
    [/asks for a wait of 150 s/, status(503, { "retry-after": "150" })],
    [/sent nothing/, silence],
  ]) {
    test(`is waited for, and that is said at once: ${cause.source}`, async (t) => {
      const endpoints = { [A]: { batchSize: 2, timeoutMs: 1500 } };
      const options = { local: keys(20), strategy: "values", waitSeconds: 200, endpoints };
      const answer = await attempt(t, until(60, symptom), JOIN, options);
      assertWhole(answer, factRows(20));
      const [{ warning, at }, ...more] = answer.announced;
      assert.deepEqual([warning.endpoint, warning.incomplete, more], [A, false, []]);
      assert.match(warning.message, cause);
      assert.match(warning.message, /waiting up to 200 s/);
      assert.ok(at < 10, `said after ${at} s`);
      const meanwhile = answer.network.requests.filter(({ at }) => at > 10_000 && at < 60_000);
      assert.ok(meanwhile.length <= 10 && meanwhile.every(({ alongside }) => alongside.length === 1));
    });
  }

  test("as a document is waited for too", async (t) => {
    const before = () => (seconds() < 60 ? refused() : textReply(200, "<urn:s> <urn:p> 1 ."));
    const options = { waitSeconds: 90, endpoints: { [A]: { type: "file" } } };
    assertWhole(await attempt(t, before, `SELECT ?o { SERVICE <${A}> { ?s ?p ?o } }`, options), ["o=1"]);
  });

  test("fails without the option, with an error that names it", async (t) => {
    for (const symptom of [refused, status(503), status(429, { "retry-after": "150" })]) {
      const { error, announced } = await attempt(t, until(60, symptom), SCAN);
      assert.match(error.message, /set waitSeconds/);
      assert.deepEqual(announced, []);
    }
  });
});

test("each outage has the whole wait, and its own warning", async (t) => {
  let [served, backAt] = [0, 0];
  const before = () => {
    if (seconds() >= backAt && ++served % 8 === 0) backAt = seconds() + 7;
    return until(backAt, refused)();
  };
  const options = { local: keys(20), strategy: "nested", waitSeconds: 10, endpoints: { [A]: { concurrency: 1 } } };
  const answer = await attempt(t, before, JOIN, options);
  assertWhole(answer, factRows(20));
  assert.equal(waits(answer.report).length, Math.floor(served / 8));
  assert.ok(answer.took > 14);
});

describe("when the wait is over", () => {
  test("the error says how long it was", async (t) => {
    const { error, took } = await attempt(t, refused, SCAN, { waitSeconds: 40 });
    await assertFails(Promise.reject(error), "endpoint-unreachable", { message: /ECONNREFUSED.*waiting 4[01] s/ });
    assert.ok(took >= 40 && took < 43, `${took} s`);
  });

  test("SILENT fails, and does not wait again for its next clause", async (t) => {
    const query = `SELECT * { SERVICE SILENT <${A}> { ?k :q ?v } SERVICE SILENT <${A}> { ?l :q ?w } }`;
    const { rows, report, took } = await attempt(t, status(503), query, { waitSeconds: 40, optimise: false });
    assert.deepEqual([rows, report.warnings.at(-1).code], [[""], "silent-failure"]);
    assert.ok(took >= 40 && took < 43, `${took} s`);
  });

  test("or would be before the server's Retry-After, it fails at once", async (t) => {
    const { error, took } = await attempt(t, status(429, { "retry-after": "100" }), SCAN, { waitSeconds: 40 });
    assert.match(error.message, /asks for a wait of 100 s.*waitSeconds .*is 40/);
    assert.ok(took < 3);
  });
});

test("a Retry-After that is just as long as the wait is waited for", async (t) => {
  const before = until(60, status(429, { "retry-after": "60" }));
  assertWhole(await attempt(t, before, SCAN, { waitSeconds: 60 }), factRows(20));
});

describe("what waiting cannot mend is not waited for", () => {
  const forData = (symptom) => (request) =>
    request.query.includes("/q>") || request.query.includes(":q") ? symptom() : undefined;
  for (const [name, before] of Object.entries({
    ...Object.fromEntries([400, 401, 403, 404, 500].map((code) => [code, status(code)])),
    "a bad certificate": () => Promise.reject(new TypeError("self-signed certificate")),
    "a query that is too slow for the gateway": forData(status(504)),
    "a query that is too slow for the server": forData(() => wait(6000).then(status(503))),
    "a query that is too slow for timeoutMs": forData(silence),
    "a query that the server drops": forData(refused),
  })) {
    test(name, async (t) => {
      const options = { waitSeconds: 600, endpoints: { [A]: { timeoutMs: 8000 } } };
      const { error, announced } = await attempt(t, before, SCAN, options);
      assert.deepEqual([error.endpoint, announced], [A, []]);
    });
  }

  for (const [obstacle, origin] of [
    [/CORS/, "http://page.example"],
    [/mixed content/, "https://page.example"],
  ]) {
    test(obstacle.source, async (t) => {
      onPage(t, origin);
      const before = ({ mode }) => (mode === "no-cors" ? textReply(200, "") : refused());
      const { error, announced } = await attempt(t, before, SCAN, { waitSeconds: 600 });
      assert.match(error.message, obstacle);
      assert.deepEqual(announced, []);
    });
  }

  test("one query's error, where a page may not read errors", async (t) => {
    onPage(t);
    const before = (request) =>
      request.mode === "no-cors"
        ? textReply(200, "")
        : keysIn(request) === 1 && /k7\b/.test(request.query)
          ? refused()
          : undefined;
    const { error, announced } = await attempt(t, before, JOIN, {
      local: keys(9),
      strategy: "nested",
      waitSeconds: 600,
    });
    assert.deepEqual([error.endpoint, announced], [A, []]);
  });

  test("a batch that is too heavy is made smaller, as without the option", async (t) => {
    const before = (request) => (!isSelfTest(request) && keysIn(request) > 5 ? status(504)() : undefined);
    const answer = await attempt(t, before, JOIN, { local: keys(20), strategy: "values", waitSeconds: 600 });
    assertWhole(answer, factRows(20));
    assert.deepEqual(answer.announced, []);
  });
});

test("an endpoint that the answer does not need holds nothing up", async (t) => {
  const query = `SELECT * { SERVICE <${B}> { :nobody :likes ?k } SERVICE <${A}> { ?k :q ?v } }`;
  const answer = await attempt(t, refused, query, { waitSeconds: 600 });
  assertWhole(answer, []);
  assert.ok(answer.took < 5);
});

test("an abort ends the wait at once", async (t) => {
  const stopper = new AbortController();
  const before = () => {
    if (seconds() > 20) setTimeout(() => stopper.abort(), 500);
    return refused();
  };
  const { error, took, network } = await attempt(t, before, SCAN, { waitSeconds: Infinity, signal: stopper.signal });
  assert.equal(error.code, "aborted");
  assert.ok(took - network.requests.at(-1).at / 1000 < 1);
});

test("a wait that is no length of time is refused", async () => {
  for (const waitSeconds of [-1, Number.NaN, "5m"]) {
    await assert.rejects(run(SCAN, { waitSeconds }), { code: "invalid-option", message: /waitSeconds/ });
  }
});
