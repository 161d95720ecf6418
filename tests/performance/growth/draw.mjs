// Draws a query as a tree, by walking the smallest data from one thing. Its constants are the terms on that walk, so
// most answers have rows. Each inner group hangs on one variable that its parent certainly binds, so that the
// elements of a group mean the same in any order in which each follows the variables that it `needs`.
import { groupBy } from "../bench/reference.mjs";
import { facts, HIERARCHIES, IN_GRAPHS, SIZES } from "./data.mjs";
import { OPERATORS, QUERIES } from "./proportions.mjs";

/**
 * @typedef {{ name: string, type: string, value?: string, home?: string }} Variable With its value on the walk.
 * @typedef {{ elements: Element[], variables: Variable[], isInTest?: boolean }} Group Its certainly bound variables.
 * @typedef {{ kind: string, binds: string[], needs: string[], home?: string, groups?: Group[] }} Element
 */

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

// The corpora have no statistics on these.
const STAYS_AT_HOME = 0.6;
const GOES_BACKWARDS = 0.25;
const IS_NESTED = 0.2;

const FACTS = [...facts(SIZES[0])];
/** Each fact as a step from either end. */
const STEPS = FACTS.flatMap(({ subject, verb, object, types }) => [
  { from: subject, verb, value: object, type: types[1], isBackwards: false },
  { from: object, verb, value: subject, type: types[0], isBackwards: true },
]);
const STEPS_FROM = groupBy(STEPS, ({ from }) => from);

const isThing = ({ type, value }) => value && !["number", "label", "code", "class"].includes(type);
const isOfType =
  (...types) =>
  (variable) =>
    types.includes(variable.type);
const isVariable = (term) => term[0] === "?";
const spelt = ({ verb, isBackwards }) => (isBackwards ? `^${verb}` : verb);

/** The variables of a group's OPTIONALs, UNIONs and BINDs too. */
function visibleIn({ variables, elements }) {
  const inner = elements.filter(({ kind }) => kind === "optional" || kind === "union").flatMap(({ groups }) => groups);
  return [...new Set([...variables, ...inner.flatMap(visibleIn), ...elements.flatMap(({ target }) => target ?? [])])];
}

class Draft {
  count = 0;
  /** @type {Group[]} */
  inner = [];

  constructor(random, homes) {
    Object.assign(this, { random, homes });
    const { subject, types } = random.pick(FACTS);
    this.root = { elements: [], variables: [this.variable({ type: types[0], value: subject }, random.pick(homes))] };
  }

  variable({ type, value }, home) {
    return { name: `?${type}${this.count++}`, type, value, home };
  }

  homeNear({ home }) {
    return this.random.chance(STAYS_AT_HOME) ? home : this.random.pick(this.homes);
  }

  thingIn({ variables }) {
    return this.random.pick(variables.filter(isThing));
  }

  /** A step from a value, which passes the test if any does. */
  step({ value }, test = () => true) {
    const usual = STEPS_FROM.get(value).filter(({ verb }) => verb !== "a" && verb !== IN_GRAPHS);
    const isBackwards = this.random.chance(GOES_BACKWARDS);
    const passing = usual.filter(test);
    const steps = [passing.filter((step) => step.isBackwards === isBackwards), passing, usual].find(
      ({ length }) => length,
    );
    const { verb } = this.random.pick([...new Map(steps.map((step) => [step.verb, step])).values()]);
    return this.random.pick(steps.filter((step) => step.verb === verb));
  }

  addTriple(group, from, { verb, isBackwards }, to, more) {
    const [subject, object] = isBackwards ? [to, from.name] : [from.name, to];
    const binds = [subject, verb, object].filter(isVariable);
    const element = { kind: "triple", subject, verb, object, binds, needs: [], home: this.homeNear(from), ...more };
    group.elements.push(element);
    return element;
  }

  /** A triple to a new variable. */
  addLink(group, from, step = this.step(from), more = {}) {
    const to = this.variable(step);
    to.home = this.addTriple(group, from, step, to.name, { from: from.name, ...more }).home;
    group.variables.push(to);
    return to;
  }

  addPath(group, from, operator, steps) {
    const [to, via] = [this.variable(steps.at(-1), this.homeNear(from)), this.variable(steps[0]).name];
    const ends = [from.name, to.name];
    group.elements.push({
      kind: "path",
      operator,
      verbs: steps.map(spelt),
      ends,
      via,
      binds: ends,
      needs: [],
      home: to.home,
    });
    group.variables.push(to);
  }

  /** An inner group that hangs on `from`. */
  open(parent, from, isTest) {
    const group = { elements: [], variables: [from], isInTest: isTest || parent.isInTest };
    this.inner.push(group);
    return group;
  }

