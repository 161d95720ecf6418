// Evaluates a query with SERVICE in it, by putting the rows of each service in its place and leaving the rest to Oxigraph.
import { dataset } from "./dataset.mjs";
import { SERVICES } from "./services/index.mjs";
import { integer, isVariable, merge, variable } from "./terms.mjs";
import { inScope, mentioned, nodesOf, valuesOf } from "./tree.mjs";
import { isSubgraph } from "./vocabulary.mjs";

const isService = (node) => node.type === "service";
const isFilter = (node) => node.type === "filter";
const isBeyondOxigraph = (tree) => [...nodesOf(tree)].some((node) => isService(node) || node.rebinds);
const overlap = (some, others) => some.some((name) => others.includes(name));

/**
 * A service goes after the last member of its group that uses one of its inputs, so that what follows sees its
 * outputs (WikidataServicePlacementOptimizer.java). Filters hold for the whole group, and so come after all.
 */
function placed(patterns, callOf) {
  let members = patterns.filter((pattern) => !isFilter(pattern));
  for (const service of members.filter(callOf)) {
    const call = callOf(service);
    if (call.inputs.length === 0) continue;
    const others = members.filter((member) => member !== service);
    const uses = (member) => (member.type === "bind" ? mentioned(member) : inScope([member]));
    const last = call.runsLast
      ? others.findLastIndex((other) => overlap(uses(other), call.inputs) || overlap(inScope([other]), call.outputs))
      : Math.max(
          members.indexOf(service) - 1,
          ...call.inputs.map((input) =>
            others.findIndex((other) => !callOf(other)?.inputs.includes(input) && inScope([other]).includes(input)),
          ),
        );
    members = others.toSpliced(last + 1, 0, service);
  }
  return [...members, ...patterns.filter(isFilter)];
}

/**
 * @param store An Oxigraph store.
 * @param settings `remote(iri)` gives the server at an address, or throws. `unknownFunction(call)` may give an expression
 *   for an extension function. With `labelsCrossServices`, the automatic label service in a remote SERVICE reads the
 *   projection around it. `services` replaces the table of the server's own. The rest goes to the services.
 */
export function server(store, settings) {
  const data = dataset(store, settings.unknownFunction);
  let numberings = 0;

  /** How one of the server's own services is called here; nothing for any other pattern. */
  function callOf(pattern, projection) {
    if (!isService(pattern)) return undefined;
    return (settings.services ?? SERVICES)[pattern.name.value]?.(pattern, { ...settings, data, projection });
  }

  /** The inputs that the services of a nested group can only get from outside it. */
  function missingInputs(pattern, projection) {
    if (!["group", "optional", "union"].includes(pattern.type)) return [];
    const bound = pattern.type === "union" ? [] : inScope(pattern.patterns.filter((p) => !callOf(p, projection)));
    const outputs = (p) => callOf(p, projection)?.outputs ?? [];
    const inputs = pattern.patterns.flatMap((p) => callOf(p, projection)?.inputs ?? missingInputs(p, projection));
    return inputs.filter((name) => !bound.includes(name) && !pattern.patterns.flatMap(outputs).includes(name));
  }

  /** Blazegraph feeds the rows so far into a nested group. Numbering them keeps each with its own results. */
  function pipe(rows, pattern, inputs, projection) {
    const number = `_row${numberings++}`;
    const numbered = rows.map((row, index) => ({ ...row, [number]: integer(index) }));
    const seed = valuesOf(
      numbered.map((row) => Object.fromEntries([number, ...inputs].map((name) => [name, row[name]]))),
    );
    const seeded = (part) => ({
      ...part,
      patterns: part.type === "union" ? part.patterns.map(seeded) : [seed, ...part.patterns],
    });
    return data.match([valuesOf(numbered), resolve(seeded(pattern), projection)]);
  }

  function remoteRows(pattern, address, projection) {
    // The other server is asked for the variables of the body (RemoteSparql11QueryBuilder.java). Hence the idiom
    // BIND(?xLabel AS ?xLabel) there.
    const crosses = settings.labelsCrossServices && !isSubgraph(address);
    const asked = [...new Set([...inScope(pattern.patterns), ...(crosses ? projection : [])])];
    try {
      return settings.remote(address).match(pattern.patterns, asked);
    } catch (error) {
      if (pattern.silent) return [{}];
      throw error;
    }
  }

  function rebind(patterns, bind) {
    const rows = data.match([...patterns, { ...bind, variable: variable("_rebound") }]);
    return rows.flatMap(({ _rebound, ...row }) => merge(row, { [bind.variable.value]: _rebound }));
  }

  function resolveGroup(patterns, projection) {
    let done = [];
    for (const pattern of placed(patterns, (member) => callOf(member, projection))) {
      const call = callOf(pattern, projection);
      const inputs = missingInputs(pattern, projection).filter((name) => inScope(done).includes(name));
      if (call) done = [valuesOf(data.match(done).flatMap(call.rowsFor))];
      else if (pattern.rebinds) done = [valuesOf(rebind(done, pattern))];
      else if (inputs.length > 0) done = [valuesOf(pipe(data.match(done), pattern, inputs, projection))];
      else if (isService(pattern) && isVariable(pattern.name)) {
        const rowsAt = (row) => remoteRows(pattern, row[pattern.name.value]?.value, projection);
        done = [valuesOf(data.match(done).flatMap((row) => rowsAt(row).flatMap((cells) => merge(row, cells))))];
      } else done.push(resolve(pattern, projection));
    }
    return done;
  }

  /** The same node with no SERVICE in it. `projection` is the plainly projected variables of the nearest SELECT. */
  function resolve(node, projection) {
    if (!isBeyondOxigraph(node)) return node;
    if (Array.isArray(node)) return node.map((child) => resolve(child, projection));
    if (isService(node)) return valuesOf(remoteRows(node, node.name.value, projection));
    if (node.type === "query") return resolveQuery(node);
    if (node.patterns && node.type !== "union") return { ...node, patterns: resolveGroup(node.patterns, projection) };
    return Object.fromEntries(Object.entries(node).map(([key, child]) => [key, resolve(child, projection)]));
  }

  function resolveQuery({ where, ...rest }) {
    const projection = plainlyProjected(rest);
    // A closing VALUES is where Blazegraph starts, so services get their inputs from it too.
    const isSeeded = rest.values && !rest.group && [...nodesOf(where)].some((node) => callOf(node, projection));
    const patterns = isSeeded ? [{ type: "values", values: rest.values }, ...where] : where;
    const clauses = {
      ...resolve({ ...rest, type: undefined }, projection),
      values: isSeeded ? undefined : rest.values,
    };
    return { ...clauses, type: "query", where: resolveGroup(patterns, projection) };
  }

  return {
    /** The text of the reply. */
    answer: (query, options) => data.answer(resolve(query), options),
    select: (query) => data.select(resolve(query)),
    match: (patterns, projection = []) => data.match(resolveGroup(patterns, projection)),
  };
}

/** The label service ignores `(… AS ?xLabel)` (EmptyLabelServiceOptimizer.java). */
export const plainlyProjected = (query) =>
  query.queryType === "SELECT" ? query.variables.filter(isVariable).map((term) => term.value) : [];
