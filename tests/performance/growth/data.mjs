// A catalogue of works, people, places and topics. A smaller size is a part of each larger one, and its things get no
// new links there, other than through a class, a genre or a hierarchy. So a query about one thing keeps its answer.

export const BASE = "http://growth.example/";
/** How many works and people there are. */
export const SIZES = [40, 160, 640, 2560];

const COUNTS = { work: (size) => size, person: (size) => size, place: (size) => size / 4, topic: (size) => size / 4 };
const GENRES = 8;
const KINDS = 5;
const CHILDREN = 4;
const WORDS = ["amber", "birch", "cedar", "delta", "ember", "fjord", "grove", "heath", "inlet", "jetty", "knoll"];

/** From a type, to a type, with these chances of a first value and of a second. */
const LINKS = [
  ["work", ":author", "person", 1, 0.4],
  ["work", ":editor", "person", 0.3],
  ["work", ":reviewer", "person", 0.5],
  ["work", ":cites", "work", 0.7, 0.5],
  ["work", ":genre", "genre", 1],
  ["work", ":topic", "topic", 0.9, 0.2],
  ["work", ":year", "number", 1],
  ["work", ":score", "number", 0.6],
  ["person", ":knows", "person", 0.8, 0.5],
  ["person", ":bornIn", "place", 0.95],
  ["person", ":livesIn", "place", 0.7],
  ["person", ":born", "number", 0.9],
  ["place", ":height", "number", 0.8],
];
export const HIERARCHIES = { place: ":partOf", topic: ":broader" };
/** Each work's triples with this predicate are in a named graph of their own. */
export const IN_GRAPHS = ":reviewer";

/** A number from 0 to 1 that depends only on the text. FNV-1a, mixed. */
function hash(text) {
  let bits = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) bits = Math.imul(bits ^ text.charCodeAt(i), 0x01000193);
  bits = Math.imul(bits ^ (bits >>> 15), 0x85ebca6b);
  return ((bits ^ (bits >>> 13)) >>> 0) / 2 ** 32;
}

const between = (from, to, key) => from + Math.floor(hash(key) * (to - from));

/** A thing is one of those that are new at this place in SIZES, with a number below `end`. */
function drawValue(type, step, key, end = COUNTS[type]?.(SIZES[step])) {
  if (type === "number") return String(between(0, 100, key));
  if (type === "genre") return `:genre${between(0, GENRES, key)}`;
  return `:${type}${between(COUNTS[type](SIZES[step - 1] ?? 0), end, key)}`;
}

function* factsAbout(type, number) {
  const name = `:${type}${number}`;
  const step = SIZES.findIndex((size) => number < (COUNTS[type]?.(size) ?? GENRES));
  const text = `${WORDS[between(0, WORDS.length, name)]} ${type} ${number}`;
  yield ["a", `:${type.toUpperCase()}`, "class"];
  yield ["a", `:${type.toUpperCase()}${between(0, KINDS, `${name} kind`)}`, "class"];
  yield [":label", `"${text}"@en`, "label"];
  if (hash(`${name} de`) < 0.5) yield [":label", `"${text}"@de`, "label"];
  yield [":code", `"${text.replaceAll(" ", "-")}"`, "code"];
  if (HIERARCHIES[type] && number > 0)
    yield [HIERARCHIES[type], `:${type}${Math.floor((number - 1) / CHILDREN)}`, type];
  // Two terms have one link at most, either way round, since Oxigraph gives one row where both sides of `:a|:b` match.
  const linked = new Set([name]);
  for (const [, verb, target, ...chances] of LINKS.filter(([from]) => from === type)) {
    for (const key of chances.flatMap((chance, i) => (hash(`${i} has ${name}${verb}`) < chance ? `${i}${verb}` : []))) {
      const value = drawValue(target, step, key + name, target === type ? number : undefined);
      if (linked.size < linked.add(value).size) yield [verb, value, target];
    }
  }
}

/** @returns {Iterable<{ subject: string, verb: string, object: string, types: [string, string] }>} */
export function* facts(size) {
  for (const type of [...Object.keys(COUNTS), "genre"])
    for (let number = 0; number < (COUNTS[type]?.(size) ?? GENRES); number++)
      for (const [verb, object, target] of factsAbout(type, number))
        yield { subject: `:${type}${number}`, verb, object, types: [type, target] };
}

export function trig(size) {
  const line = ({ subject, verb, object }) =>
    verb === IN_GRAPHS ? `${subject}-reviews { ${subject} ${verb} ${object} }` : `${subject} ${verb} ${object} .`;
  return [`PREFIX : <${BASE}>`, ...Array.from(facts(size), line)].join("\n");
}
