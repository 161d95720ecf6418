// One SPARQL endpoint over npm oxigraph, with the faults of public ones on request.
import { Store } from "oxigraph";
import { turtle, XSD } from "./example-data.mjs";

export const JSON_RESULTS = "application/sparql-results+json";
export const XML_RESULTS = "application/sparql-results+xml";
export const STACK_TRACE = `
java.util.concurrent.TimeoutException
\tat java.util.concurrent.FutureTask.get(FutureTask.java:205)
\tat org.example.QueryServlet.doGet(QueryServlet.java:88)
`;

export const textReply = (status, body, headers = {}) => ({
  status,
  body,
  headers: { "content-type": "text/plain", ...headers },
});

export const jsonReply = (results, headers = {}) =>
  textReply(200, JSON.stringify(results), { "content-type": JSON_RESULTS, ...headers });

export const rowsOf = (results) => results.results?.bindings ?? [];

export const firstRows = (results, count) =>
  results.results ? { ...results, results: { bindings: rowsOf(results).slice(0, count) } } : results;

/** Whether a query has this keyword outside its strings, IRIs and names. */
export function usesKeyword(query, keyword) {
  const bare = query.replace(/"(?:[^"\\\n]|\\.)*"|<[^<>\s]*>|#.*/g, " ");
  return new RegExp(`(?<![\\w?$:-])${keyword}(?![\\w:-])`, "i").test(bare);
}

export function storeOf(data) {
  const store = new Store();
  store.load(turtle(data), { format: "text/turtle" });
  return store;
}

function mapTerms(results, change) {
  for (const row of rowsOf(results)) for (const name in row) row[name] = change(row[name]);
  return results;
}

/** Labels start at b0 in every reply, as Fuseki's do: a label means nothing outside its reply. */
function relabel(results) {
  const labels = new Map();
  const change = (term) => {
    if (term.type === "triple") {
      const parts = Object.entries(term.value).map(([place, part]) => [place, change(part)]);
      return { ...term, value: Object.fromEntries(parts) };
    }
    if (term.type !== "bnode") return term;
    if (!labels.has(term.value)) labels.set(term.value, `b${labels.size}`);
    return { ...term, value: labels.get(term.value) };
  };
  return mapTerms(results, change);
}

function inVirtuosoSpelling(results) {
  if ("boolean" in results) {
    const bindings = results.boolean
      ? [{ __ASK_RETVAL: { type: "literal", datatype: `${XSD}integer`, value: "1" } }]
      : [];
    return inVirtuosoSpelling({ head: { vars: ["__ASK_RETVAL"] }, results: { bindings } });
  }
  mapTerms(results, (term) => {
    if (term.type === "bnode") return { ...term, value: `nodeID://${term.value}` };
    if (!term.datatype) return term;
    const value = term.datatype === `${XSD}boolean` ? String(Number(term.value === "true")) : term.value;
    return { type: "typed-literal", datatype: term.datatype, value };
  });
  return { head: { link: [], ...results.head }, results: { distinct: false, ordered: true, ...results.results } };
}

