// Writes a drawn query as SPARQL. Connected patterns with one home share a SERVICE, as an author would have them.
import { urlOf } from "../bench/shapes/shape.mjs";
import { BASE } from "./data.mjs";
import { groupsOf } from "./draw.mjs";

const tripleText = (subject, verb, object) =>
  verb[0] === "^" ? `${object} ${verb.slice(1)} ${subject} .` : `${subject} ${verb} ${object} .`;

export const filter = (text, needs) => ({ kind: "filter", text, binds: [], needs });
const isJoin = ({ needs }) => needs.length === 0;
/** What an element may bind, for those that need it. */
export const providedBy = ({ kind, binds, target, groups }) => [
  ...binds,
  ...(target ? [target.name] : []),
  ...(kind === "optional" || kind === "union" || kind === "braces"
    ? groups
        .flatMap(({ elements }) => elements.flatMap(providedBy))
        .filter((name) => kind !== "optional" || name !== groups[0].variables[0].name)
    : []),
];

/** A triple with a list of values for one end, as the elements of its form. */
function withoutList(element) {
  const { among, chosen, form, ...triple } = element;
  if (!among) return [element];
  const { subject, verb, object, binds, home } = triple;
  const equal = (term) => (/^\d/.test(term) ? `sameTerm(${chosen}, ${term})` : `${chosen} = ${term}`);
  const branch = (term) => {
    const [s, o] = [subject, object].map((end) => (end === chosen ? term : end));
    return `{ ${tripleText(s, verb, o)} BIND(${term} AS ${chosen}) }`;
  };
  return {
    values: () => [
      { kind: "text", text: `VALUES ${chosen} { ${among.join(" ")} }`, binds: [chosen], needs: [], isFor: home },
      triple,
    ],
    in: () => [triple, filter(`${chosen} IN (${among.join(", ")})`, [chosen])],
    or: () => [triple, filter(among.map(equal).join(" || "), [chosen])],
    union: () => [{ kind: "text", text: among.map(branch).join(" UNION "), binds, needs: [], home }],
  }[form]();
}

/** Early is directly after the element that brings a FILTER's last variable. */
function withFiltersPlaced(elements, areEarly) {
  const placed = elements.filter(({ kind }) => kind !== "filter");
  for (const each of elements.filter(({ kind }) => kind === "filter")) {
    const places = each.needs.map((name) => placed.findIndex((element) => providedBy(element).includes(name)));
    placed.splice(areEarly ? Math.max(...places) + 1 : placed.length, 0, each);
  }
  return placed;
}

/** The endpoint of all its patterns, if they have the same. */
function endpointOf(element) {
  const leaves = groupsOf({ elements: [element] }).flatMap(({ elements }) => elements);
  const homes = new Set(leaves.flatMap(({ home }) => home ?? []));
  return homes.size === 1 && !homes.has("local") ? [...homes][0] : undefined;
}

/** Gathers elements into SERVICE clauses. Wide ones take the OPTIONALs, negations and BINDs that they can. */
function inServices(elements, { filtersAreEarly, servicesAreWide, servicesAreSplit }) {
  const gathered = [];
  for (const element of elements) {
    const at = endpointOf(element) ?? (servicesAreWide ? element.isFor : undefined);
    const takes = ({ kind, endpoint, members }) => {
      if (kind !== "service" || (endpoint !== at && (element.groups || isJoin(element)))) return false;
      const has = (name) => members.some(({ binds }) => binds.includes(name));
      if (isJoin(element)) return element.binds.some(has) && (!servicesAreSplit || members.at(-1).isFor);
      return element.needs.every(has) && (element.kind === "filter" ? filtersAreEarly : servicesAreWide);
    };
    const service = gathered.findLast(takes);
    if (service) service.members.push(element);
    else if (at && at !== "local" && isJoin(element))
      gathered.push({ kind: "service", endpoint: at, members: [element] });
    else gathered.push(element);
  }
  return gathered;
}

/** @param {boolean} isPlaced Whether it needs no SERVICE of its own. */
function groupText({ elements }, style, isPlaced) {
  const placed = withFiltersPlaced(elements.flatMap(withoutList), style.filtersAreEarly);
  const texts = (isPlaced ? placed : inServices(placed, style)).map((element) => elementText(element, style, isPlaced));
  return `{ ${texts.join(" ")} }`;
}

function elementText(element, style, isPlaced) {
  const { kind, text, form, needs } = element;
  const inner = element.groups?.map((group) => groupText(group, style, isPlaced));
  switch (kind) {
    case "triple": {
      const triple = tripleText(element.subject, element.verb, element.object);
      return element.graph ? `GRAPH ${element.graph} { ${triple} }` : triple;
    }
    case "path": {
      const {
        operator,
        verbs,
        ends: [from, to],
        via,
      } = element;
      if (!element.isSpeltOut) return `${from} ${verbs.join(operator)} ${to} .`;
      if (operator === "|") return verbs.map((verb) => `{ ${tripleText(from, verb, to)} }`).join(" UNION ");
      const nodes = verbs.length === 1 ? [from, to] : [from, via, to];
      return verbs.map((verb, at) => tripleText(nodes[at], verb, nodes[at + 1])).join(" ");
    }
    case "service":
      return `SERVICE <${urlOf(element.endpoint)}> { ${element.members.map((member) => elementText(member, style, true)).join(" ")} }`;
    case "union":
      return inner.join(" UNION ");
    case "subquery":
      return `{ SELECT ${element.columns} ${inner} ${element.modifiers} }`;
    case "braces":
      return element.isSubquery ? `{ SELECT * ${inner} }` : `${inner}`;
    case "optional":
      return `OPTIONAL ${inner}`;
    case "absent":
      if (form === "unbound") return `OPTIONAL ${inner} FILTER(!BOUND(${element.marker}))`;
      return `${form === "minus" ? "MINUS" : "FILTER NOT EXISTS"} ${inner}`;
    case "present":
      return form === "exists" ? `FILTER EXISTS ${inner}` : `{ SELECT DISTINCT ${needs} ${inner} }`;
    case "bind":
      return `BIND(${text} AS ${element.target.name})`;
    case "filter":
      return `FILTER(${text})`;
    default:
      return text;
  }
}

/** @param {boolean} [isLocal] Leaves out the SERVICE clauses. Every endpoint holds all the data. */
export function write({ root, distinct, columns, groupBy, having, order, limit, style }, isLocal = false) {
  const clauses = [
    `PREFIX : <${BASE}> SELECT${distinct ? " DISTINCT" : ""} ${columns.join(" ")}`,
    groupText(root, style, isLocal),
    groupBy?.length && `GROUP BY ${groupBy.join(" ")}`,
    having && `HAVING(${having})`,
    order && `ORDER BY ${order.direction}(${order.name})`,
    limit && `LIMIT ${limit}`,
  ];
  return clauses.filter(Boolean).join(" ");
}
