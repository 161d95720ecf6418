// Finds values for a query's variables under which its BINDs give values and its FILTERs hold, by hill climbing.
import { Store } from "oxigraph";
import { dataset } from "../../../support/wikibase/dataset.mjs";
import { integer, iri, isVariable, text, variable } from "../../../support/wikibase/terms.mjs";
import { mentioned, nodesOf, operation, valuesOf } from "../../../support/wikibase/tree.mjs";
import { standInFunction } from "./stand-in-function.mjs";

const calculator = dataset(new Store(), standInFunction);
const bind = (name, expression) => ({ type: "bind", variable: variable(name), expression });
const PADDING = "http://example.org/an/address/that/is/longer/than/any/offset/";

/** The BINDs that decide a variable, each after those that it reads. */
function inDependencyOrder(binds) {
  const ordered = new Map();
  function add(candidate, path) {
    const inputs = mentioned(candidate.expression);
    if (ordered.has(candidate.name) || inputs.some((name) => path.includes(name))) return;
    for (const other of binds) if (inputs.includes(other.name)) add(other, [...path, other.name]);
    ordered.set(candidate.name, candidate);
  }
  for (const candidate of binds) add(candidate, [candidate.name]);
  return ordered;
}

/** Terms that might satisfy a condition which holds this constant. */
function variationsOn(constant, unique) {
  const { value } = constant;
  if (constant.termType === "NamedNode") return [constant, iri(value + unique)];
  const number = Number.parseInt(value, 10);
  const bare = value.replace(/[\^$\\]/g, "");
  return [
    text(`${bare}${unique}`),
    text(`${unique}${bare}`),
    ...(/^[a-z]{2,3}(-[a-z]+)?$/.test(value) ? [text(`text ${unique}`, value)] : []),
    ...(/^[\w:/.?#-]+$/.test(bare) ? [iri(/^https?:\/\/./.test(bare) ? bare + unique : PADDING + unique + bare)] : []),
    ...(Number.isNaN(number) ? [] : [integer(number + unique), integer(number - unique)]),
    constant,
  ];
}

/** `solve(row, fixed)` gives the row with its computed variables, and with others changed until no change helps. */
export function solver({ binds, filters }, { fresh, mustBeIri }) {
  const computed = inDependencyOrder(binds);
  const hasValue = (name) => operation("!=", operation("str", variable(name)), text(""));
  const agrees = ({ name, expression }) => operation("sameterm", variable(name), expression);
  const others = binds.filter((other) => computed.get(other.name) !== other);
  const goals = [...[...computed.keys()].map(hasValue), ...others.map(agrees), ...filters];
  const withDefinitions = (expression) => [
    expression,
    ...mentioned(expression).flatMap((name) =>
      computed.has(name) ? withDefinitions(computed.get(name).expression) : [],
    ),
  ];
  const steps = [
    ...[...computed.values()].map(({ name, expression }) => bind(name, expression)),
    ...goals.map((goal, index) => bind(`_goal${index}`, operation("!", operation("!", goal)))),
  ];
  const inputs = mentioned(steps).filter((name) => !computed.has(name) && !name.startsWith("_goal"));

  function evaluate(rows) {
    const table = valuesOf(rows.map((row) => Object.fromEntries(inputs.map((name) => [name, row[name]]))));
    return calculator.match([table, ...steps]).map((result) => {
      const met = goals.map((_, index) => result[`_goal${index}`]?.value === "true");
      const cells = [...inputs, ...computed.keys()].map((name) => [name, result[name]]);
      return { cells: Object.fromEntries(cells), met, score: met.filter(Boolean).length };
    });
  }

  function changesFor(goal, row, fixed) {
    const terms = [...nodesOf(withDefinitions(goal))].filter((node) => node.termType);
    const names = [...new Set(terms.filter(isVariable).map((term) => term.value))];
    const unique = Number(fresh("_unique", "number").value);
    const candidates = [
      ...terms.filter((term) => !isVariable(term) && term.value).flatMap((term) => variationsOn(term, unique)),
      ...names.flatMap((name) => (row[name] ? [row[name], text(row[name].value)] : [])),
      ...["number", "string", "date"].map((kind) => fresh("_unique", kind)),
      iri(PADDING + unique),
      text(String(unique)),
    ];
    return names
      .filter((name) => !computed.has(name) && !fixed.has(name))
      .flatMap((name) =>
        [fresh(name), ...candidates]
          .filter((term) => term.termType === "NamedNode" || !mustBeIri(name))
          .map((term) => ({ ...row, [name]: term })),
      );
  }

  function solve(row, fixed, { climb }) {
    let [best] = evaluate([row]);
    for (const [index, goal] of climb ? goals.entries() : []) {
      if (best.met[index]) continue;
      for (const tried of evaluate(changesFor(goal, best.cells, fixed))) if (tried.score > best.score) best = tried;
    }
    return { ...row, ...best.cells };
  }
  return goals.length > 0 ? solve : (row) => row;
}