export function xmlReply(results) {
  const escaped = (text) => text.replace(/[<>&"\r]/g, (character) => `&#${character.charCodeAt(0)};`);
  const element = ({ type, value, datatype, "xml:lang": language }) => {
    const attribute = language ? ` xml:lang="${language}"` : datatype ? ` datatype="${escaped(datatype)}"` : "";
    return `<${type}${attribute}>${escaped(value)}</${type}>`;
  };
  const row = (cells) =>
    Object.entries(cells).map(([name, term]) => `<binding name="${name}">${element(term)}</binding>`);
  const head = (results.head.vars ?? []).map((name) => `<variable name="${name}"/>`).join("");
  const rows = rowsOf(results).map((cells) => `<result>${row(cells).join("")}</result>\n`);
  const content = results.results ? `<results>\n${rows.join("")}</results>` : `<boolean>${results.boolean}</boolean>`;
  const body = `<?xml version="1.0"?>\n<sparql xmlns="http://www.w3.org/2005/sparql-results#"><head>${head}</head>${content}</sparql>`;
  return textReply(200, body, { "content-type": XML_RESULTS });
}

/**
 * A function from a request to a reply `{ status, headers, body }`.
 *
 * `data` is Turtle; `store` is an Oxigraph store to use instead. `cap`, `noValues`, `maxQueryBytes`,
 * `throttleSeconds`, `dialect`, `replace` and `cut` are described in tests/cases/README.md. With
 * `unstableOrder`, rows that the query does not order come in another order each time.
 * With `allowsService`, a query with SERVICE is passed to the store, not refused.
 * `before(request)` may give a reply instead of the store; `after(results, request)` may give one for its results.
 */
export function mockEndpoint(behaviour) {
  const { data, cap, noValues, maxQueryBytes, throttleSeconds, dialect, replace, cut, before, after } = behaviour;
  const stores = [behaviour.store ?? storeOf(data)];
  if (behaviour.unstableOrder) {
    const lines = data.flat();
    stores.push(storeOf(lines.toReversed()), storeOf([0, 1].map((half) => lines.filter((_, i) => i % 2 === half))));
  }
  let served = 0;
  let firstRequestAt;
  let hasCut = false;

  function refusal({ query }) {
    firstRequestAt ??= performance.now();
    const secondsLeft = throttleSeconds - (performance.now() - firstRequestAt) / 1000;
    if (secondsLeft > 0) return textReply(429, "Slow down", { "retry-after": String(Math.ceil(secondsLeft)) });
    if (dialect === "html") {
      return textReply(200, "<!doctype html><title>Sign in</title><form></form>", { "content-type": "text/html" });
    }
    if (query === undefined) return textReply(400, "The query parameter is missing");
    if (Buffer.byteLength(query) > maxQueryBytes) return textReply(413, "Request entity too large");
    if (!behaviour.allowsService && usesKeyword(query, "SERVICE")) return textReply(400, "SERVICE is not allowed here");
    if (noValues && usesKeyword(query, "VALUES")) return textReply(400, "Syntax error near VALUES");
    return undefined;
  }

  function evaluate({ query, parameters }) {
    const store = stores[served++ % stores.length];
    const graphs = (name) => parameters.getAll(name).map((value) => ({ termType: "NamedNode", value }));
    const [default_graph, named_graphs] = [graphs("default-graph-uri"), graphs("named-graph-uri")];
    const dataset = default_graph.length + named_graphs.length > 0 ? { default_graph, named_graphs } : {};
    const isGraph = usesKeyword(query, "CONSTRUCT") || usesKeyword(query, "DESCRIBE");
    const text = store.query(query, { ...dataset, results_format: isGraph ? "application/n-triples" : JSON_RESULTS });
    return isGraph ? text : relabel(firstRows(JSON.parse(text), cap));
  }

  function spell(results) {
    const reply =
      dialect === "xml" ? xmlReply(results) : jsonReply(dialect === "virtuoso" ? inVirtuosoSpelling(results) : results);
    if (replace) reply.body = reply.body.replaceAll(...replace);
    if (cut === "always" || (cut === "once" && !hasCut && rowsOf(results).length > 10)) {
      hasCut = true;
      reply.body = reply.body.slice(0, reply.body.length / 2) + STACK_TRACE;
    }
    return reply;
  }

  return async (request) => {
    const early = (await before?.(request)) ?? refusal(request);
    if (early) return early;
    let results;
    try {
      results = evaluate(request);
    } catch (error) {
      return textReply(error.status ?? 400, error.message);
    }
    if (typeof results === "string") return textReply(200, results, { "content-type": "application/n-triples" });
    request.rows = rowsOf(results).length;
    return (await after?.(results, request)) ?? spell(results);
  };
}
