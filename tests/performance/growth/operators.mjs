// Each method adds one use of the operator of its name to a group.
import { HIERARCHIES, IN_GRAPHS } from "./data.mjs";
import { Draft, isOfType, isThing, STEPS_FROM, visibleIn } from "./draft.mjs";

export class DraftWithOperators extends Draft {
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
