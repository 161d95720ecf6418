// Other spellings of a drawn query. Each changes its tree, and none its answer.
import { groupsOf } from "./draw.mjs";
import { filter, providedBy, write } from "./write.mjs";

const elementsOf = ({ root }) => groupsOf(root).flatMap(({ elements }) => elements);

/** @param {string[]} forms */
const anotherOf = (forms) => (query, random) => {
  for (const element of elementsOf(query).filter(({ form }) => forms.includes(form)))
    element.form = random.pick(forms.filter((form) => form !== element.form));
};

/** Puts a new variable in place of one end of a triple, and a FILTER on it. */
function untie(query, random, member) {
  const places = groupsOf(query.root).flatMap((group) => group.elements.map((element, at) => ({ group, element, at })));
  // The first triple of a group may be the only one to bind its variable.
  const place = random.pick(
    places.filter(
      ({ element, at }) => element[member] && !/[*+]/.test(element.verb) && (at > 0 || member === "constant"),
    ),
  );
  if (!place) return;
  const { group, element } = place;
  const term = element[member];
  element[element.subject === term ? "subject" : "object"] = "?same";
  element.binds = [...element.binds.filter((name) => name !== term), "?same"];
  // A number equals others that are not the same term.
  const condition = /^\d/.test(term) ? `sameTerm(?same, ${term})` : `?same = ${term}`;
  group.elements.push(filter(condition, member === "constant" ? ["?same"] : ["?same", term]));
}

/** Wraps the first few elements of the query, or one later pattern. */
const wrap =
  (isSubquery) =>
  ({ root: { elements } }, random) => {
    const last = random.pick([...elements.keys()]);
    const first = elements[last].needs.length === 0 && random.chance(0.5) ? last : 0;
    const inner = elements.slice(first, last + 1);
    const binds = inner.flatMap((element) => element.binds);
    elements.splice(first, inner.length, {
      kind: "braces",
      isSubquery,
      groups: [{ elements: inner }],
      binds,
      needs: [],
    });
  };

const RESPELLINGS = {
  order(query, random) {
    for (const group of groupsOf(query.root)) {
      const [pending, provided] = [random.shuffled(group.elements), []];
      group.elements = group.elements.map(() => {
        const ready = pending.findIndex(({ needs }) => needs.every((name) => provided.includes(name)));
        provided.push(...providedBy(pending[ready]));
        return pending.splice(ready, 1)[0];
      });
    }
  },
  filter({ style }) {
    style.filtersAreEarly = !style.filtersAreEarly;
  },
  service({ style }) {
    [style.servicesAreSplit, style.servicesAreWide] = [style.servicesAreWide, !style.servicesAreWide];
  },
  negation: anotherOf(["minus", "not-exists", "unbound"]),
  exists: anotherOf(["exists", "distinct"]),
  list: anotherOf(["values", "in", "or", "union"]),
  constant: (query, random) => untie(query, random, "constant"),
  equality: (query, random) => untie(query, random, "from"),
  path(query) {
    for (const element of elementsOf(query)) element.isSpeltOut = true;
  },
  braces: wrap(false),
  subquery: wrap(true),
};

/** One text for each kind of spelling that makes a difference to this query. */
export function respellings(query, random) {
  const all = Object.entries(RESPELLINGS).map(([kind, change]) => {
    const copy = structuredClone(query);
    change(copy, random);
    return { kind, text: write(copy) };
  });
  return all.filter(({ text }) => text !== write(query));
}