  addDependent(group, kind, more) {
    const from = this.thingIn(group);
    const inner = this.open(group, from, kind !== "optional");
    const first = this.addLink(inner, from);
    // A negation leaves the walk, or it would remove the one row that is sure to be there.
    if (kind === "absent" && isThing(first)) first.value = this.otherThan(first);
    if (kind !== "optional" && this.random.chance(0.5)) {
      if (isThing(first)) this.constant(inner, first);
      else this.addCondition(inner, first, kind === "absent");
    }
    group.elements.push({ kind, groups: [inner], binds: [], needs: [from.name], marker: first.name, ...more });
  }

  otherThan({ type, value }) {
    return this.random.pick(STEPS.filter((step) => step.type === type && step.value !== value)).value;
  }

  /** A variable of one of the types, which is added if the group has none. */
  operand(group, ...types) {
    const visible = visibleIn(group).filter(isOfType(...types));
    if (visible.length > 0) return this.random.pick(visible);
    const from = this.thingIn(group);
    return this.addLink(group, from, this.step(from, isOfType(...types)));
  }

  addFilter(group, text) {
    group.elements.push({ kind: "filter", text, binds: [], needs: [...new Set(text.match(/\?\w+/g))] });
  }

  addCondition(group, variable, isNegated) {
    const { name, type, value } = variable;
    const word = value?.match(/\w+/)[0];
    const conditions = {
      number: [
        `${name} >= ${value}`,
        `${name} <= ${value}`,
        `${name} >= ${value} && ${name} < ${Number(value) + 5}`,
        `${name} = ${value}`,
      ],
      label: [
        `CONTAINS(${name}, "${word}")`,
        `REGEX(${name}, "^${word}", "i")`,
        `CONTAINS(LCASE(STR(${name})), "${word}")`,
      ],
      code: [`STRSTARTS(${name}, "${word}")`, `REGEX(${name}, "${word}")`, `CONTAINS(${name}, ${value})`],
    }[type] ?? [`${name} != ${this.otherThan(variable)}`];
    const condition = this.random.pick(conditions);
    this.addFilter(group, isNegated ? `!(${condition})` : condition);
  }

  // From here on, each method adds one use of the operator of its name.

  triple(group) {
    this.addLink(group, this.thingIn(group));
  }

  class(group) {
    const from = this.thingIn(group);
    const step = this.random.pick(STEPS_FROM.get(from.value).filter(({ verb }) => verb === "a"));
    this.addTriple(group, from, step, step.value, { constant: step.value });
  }

  constant(group, from = this.thingIn(group)) {
    const step = this.step(from);
    this.addTriple(group, from, step, step.value, { constant: step.value });
  }

  variablePredicate(group) {
    const from = this.thingIn(group);
    this.addLink(group, from, { verb: this.variable({ type: "verb" }).name, type: "any" });
  }

  cycle(group) {
    const from = this.thingIn(group);
    const step = this.step(from, isThing);
    const others = group.variables.filter((other) => other !== from && other.type === step.type);
    const to = this.random.pick(others) ?? this.addLink(group, from, this.step(from, isOfType(step.type)));
    const closing = STEPS_FROM.get(from.value).filter(({ value, verb }) => value === to.value && verb !== IN_GRAPHS);
    this.addTriple(group, from, this.random.pick(closing) ?? step, to.name);
  }

  sequence(group) {
    const from = this.thingIn(group);
    const first = this.step(from, (step) => isThing(step) && !step.isBackwards);
    this.addPath(group, from, "/", [first, this.step(first, ({ isBackwards }) => !isBackwards)]);
  }

  inverse(group) {
    const from = this.thingIn(group);
    this.addPath(group, from, "/", [this.step(from, ({ isBackwards }) => isBackwards)]);
  }

  /** Two steps from a thing, to one type if it has such. */
  twoSteps(from) {
    const first = this.step(from);
    const isOther = (step) => spelt(step) !== spelt(first);
    const isAlike = (step) => isOther(step) && step.type === first.type && step.verb !== IN_GRAPHS;
    const second = this.step(from, STEPS_FROM.get(from.value).some(isAlike) ? isAlike : isOther);
    return [second, second.type === first.type ? first : { ...first, type: "any", value: undefined }];
  }

  alternative(group) {
    const from = this.thingIn(group);
    this.addPath(group, from, "|", this.twoSteps(from));
  }

  closure(group) {
    const isInHierarchy = ({ type }) => type in HIERARCHIES;
    let from = this.random.pick(group.variables.filter(isInHierarchy)) ?? this.thingIn(group);
    while (!isInHierarchy(from))
      from = this.addLink(
        group,
        from,
        this.step(
          from,
          from.type === "genre" || !STEPS_FROM.get(from.value).some(isInHierarchy) ? isThing : isInHierarchy,
        ),
      );
    const parent = STEPS_FROM.get(from.value).find(
      ({ verb, isBackwards }) => verb === HIERARCHIES[from.type] && !isBackwards,
    );
    const verb = HIERARCHIES[from.type] + (parent ? this.random.pick(["*", "*", "+"]) : "*");
    const { value } = parent ?? from;
    if (this.random.chance(0.7)) this.addTriple(group, from, { verb }, value);
    else this.addLink(group, from, { verb, type: from.type, value });
  }

