// Spellings that must cost about what the first of each kind does, with no allowance.
import assert from "node:assert/strict";
import { test } from "node:test";
import { service } from "../bench/shapes/shape.mjs";
import { BASE, SIZES } from "./data.mjs";
import { measure } from "./measure.mjs";

const CHAIN = "?w :author ?p . ?p :knows ?q . ?q :label ?l";
const SPELLINGS = {
  "a constant, or a FILTER on it": [
    `${CHAIN} . ?w :topic :topic3`,
    `${CHAIN} . ?w :topic ?t FILTER(?t = :topic3)`,
    `${CHAIN} . ?w :topic ?t FILTER(sameTerm(:topic3, ?t))`,
  ],
  "VALUES, IN or ||": [
    `VALUES ?t { :topic3 :topic4 } ${CHAIN} . ?w :topic ?t`,
    `${CHAIN} . ?w :topic ?t FILTER(?t IN (:topic3, :topic4, :topic3))`,
    `${CHAIN} . ?w :topic ?t FILTER(?t = :topic3 || ?t = :topic4)`,
    `${CHAIN} . ?w :topic ?t FILTER((?t = :topic3 && isIRI(?p)) || (isIRI(?q) && ?t = :topic4))`,
  ],
  "a constant, or a FILTER on it, at the endpoint that is written last": [
    `${service("a", `?w a :WORK . ${CHAIN}`)} ${service("b", "?w :topic :topic3")}`,
    `${service("a", `?w a :WORK . ${CHAIN}`)} ${service("b", "?w :topic ?t FILTER(?t = :topic3)")}`,
  ],
  "one variable, or two that are equal": [
    `${CHAIN} . ?w :topic :topic3`,
    `${CHAIN} . ?v :topic :topic3 FILTER(?v = ?w)`,
  ],
  "one variable, or a condition of an OPTIONAL": [
    "?w :topic :topic3 OPTIONAL { ?w :label ?l }",
    "?w :topic :topic3 OPTIONAL { ?v :label ?l FILTER(?v = ?w) }",
    "?w :topic :topic3 OPTIONAL { ?v :label ?l FILTER(STR(?v) = STR(?w)) }",
  ],
  "one variable, or two, of which one is given keys": [
    `?w :topic :topic3 OPTIONAL { ${service("a", "?w :code ?c")} ${service("b", "?w :label ?l")} }`,
    `?w :topic :topic3 OPTIONAL { ${service("a", "?w :code ?c")} ${service("b", "?v :label ?l")} FILTER(?v = ?w) }`,
    `?w :topic :topic3 OPTIONAL { ${service("a", "?w :code ?c")} ${service("b", "?v :label ?l")} FILTER(?w = ?v) }`,
  ],
  "a pattern, or a subquery around it": [
    `${CHAIN} . ?w :topic :topic3`,
    `{ SELECT ?w ?l { ${CHAIN} } } { SELECT ?u { ?u :topic :topic3 } } FILTER(?u = ?w)`,
  ],
  "a FILTER within a block, or on a pattern of its own": [
    `{ SELECT DISTINCT ?w { ?w :year ?y FILTER(?y < 1) } } ?w :genre ?g . ?v :genre ?g ; :label ?l`,
    `?w :year ?y ; :genre ?g . ?v :genre ?g ; :label ?l FILTER(?y < 1)`,
  ],
  "a path to a constant, or to a variable": [
    `:work30 :topic ?w . ?w :label ?l ; :broader* ?t FILTER(STRENDS(STR(?t), "topic0"))`,
    `:work30 :topic ?w . ?w :label ?l ; :broader* :topic0`,
  ],
};

for (const [name, patterns] of Object.entries(SPELLINGS)) {
  test(name, async () => {
    const runs = [];
    for (const pattern of patterns)
      runs.push(await measure(`PREFIX : <${BASE}> SELECT ?w ?l { ${pattern} }`, SIZES.at(-1)));
    const [first, ...others] = runs;
    assert.ok(first.answer.length > 0);
    for (const other of others) {
      assert.deepEqual(other.answer.sort(), first.answer.sort());
      for (const [measure, cost] of Object.entries(other.cost))
        assert.ok(cost <= 3 * first.cost[measure], `${cost} ${measure} for ${first.cost[measure]}\n${other.plan.text}`);
    }
  });
}
