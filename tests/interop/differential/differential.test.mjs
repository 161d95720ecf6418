// Generated queries over dirty data at four real servers, against the same data held locally.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import { Federator } from "tributary-sparql";
import { run } from "../../support/answers.mjs";
import { conditions } from "./conditions.mjs";
import { shapes } from "./queries.mjs";
import { chooser } from "./random.mjs";
import { runCase, SERVERS, startServers } from "./series.mjs";

const SEED = Number(process.env.TRIBUTARY_SEED ?? 1);
const CASES = Number(process.env.TRIBUTARY_CASES ?? 600) / SERVERS.length;
/** A long series gets new data this often. */
const CASES_A_DATASET = 500;

let servers;
const stop = () => Promise.all(servers?.map((server) => server.stop()) ?? []);
before(async () => {
  servers = await startServers(SEED);
});
after(stop);

const describe = ({ seed, server, query, options, fault }) => ({ seed, server, query, options, fault });

test("no answer is wrong, and none fails", async (t) => {
  const counts = {};
  const faults = [];
  for (let first = 0; first < CASES; first += CASES_A_DATASET) {
    if (first > 0) servers = await stop().then(() => startServers(SEED + first));
    const series = async (server, index) => {
      for (let number = first; number < Math.min(CASES, first + CASES_A_DATASET); number++) {
        const found = await runCase((SEED * 1e5 + number) * SERVERS.length + index, server, servers);
        const tally = counts[server.name] ?? { cases: 0, withRows: 0, sentWork: 0, notComplete: 0 };
        counts[server.name] = tally;
        tally.cases++;
        tally.withRows += Number(found.rows > 0);
        tally.sentWork += Number(/^applied (push|merge|aggregate)/m.test(found.report?.plan.text));
        tally.notComplete += Number(found.report?.complete === false);
        if (["wrong", "failed"].includes(found.outcome)) faults.push({ data: SEED + first, ...describe(found) });
      }
    };
    await Promise.all(servers.map(series));
  }
  t.diagnostic(JSON.stringify(counts));
  assert.ok(faults.length === 0, faults.map((fault) => JSON.stringify(fault)).join("\n"));
  // Sending nothing, or doubting everything, would never be wrong either.
  for (const { cases, withRows, sentWork, notComplete } of Object.values(counts)) {
    assert.ok(withRows > cases / 2 && sentWork > cases / 10 && notComplete < cases / 8, JSON.stringify(counts));
  }
});

test("nor is one wrong when the queries share a cache", async () => {
  const series = async (server, index) => {
    const federator = new Federator({ cache: true });
    let served = 0;
    for (let number = 0; number < CASES / 4; number++) {
      const seed = (SEED * 1e5 + 5e4 + number) * SERVERS.length + index;
      const found = await runCase(seed, server, servers, {}, federator);
      assert.ok(!["wrong", "failed"].includes(found.outcome), JSON.stringify(describe(found)));
      served += Number(found.report.cache.rows > 0);
    }
    await federator.close();
    assert.ok(served > CASES / 40, `${served} were served from the cache at ${server.name}`);
  };
  await Promise.all(servers.map(series));
});

test("a FILTER that was written for a server gives, over kept rows, that server's answer or the standard's", async () => {
  const series = async ({ url, name, asSource }, index) => {
    const federator = new Federator({ cache: true });
    const random = chooser(SEED * SERVERS.length + index);
    const bag = async (query, options) =>
      (await run(query, options)).rows.map((row) => row.replace(/_:\S+/g, "_")).sort();
    let served = 0;
    for (let number = 0; number < CASES / 8; number++) {
      const [columns, condition] = random.pick(Object.values(conditions(random)));
      const column = random.pick(columns);
      const group = `{ ?s :${column} ?v . ?s :${column} ?w FILTER(${condition()}) }`;
      const query = `SELECT ?s ?v ?w { SERVICE <${url}> ${group} }`;
      const own = await bag(query).catch(() => undefined);
      if (!own) continue;
      const onEvent = (event) => (served += Number(/applied use-cache/.test(event.plan?.text)));
      const kept = await bag(query, { federator, onEvent });
      if (isDeepStrictEqual(kept, own)) continue;
      assert.deepEqual(kept, await bag(`SELECT ?s ?v ?w ${group}`, { data: [asSource] }), `${name}: ${query}`);
    }
    await federator.close();
    assert.ok(served > 0, name);
  };
  await Promise.all(servers.map(series));
});

for (const name of ["Virtuoso", "rdflib"]) {
  test(`with its list switched off, ${name} gives wrong answers`, async () => {
    const server = servers.find((each) => each.name === name);
    for (let seed = 0; seed < 400; seed++) {
      if ((await runCase(seed, server, servers, { dialect: "standard" })).outcome === "wrong") return;
    }
    assert.fail("the series cannot tell it from a standard server");
  });
}

test("each ability has a generator", () => {
  const source = readFileSync(new URL("../../../crate/syntax/src/dialect/abilities.rs", import.meta.url), "utf8");
  const abilities = [...source.matchAll(/^ {4}(\w+) "/gm)].map(([, name]) => name);
  const generators = [conditions(chooser(0)), shapes(chooser(0), "service"), shapes(chooser(0), "merge")];
  const named = new Set(generators.flatMap(Object.keys).flatMap((name) => name.match(/\w+/g)));
  assert.ok(abilities.length > 0);
  assert.deepEqual(
    abilities.filter((name) => !named.has(name)),
    [],
  );
});