  values(group) {
    const from = this.thingIn(group);
    const step = this.step(from, ({ type }) => type !== "number");
    const others = Array.from({ length: this.random.pick([0, 1, 2, 4, 9]) }, () => this.otherThan(step));
    const form = this.random.pick(["values", "values", "values", "in"]);
    const { name } = this.addLink(group, from, step, {
      among: [...new Set([step.value, ...others])],
      form,
      from: undefined,
    });
    group.elements.at(-1).chosen = name;
  }

  graph(group) {
    const stepsOf = ({ value }) => STEPS_FROM.get(value).filter(({ verb }) => verb === IN_GRAPHS);
    const from =
      this.random.pick(group.variables.filter((each) => isThing(each) && stepsOf(each).length > 0)) ??
      this.thingIn(group);
    const step = this.random.pick(stepsOf(from)) ?? {
      verb: IN_GRAPHS,
      type: "any",
      isBackwards: from.type === "person",
    };
    this.addLink(group, from, step, { graph: this.variable({ type: "graph" }).name });
  }

  union(group) {
    const from = this.thingIn(group);
    const steps = this.twoSteps(from);
    const to = this.variable(steps[1], from.home);
    const groups = steps.map((step) => {
      const branch = this.open(group, from);
      this.addTriple(branch, from, step, to.name);
      return branch;
    });
    group.elements.push({ kind: "union", groups, binds: [from.name, to.name], needs: [] });
    group.variables.push(to);
  }

  subquery(group) {
    const from = this.thingIn(group);
    const inner = this.open(group, from);
    const to = this.addLink(inner, from);
    const count = this.variable({ type: "count" });
    const [columns, modifiers, bound] = this.random.pick([
      [`DISTINCT ${from.name}`, "", []],
      [`${from.name} ${to.name}`, "", [to]],
      [`${from.name} (COUNT(${to.name}) AS ${count.name})`, `GROUP BY ${from.name}`, [count]],
      [`DISTINCT ${from.name}`, `ORDER BY ${from.name} LIMIT 20`, []],
    ]);
    const binds = [from, ...bound].map(({ name }) => name);
    group.elements.push({ kind: "subquery", groups: [inner], columns, modifiers, binds, needs: [] });
    group.variables.push(...bound);
  }

  optional(group) {
    this.addDependent(group, "optional");
  }

  minus(group) {
    this.addDependent(group, "absent", { form: "minus" });
  }

  notExists(group) {
    this.addDependent(group, "absent", { form: "not-exists" });
  }

  filterBound(group) {
    this.addDependent(group, "absent", { form: "unbound" });
  }

  exists(group) {
    this.addDependent(group, "present", { form: "exists" });
  }

  bind(group) {
    const { name, type, value } = this.operand(group, "number", "label", "code");
    const isNumber = type === "number";
    const [text, made] = this.random.pick(
      isNumber
        ? [
            [`${name} + 1`, { type, value: String(Number(value) + 1) }],
            [`IF(${name} > 50, "late", "early")`, { type: "any" }],
            [`COALESCE(${name}, 0)`, { type, value }],
          ]
        : [
            [`CONCAT("#", STR(${name}))`, { type: "any" }],
            [`STR(${name})`, { type: "code", value: value?.replace(/@\w+$/, "") }],
          ],
    );
    group.elements.push({ kind: "bind", text, target: this.variable(made), binds: [], needs: [name] });
  }

  filterLanguage(group) {
    const { name } = this.operand(group, "label");
    this.addFilter(group, this.random.pick([`LANG(${name}) = "en"`, `LANGMATCHES(LANG(${name}), "en")`]));
  }

  filterText(group) {
    this.addCondition(group, this.operand(group, "label", "code"));
  }

  filterConstant(group) {
    this.addCondition(group, this.random.chance(0.7) ? this.operand(group, "number") : this.thingIn(group));
  }

  filterList(group) {
    this.values(group);
    group.elements.at(-1).form = this.random.pick(["in", "or"]);
  }

  filterVariables(group) {
    const left = this.random.chance(0.5) ? this.operand(group, "number") : this.thingIn(group);
    const from = this.thingIn(group);
    const right =
      this.random.pick(visibleIn(group).filter((other) => other !== left && other.type === left.type)) ??
      this.addLink(group, from, this.step(from, isOfType(left.type)));
    const order = Number(left.value) < Number(right.value) ? "<" : ">=";
    const isOrdered = left.type === "number" && right.type === "number";
    this.addFilter(group, `${left.name} ${isOrdered ? order : left.value === right.value ? "=" : "!="} ${right.name}`);
  }
}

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
  const draft = new Draft(random, random.pick(PLACEMENTS[placement]));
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
