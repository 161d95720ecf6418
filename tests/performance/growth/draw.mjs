// Draws a query with the operators in the proportions of the real queries.
import { isThing, visibleIn } from "./draft.mjs";
import { DraftWithOperators } from "./operators.mjs";
import { OPERATORS, QUERIES } from "./proportions.mjs";

/** Where patterns are answered. */
export const PLACEMENTS = {
  local: [["local"]],
  service: [
    ["a", "b"],
    ["a", "b", "c"],
  ],
  mixed: [
    ["local", "a"],
    ["local", "a", "b"],
  ],
};

/** The chance that an operator goes into an inner group, if there is one. */
const IS_NESTED = 0.2;

/** Each of these has about one triple pattern of its own. */
const WITH_TRIPLES = [
  "class",
  "constant",
  "variablePredicate",
  "cycle",
  "sequence",
  "inverse",
  "alternative",
  "closure",
  "values",
  "graph",
  "union",
  "subquery",
  "optional",
  "minus",
];
const TESTS = ["notExists", "filterBound", "exists", "filterList"];
const EXPRESSIONS = ["bind", "filterLanguage", "filterText", "filterConstant", "filterVariables"];
/** Within EXISTS, these would not mean what they mean within MINUS. */
const NOT_IN_TESTS = ["minus", "notExists", "filterBound", "subquery", "exists"];

/** How often a query uses an operator: at all as often as the real queries do, and then as many times on the mean. */
function drawUses(random, operator) {
  const [users, uses] = OPERATORS[operator];
  let count = Number(random.chance(users / QUERIES));
  while (count > 0 && !random.chance(users / uses)) count++;
  return count;
}

function drawModifiers(random, root) {
  const has = (operator, among = QUERIES) => random.chance(OPERATORS[operator][0] / among);
  const isSortable = (variable) => isThing(variable) || variable.type === "number";
  const modifiers = { distinct: has("distinct") };
  let shown = random.shuffled(visibleIn(root)).slice(0, random.pick([1, 2, 3, 4, 6]));
  let columns = shown.map(({ name }) => name);
  if (has("aggregate")) {
    const { name, type } = random.pick(root.variables);
    const calls = [
      "COUNT(*)",
      `COUNT(DISTINCT ${name})`,
      ...(type === "number" ? [`SUM(${name})`, `MAX(${name})`] : []),
    ];
    const call = random.pick(calls);
    modifiers.groupBy = columns.slice(0, random.pick([0, 1, 1, 2]));
    if (has("having", OPERATORS.aggregate[0])) modifiers.having = `${call} > 1`;
    [columns, shown] = [[...modifiers.groupBy, `(${call} AS ?total)`], [{ name: "?total", type: "number" }]];
  }
  if (has("order"))
    modifiers.order = { name: random.pick(shown.filter(isSortable))?.name, direction: random.pick(["ASC", "DESC"]) };
  if (!modifiers.order?.name) delete modifiers.order;
  if (has("limit")) modifiers.limit = random.pick([10, 10, 100]);
  return { ...modifiers, columns };
}

export const groupsOf = (group) => [group, ...group.elements.flatMap(({ groups = [] }) => groups.flatMap(groupsOf))];

/** @param {keyof typeof PLACEMENTS} placement */
export function drawQuery(random, placement) {
  const draft = new DraftWithOperators(random, random.pick(PLACEMENTS[placement]));
  const drawn = (operators) => operators.flatMap((operator) => Array(drawUses(random, operator)).fill(operator));
  const patterns = drawn(WITH_TRIPLES);
  const links = Array(Math.max(0, drawUses(random, "triple") - patterns.length)).fill("triple");
  const operators = [...random.shuffled([...links, ...patterns, ...drawn(TESTS)]), ...drawn(EXPRESSIONS)];
  const needsPattern = [undefined, "optional", "minus", "subquery", "union", ...TESTS, ...EXPRESSIONS];
  if (needsPattern.includes(operators[0])) operators.unshift("triple");
  for (const operator of operators) {
    const inner = draft.inner.filter(({ isInTest }) => !(isInTest && NOT_IN_TESTS.includes(operator)));
    draft[operator]((random.chance(IS_NESTED) && random.pick(inner)) || draft.root);
  }
  const leaves = () => groupsOf(draft.root).flatMap(({ elements }) => elements.filter(({ home }) => home));
  if (placement !== "local" && leaves().length === 1) draft.triple(draft.root);
  for (const [index, home] of draft.homes.slice(0, 2).entries())
    if (!leaves().some((leaf) => leaf.home === home)) leaves().at(-index).home = home;
  const style = { filtersAreEarly: random.chance(0.5), servicesAreWide: random.chance(0.5) };
  return { root: draft.root, ...drawModifiers(random, draft.root), style };
}
