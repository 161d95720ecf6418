// Runs generated queries at real servers, and over the same data held locally.
import { load } from "tributary-sparql";
import { run, STRATEGIES } from "../../support/answers.mjs";
import { NAMESPACE } from "../../support/example-data.mjs";
import { serveEverywhere } from "../servers/real-servers.mjs";
import { dump, generateData } from "./data.mjs";
import { faultIn } from "./judge.mjs";
import { shapes } from "./queries.mjs";
import { chooser } from "./random.mjs";

export const SERVERS = ["Virtuoso", "Jena", "Oxigraph", "rdflib"];
/** SERVICE clauses never share a blank node, so each reads a copy of its own. */
const CLAUSES = 4;
const LOCAL = `<${NAMESPACE}n0> <${NAMESPACE}local> <${NAMESPACE}n1> .`;

/** Starts each server on data of its own. */
export async function startServers(seed, names = SERVERS) {
  const start = async (name) => {
    const data = generateData(chooser(seed * 8 + SERVERS.indexOf(name)), name !== "Virtuoso");
    const { servers, stop } = await serveEverywhere(data, [name]);
    const { triples, quads } = await dump(servers[name].url);
    const copy = (_, clause) => ({ text: triples.join("\n"), format: "nt", graph: `urn:clause:${clause}` });
    const asClauses = await load(Array.from({ length: CLAUSES }, copy));
    const asSource = await load([{ text: [...triples, ...quads].join("\n"), format: "nq" }]);
    return { name, url: servers[name].url, stop, asClauses, asSource };
  };
  return Promise.all(names.map(start));
}

/** The query as it is run, and as the oracle runs it. */
function arrange(arrangement, server, other) {
  const plain = (query) => query.replaceAll("THERE", "");
  const local = { text: LOCAL, format: "nt" };
  const each = (query, name) => {
    let clause = 0;
    return query.replaceAll("THERE", () => name(clause++));
  };
  return {
    service: {
      real: (query) => [each(query, () => `SERVICE <${server.url}>`), {}],
      oracle: (query) => [each(query, (clause) => `GRAPH <urn:clause:${clause}>`), { data: [server.asClauses] }],
    },
    // With a SERVICE in it, the query is no longer the source's own.
    home: {
      real: (query) => [plain(query).replace("{", `{ SERVICE <${other.url}> { }`), { sources: [server.url] }],
      oracle: (query) => [plain(query), { data: [server.asSource] }],
    },
    beside: {
      real: (query) => [plain(query), { sources: [server.url], data: [local] }],
      oracle: (query) => [plain(query), { data: [server.asSource, local] }],
    },
    merge: {
      real: (query) => [plain(query), { sources: [server.url, other.url] }],
      oracle: (query) => [plain(query), { data: [server.asSource, other.asSource] }],
    },
  }[arrangement];
}

/**
 * One case at `server`. Its outcome is "right", "admitted" (wrong, and not called complete), "wrong" or "failed".
 * `settings` are added to those of the endpoint. It is run on the `federator`, if one is given.
 */
export async function runCase(seed, server, servers, settings = {}, federator = undefined) {
  const random = chooser(seed);
  const { pick, oneIn } = random;
  const arrangement = pick(["service", "service", "service", "home", "beside", "beside", "merge"]);
  const all = Object.entries(shapes(random, arrangement));
  const [shape, generate] = oneIn(4) ? all[0] : pick(all);
  const { query, slice = "", order } = generate();
  const { real, oracle } = arrange(arrangement, server, pick(servers.filter((each) => each !== server)));
  const choices = oneIn(3) ? { strategy: pick(STRATEGIES), optimise: !oneIn(5) } : {};
  const endpoints = { [server.url]: { ...(oneIn(4) && { batchSize: pick([1, 2, 5]) }), ...settings } };

  const [text, options] = real(query + slice);
  const record = { seed, server: server.name, shape, arrangement, query: text, options: { ...choices, endpoints } };
  const expected = (await run(...oracle(query + slice))).solutions;
  const unsliced = slice ? (await run(...oracle(query))).solutions : undefined;
  const answer = await run(text, { ...options, ...choices, endpoints, federator }).catch((error) => error);
  if (answer instanceof Error) return { ...record, outcome: "failed", fault: answer.message };
  const { solutions, report } = answer;
  const fault = faultIn(solutions, { expected, unsliced, order, query });
  return {
    ...record,
    outcome: !fault ? "right" : report.complete ? "wrong" : "admitted",
    fault,
    report,
    rows: expected.length,
  };
}
