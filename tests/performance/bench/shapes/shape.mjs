// What a shape of query consists of, and the steps from which its hand plans are made.
import { withPrefixes } from "../queries.mjs";

/**
 * @typedef {import("../reference.mjs").Row} Row
 * @typedef {Record<string, Row[]>} Tables The rows that each step brought, by the step's name.
 * @typedef {{ at: string, query: string }} Request
 *
 * @typedef {object} Step
 * @property {string[]} after The steps whose rows it needs. It starts as soon as they have ended.
 * @property {(tables: any, batchCount: number) => Request[]} requests
 *
 * @typedef {object} HandPlan It learns every key from a reply, and must arrive at the right answer.
 * @property {string} name
 * @property {Record<string, Step>} steps They take the place of the parts of the same name.
 * @property {(tables: any) => Iterable<Row>} [answer] If the shape's own does not fit these steps.
 *
 * @typedef {object} Shape
 * @property {string} name
 * @property {string} query
 * @property {string[]} variables
 * @property {Record<string, Step>} parts Each pattern read whole. These give the right answer, and are a plan too.
 * @property {(tables: any) => Iterable<Row>} answer The query, in plain JavaScript.
 * @property {HandPlan[]} plans
 * @property {string[]} [sources] The endpoints that answer the patterns outside SERVICE.
 * @property {number} [limit] A LIMIT without ORDER BY.
 * @property {boolean} [isOrdered]
 * @property {boolean} [forbidsWholeReads] Whether reading every part whole is no plan, however fast it would be.
 * @property {Record<string, import("../../simulation/network.mjs").Fault>} [faults]
 *
 * @typedef {Record<string, import("../datasets.mjs").Dataset>} Data By endpoint.
 */

const FEWEST_KEYS_IN_A_BATCH = 40;

/** An endpoint's IRI in a shape's query. @param {string} name */
export const urlOf = (name) => `http://${name}.example/sparql`;

/** The query for real servers. @param {string} query @param {Record<string, string>} urls */
export const withAddresses = (query, urls) =>
  Object.entries(urls).reduce((text, [name, url]) => text.replaceAll(urlOf(name), url), query);

/** @param {string} at @param {string} pattern */
export const service = (at, pattern) => `SERVICE <${urlOf(at)}> { ${pattern} }`;

/**
 * A shape's query and its variables.
 * @param {string} projection
 * @param {string[]} lines
 * @param {string} [modifiers]
 */
export function select(projection, lines, modifiers = "") {
  const query = withPrefixes(`SELECT ${projection} WHERE {\n  ${lines.join("\n  ")}\n} ${modifiers}`.trimEnd());
  return { query, variables: [...(projection.replace(/\(.*? AS /g, "").match(/(?<=\?)\w+/g) ?? [])] };
}

/** @param {string} text A pattern, or a whole query. */
export const asQuery = (text) => withPrefixes(text.startsWith("SELECT") ? text : `SELECT * { ${text} }`);

/** @type {(at: string, text: string) => Step} */
export const read = (at, text) => ({ after: [], requests: () => [{ at, query: asQuery(text) }] });

/**
 * The distinct keys in `rows`, as VALUES clauses.
 * @param {Iterable<Row>} rows
 * @param {string[]} names
 * @param {number} batchCount
 */
export function valuesClauses(rows, names, batchCount) {
  /** @param {(string | undefined)[]} cells */
  const tuple = (cells) => (cells.length === 1 ? cells[0] : `(${cells.join(" ")})`);
  const keys = [...new Set(Array.from(rows, (row) => tuple(names.map((name) => row[name]))))];
  const size = Math.max(FEWEST_KEYS_IN_A_BATCH, Math.ceil(keys.length / batchCount));
  return Array.from(
    { length: Math.ceil(keys.length / size) },
    (_, i) => `VALUES ${tuple(names.map((name) => `?${name}`))} { ${keys.slice(i * size, (i + 1) * size).join(" ")} }`,
  );
}

/**
 * Sends the keys that an earlier step found. They go at the start of the pattern, or of the query's first group.
 * @param {string} at
 * @param {string} text
 * @param {{ key: string, from: string, keyOf?: (row: any) => string }} keys
 * @returns {Step}
 */
export const lookUp = (at, text, { key, from, keyOf = (row) => row[key] }) => ({
  after: [from],
  requests: (tables, batchCount) =>
    valuesClauses(
      tables[from].map((/** @type {Row} */ row) => ({ [key]: keyOf(row) })),
      [key],
      batchCount,
    ).map((values) => ({ at, query: asQuery(text).replace("{", `{ ${values}`) })),
});

/** A term without its brackets or quotes. @param {string | undefined} cell */
export const textIn = (cell = "") => cell.slice(1, -1);
