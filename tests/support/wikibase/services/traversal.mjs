// Breadth-first walks from a bound start: Blazegraph's `gas:service`, and `mediawiki:categoryTree`, which is a stored
// query around it (CategoriesStoredQuery.java).
import { integer, iri, merge, spell, valueIn, variable } from "../terms.mjs";
import { expand } from "../vocabulary.mjs";
import { cell, namesOf, readBody, required } from "./parameters.mjs";

function walk(data, { start, link, direction, maxDepth, outputs: [out, depth, predecessor] }) {
  const [s, o] = [variable("s"), variable("o")];
  let edges;
  function readEdges() {
    const rows = data.match([{ type: "bgp", triples: [{ subject: s, predicate: link ?? variable("p"), object: o }] }]);
    const forward = direction === "Reverse" ? [] : rows.map((row) => [row.s, row.o]);
    return [...forward, ...(direction === "Forward" ? [] : rows.map((row) => [row.o, row.s]))];
  }
  return {
    inputs: namesOf([start, maxDepth]),
    outputs: namesOf([out, depth, predecessor]),
    rowsFor(row) {
      edges ??= readEdges();
      const limit = Number(valueIn(row, maxDepth)?.value ?? Infinity);
      const first = required(row, start, "start");
      const visits = new Map([[spell(first), { node: first, steps: 0 }]]);
      for (const [key, { node, steps }] of visits) {
        for (const [from, to] of steps < limit ? edges : []) {
          if (spell(from) === key && !visits.has(spell(to)))
            visits.set(spell(to), { node: to, steps: steps + 1, via: node });
        }
      }
      return [...visits.values()].flatMap(({ node, steps, via }) =>
        merge(row, { ...cell(out, node), ...cell(depth, integer(steps)), ...cell(predecessor, via) }),
      );
    },
  };
}

export function gas(service, { data }) {
  const { triples } = readBody(service);
  const setting = (name) => triples.find(({ predicate }) => predicate.value === expand(`gas:${name}`))?.object;
  return walk(data, {
    start: setting("in"),
    link: setting("linkType"),
    direction: setting("traversalDirection")?.value ?? "Forward",
    maxDepth: setting("maxIterations"),
    outputs: ["out", "out1", "out2"].map(setting),
  });
}

export function categoryTree(service, { data }) {
  const { valuesOf } = readBody(service);
  return walk(data, {
    start: valuesOf("mediawiki:start")[0],
    link: iri(expand("mediawiki:isInCategory")),
    direction: valuesOf("mediawiki:direction")[0]?.value ?? "Reverse",
    maxDepth: valuesOf("mediawiki:depth")[0] ?? integer(8),
    outputs: ["out", "depth", "predecessor"].map(variable),
  });
}
