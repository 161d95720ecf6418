// Seeded random joins with a real Virtuoso, against the same query over local data. Virtuoso gets many harmless-looking
// requests wrong, and this is how the planner's way around them is found and kept.
import assert from "node:assert/strict";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { run, STRATEGIES } from "../support/answers.mjs";
import { NAMESPACE, times, turtle } from "../support/example-data.mjs";
import { installVirtuoso, serveVirtuoso } from "./virtuoso.mjs";

const CASES = Number(process.env.TRIBUTARY_CASES ?? 600);

let state = Number(process.env.TRIBUTARY_SEED ?? 1);
function below(count) {
  state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
  return Math.floor((state / 2 ** 32) * count);
}
const pick = (list) => list[below(list.length)];

const LITERALS = ["2", "3", "1.5", '"s"', '"s"@en', '"é"', '"2020-01-02"^^xsd:date'];
const triple = (predicates) => `:n${below(6)} ${pick(predicates)} ${below(2) ? `:n${below(6)}` : pick(LITERALS)} .`;

const LEFTS = ["?a :l ?b", "?a :l ?z", "?z :l ?b", "?a :l ?z OPTIONAL { ?a :m ?b }"];
const BODIES = [
  "?a :p ?b",
  "?c :r ?b",
  "?a :p :n1",
  "?a :p ?b . ?b :q ?c",
  "?c :q ?a . ?c :r ?b",
  "?a :p/:q ?b",
  "?a :p ?c OPTIONAL { ?a :q ?b }",
  "{ ?a :p ?b } UNION { ?a :q ?b }",
  "{ ?a :p ?c } UNION { ?c :q ?b }",
  "?a :p ?b FILTER(isIRI(?b))",
  "?a :p ?b FILTER NOT EXISTS { ?a :r 2 }",
  "?a :p ?x BIND(?x AS ?b)",
  "SELECT DISTINCT ?a { ?a :p ?c }",
  "SELECT ?a (COUNT(*) AS ?c) { ?a :p ?x } GROUP BY ?a",
];
const CONDITIONS = [
  '?b = "s"',
  "?b != :n1",
  "?b NOT IN (:n1, :n2)",
  "!isIRI(?b)",
  "!isLiteral(?b)",
  "isBlank(?b) || ?b = 2",
  "?b != ?a",
  "!BOUND(?b)",
  "STR(?b) = 's'",
];
const STEPS = [
  (remote) => remote,
  (remote) => `OPTIONAL { ${remote} }`,
  (remote) => `MINUS { ${remote} }`,
  (remote) => `FILTER EXISTS { ${remote} }`,
  (remote) => `${remote} FILTER(${pick(CONDITIONS)})`,
];

test("random joins with Virtuoso give the answer of the same data held locally", async (t) => {
  const remote = [times(45, () => triple([":p", ":q", ":r"])), ":n0 :p _:u . _:u :q :n1 ; :r 2 ."];
  await installVirtuoso();
  const folder = await mkdtemp(join(tmpdir(), "tributary-servers-"));
  await writeFile(join(folder, "data.ttl"), turtle(remote));
  const { url, stop } = await serveVirtuoso(join(folder, "virtuoso"), join(folder, "data.ttl"));
  t.after(() => stop().then(() => rm(folder, { recursive: true, force: true })));

  const wrong = [];
  for (let index = 0; index < CASES; index++) {
    const local = times(1 + below(7), () => triple([":l", ":l", ":m"]));
    const shape = `SELECT ${pick(["*", "*", "?a", "DISTINCT ?b"])} { ${pick(LEFTS)} ${pick(STEPS)(`THERE { ${pick(BODIES)} }`)} }`;
    const isSource = below(4) === 0;
    const there = { text: turtle(remote), format: "ttl", graph: isSource ? undefined : `${NAMESPACE}g` };
    const expected = await run(shape.replace("THERE", isSource ? "" : "GRAPH :g"), {
      data: [{ text: turtle(local), format: "ttl" }, there],
    });
    const query = shape.replace("THERE", isSource ? "" : `SERVICE <${url}>`);
    const options = { strategy: pick(STRATEGIES), endpoints: { [url]: { batchSize: pick([1, 2, 50]) } } };
    const found = await run(query, { ...options, local, sources: isSource ? [url] : [] }).catch((error) => error);
    const outcome = found.rows?.toSorted().join("; ") ?? found.message;
    const right = expected.rows.toSorted().join("; ");
    if (outcome !== right)
      wrong.push({ query, options: JSON.stringify(options), local: local.join(" "), outcome, right });
  }
  assert.deepEqual(wrong, []);
});
