// The right answer to each query, worked out without any contender: every part is downloaded and joined here.
import assert from "node:assert/strict";
import { SHARDS } from "./datasets.mjs";
import { addRow, emptyFingerprint, hashOfRow } from "./digest.mjs";
import { variablesOf, withPrefixes } from "./queries.mjs";

/**
 * @typedef {Record<string, string>} Row
 * @typedef {{ rows: number, sum: number, allowed?: number[], order?: number[] }} Expected
 *   With LIMIT, any of `allowed` will do. With ORDER BY, the first rows must be those of `order`.
 */

/**
 * @param {string} url
 * @param {string} pattern
 * @returns {Promise<Row[]>}
 */
async function download(url, pattern) {
  const body = new URLSearchParams({ query: withPrefixes(`SELECT * { ${pattern} }`) });
  const reply = await fetch(url, { method: "POST", body, headers: { accept: "text/tab-separated-values" } });
  const text = await reply.text();
  assert.ok(reply.ok, text);
  const [header = "", ...lines] = text.split("\n").slice(0, -1);
  const names = header.replaceAll("?", "").split("\t");
  return lines.map((line) =>
    Object.fromEntries(line.split("\t").flatMap((cell, i) => (cell ? [[names[i], cell]] : []))),
  );
}

/**
 * The rows of each part, by the name of its dataset.
 * @param {import("./queries.mjs").Query} query
 * @param {Record<string, string>} urls
 */
export async function downloadParts({ name, parts }, urls) {
  /** @type {Record<string, Row[]>} */
  const tables = {};
  for (const { at, pattern, rows } of parts) {
    /** @param {string} shard */
    const fromShard = async (shard) =>
      (await download(String(urls[shard]), pattern)).map((row) => ({ ...row, endpoint: `<${urls[shard]}>` }));
    tables[at] =
      at === "shards" ? (await Promise.all(SHARDS.map(fromShard))).flat() : await download(String(urls[at]), pattern);
    assert.equal(tables[at].length, rows, `${name}: the part at ${at} has ${tables[at].length} rows`);
  }
  return tables;
}

/**
 * @template T
 * @param {Iterable<T>} rows
 * @param {(row: T) => string} keyOf
 */
export function groupBy(rows, keyOf) {
  /** @type {Map<string, T[]>} */
  const groups = new Map();
  for (const row of rows) {
    const key = keyOf(row);
    if (!groups.get(key)?.push(row)) groups.set(key, [row]);
  }
  return groups;
}

/**
 * SPARQL's join or left join, in which an unbound variable agrees with everything.
 * @param {Iterable<Row>} left
 * @param {Row[]} right
 * @param {boolean} [isOptional]
 * @returns {Iterable<Row>}
 */
export function* join(left, right, isOptional) {
  const shapes = [...groupBy(right, (row) => Object.keys(row).join())].map(([names, rows]) => ({
    names: names.split(","),
    rows,
    indexes: /** @type {Map<string, Map<string, Row[]>>} */ (new Map()),
  }));
  for (const row of left) {
    let isMatched = false;
    for (const { names, rows, indexes } of shapes) {
      const shared = names.filter((name) => name in row);
      /** @param {Row} each */
      const keyOf = (each) => shared.map((name) => each[name]).join("\t");
      const index = indexes.get(shared.join()) ?? groupBy(rows, keyOf);
      indexes.set(shared.join(), index);
      for (const partner of index.get(keyOf(row)) ?? []) {
        isMatched = true;
        yield Object.assign({}, row, partner);
      }
    }
    if (isOptional && !isMatched) yield row;
  }
}

/**
 * @param {import("./queries.mjs").Part[]} parts
 * @param {Record<string, Row[]>} tables
 */
export const joinAll = (parts, tables) =>
  parts.reduce((rows, { at, optional }) => join(rows, tables[at] ?? [], optional), /** @type {Iterable<Row>} */ ([{}]));

/**
 * @param {Iterable<Row>} answer
 * @param {string[]} variables
 */
export function fingerprintOf(answer, variables) {
  const fingerprint = emptyFingerprint();
  for (const row of answer)
    addRow(
      fingerprint,
      variables.map((name) => row[name]),
    );
  return fingerprint;
}

/**
 * @param {Iterable<Row>} answer Before a LIMIT that takes any rows, but after one that takes the first in order.
 * @param {{ variables: string[], limit?: number, isOrdered?: boolean }} query
 * @returns {Expected}
 */
export function expectedFrom(answer, { variables, limit, isOrdered }) {
  if (limit)
    return { rows: limit, sum: 0, allowed: [...answer].map((row) => hashOfRow(variables.map((name) => row[name]))) };
  const { rows, sum, first } = fingerprintOf(answer, variables);
  return { rows, sum, ...(isOrdered && { order: first }) };
}

/**
 * @param {import("./queries.mjs").Query} query
 * @param {Record<string, Row[]>} tables
 */
export function expectedOf(query, tables) {
  const expected = expectedFrom(joinAll(query.parts, tables), { variables: variablesOf(query), limit: query.limit });
  if (!query.limit) assert.equal(expected.rows, query.rows, `${query.name} has ${expected.rows} rows`);
  return expected;
}

/**
 * @param {import("./digest.mjs").Fingerprint} actual
 * @param {Expected} expected
 */
export function isRight({ rows, sum, first }, expected) {
  if (rows !== expected.rows) return false;
  const { allowed, order } = expected;
  if (order?.some((hash, i) => hash !== first[i])) return false;
  return allowed ? new Set(first).size === rows && first.every((hash) => allowed.includes(hash)) : sum === expected.sum;
}
