// A query as a tree, grown by walking the smallest data from one thing. Its constants are the terms on that walk, so
// most answers have rows. Each inner group hangs on one variable that its parent certainly binds, so that the
// elements of a group mean the same in any order in which each follows the variables that it `needs`.
import { groupBy } from "../bench/reference.mjs";
import { facts, IN_GRAPHS, SIZES } from "./data.mjs";

/**
 * @typedef {{ name: string, type: string, value?: string, home?: string }} Variable With its value on the walk.
 * @typedef {{ elements: Element[], variables: Variable[], isInTest?: boolean }} Group Its certainly bound variables.
 * @typedef {{ kind: string, binds: string[], needs: string[], home?: string, groups?: Group[] }} Element
 */

// These two are not counted in the real queries.
const STAYS_AT_HOME = 0.6;
const GOES_BACKWARDS = 0.25;

const FACTS = [...facts(SIZES[0])];
/** Each fact as a step from either end. */
const STEPS = FACTS.flatMap(({ subject, verb, object, types }) => [
  { from: subject, verb, value: object, type: types[1], isBackwards: false },
  { from: object, verb, value: subject, type: types[0], isBackwards: true },
]);
export const STEPS_FROM = groupBy(STEPS, ({ from }) => from);

export const isThing = ({ type, value }) => value && !["number", "label", "code", "class"].includes(type);
export const isOfType =
  (...types) =>
  (variable) =>
    types.includes(variable.type);
const isVariable = (term) => term[0] === "?";
const spelt = ({ verb, isBackwards }) => (isBackwards ? `^${verb}` : verb);

/** The variables of a group's OPTIONALs, UNIONs and BINDs too. */
export function visibleIn({ variables, elements }) {
  const inner = elements.filter(({ kind }) => kind === "optional" || kind === "union").flatMap(({ groups }) => groups);
  return [...new Set([...variables, ...inner.flatMap(visibleIn), ...elements.flatMap(({ target }) => target ?? [])])];
}

export class Draft {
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

  /** Two steps from a thing, to one type if it has such. */
  twoSteps(from) {
    const first = this.step(from);
    const isOther = (step) => spelt(step) !== spelt(first);
    const isAlike = (step) => isOther(step) && step.type === first.type && step.verb !== IN_GRAPHS;
    const second = this.step(from, STEPS_FROM.get(from.value).some(isAlike) ? isAlike : isOther);
    return [second, second.type === first.type ? first : { ...first, type: "any", value: undefined }];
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
}
