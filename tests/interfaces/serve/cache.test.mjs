import assert from "node:assert/strict";
import { test } from "node:test";
import { times } from "../../support/example-data.mjs";
import { serveMock } from "../../support/loopback.mjs";
import { storeOf } from "../../support/mock-endpoint.mjs";
import { folderWith, tributary } from "../cli/helpers.mjs";
import { ask, serve } from "./server.mjs";

const from = (url, pattern = "?s ?p ?o") => `SELECT * { SERVICE <${url}> { ${pattern} } }`;

test("threads share the cache, say how old an answer is, and run fresh on request", async (t) => {
  const store = storeOf([":a :p 1 .", times(4000, (i) => `:s${i} :long ${i} .`)]);
  const source = await serveMock(t, { store });
  const server = await serve(t, ["--cache", folderWith(t), "--workers", "2", "--cors", "https://page.example"]);
  const query = from(source.url, "?s <http://example.org/p> ?o");
  const first = await ask(server.url, query);
  assert.deepEqual([first.headers["tributary-cache"], first.headers.age], ["rows=0", undefined]);

  store.update("INSERT DATA { <urn:new> <http://example.org/p> 2 }");
  const sent = source.requests.length;
  for (const { text, headers } of await Promise.all(
    times(6, () => ask(server.url, query, { origin: "https://page.example" })),
  )) {
    assert.equal(text, first.text);
    assert.match(headers["tributary-cache"], new RegExp(`^rows=1, bytes=\\d+, age=${headers.age}\\b`));
    assert.match(headers["access-control-expose-headers"], /Age, Tributary-Cache/);
  }
  assert.equal(source.requests.length, sent);
  const fresh = await ask(server.url, query, { "cache-control": "no-store, No-Cache" });
  assert.deepEqual([fresh.text.includes("urn:new"), fresh.headers.age], [true, undefined]);
  for (const { text } of await Promise.all(times(6, () => ask(server.url, query)))) assert.match(text, /urn:new/);

  const long = `${from(source.url, "?s <http://example.org/long> ?o")} LIMIT 5000`;
  assert.equal((await ask(server.url, long)).trailers["tributary-cache"], "rows=0");
  assert.match((await ask(server.url, long)).headers.age, /^\d+$/);
  const edited = await ask(server.url, long.replace("LIMIT 5000", "ORDER BY ?o"));
  assert.match(edited.trailers["tributary-cache"], /^rows=4000, .*age=\d+$/);
  assert.equal(edited.trailers.age, undefined);
});

test("what another program kept is served only if the server may contact its endpoint", async (t) => {
  const cache = ["--cache", folderWith(t)];
  const closed = await serveMock(t, { data: ':a :p "closed" .' });
  const open = await serveMock(t, { data: `:a :at <${closed.url}> .` });
  const byData = `SELECT * { SERVICE <${open.url}> { ?a ?at ?url } SERVICE ?url { ?s ?p ?o } }`;
  const queries = [from(open.url), from(closed.url), byData];
  for (const query of queries) assert.equal((await tributary(["query", query, ...cache])).status, 0);
  const sent = closed.requests.length;

  for (const flags of [[], ["--offline"]]) {
    const server = await serve(t, [...cache, "--workers", "1", "--allow", open.url, ...flags]);
    const [kept, ...refused] = await Promise.all(queries.map((query) => ask(server.url, query)));
    assert.match(kept.headers.age, /^\d+$/);
    for (const { status, text } of refused) assert.deepEqual([status, text.includes("closed")], [403, false], text);
    if (flags.length === 0) continue;
    assert.equal((await ask(server.url, from(open.url, "?s <urn:other> ?o"))).status, 504);
    assert.equal((await ask(server.url, from(open.url), { "cache-control": "no-cache" })).status, 504);
  }
  assert.equal(closed.requests.length, sent);
});
