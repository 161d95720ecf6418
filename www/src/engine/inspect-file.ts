// Reads a file that is being added, and says what it holds.
import { type Bindings, type Dataset, execute, type Options } from "tributary-sparql";
import { unique } from "../lib/collections.ts";
import { datasetOf } from "./loaded-files.ts";
import type { JobFile, RunListener } from "./messages.ts";

export type Table = { namespace: string; columns: { iri: string; isFull: boolean }[] };

const MAY_BE_TABLE = /\.(csv|tsv|tab|txt|dat)(\.gz)?$/i;

const textOf = (solution: Bindings | undefined, variable: string) => solution?.get(variable)?.value ?? "";

/** Enough cells to have met every column of most tables. */
const SAMPLE_CELLS = 20_000;

/** RDF has no order of columns, but the store gives each row's cells from left to right. */
function columnOrder(cells: Bindings[]): string[] {
  const order: string[] = [];
  let [row, next] = ["", 0];
  for (const cell of cells) {
    const [cellRow, column] = [textOf(cell, "row"), textOf(cell, "column")];
    if (cellRow !== row) [row, next] = [cellRow, 0];
    const at = order.indexOf(column, next);
    if (at < 0 && !order.includes(column)) order.splice(next, 0, column);
    next = Math.max(at, next) + 1;
  }
  return order;
}

async function tableIn(data: Dataset): Promise<Table | undefined> {
  const select = async (query: string) => (await execute<"bindings">(query, { data })).toArray();
  const [total] = await select("SELECT (COUNT(DISTINCT ?row) AS ?rows) { ?row ?column ?cell }");
  const counts = await select("SELECT ?column (COUNT(*) AS ?cells) { ?row ?column ?cell } GROUP BY ?column");
  const isFull = new Map(
    counts.map((count) => [textOf(count, "column"), textOf(count, "cells") === textOf(total, "rows")]),
  );
  const order = columnOrder(await select(`SELECT ?row ?column { ?row ?column ?cell } LIMIT ${SAMPLE_CELLS}`));
  const columns = unique([...order, ...isFull.keys()]).map((iri) => ({ iri, isFull: isFull.get(iri) === true }));
  const namespace = /^file:[^#]*#/.exec(columns[0]?.iri ?? "")?.[0];
  return namespace && columns.every(({ iri }) => iri.startsWith(namespace)) ? { namespace, columns } : undefined;
}

/** Rejects, naming the cause, if the file cannot be read. */
export async function inspectFile(added: JobFile, options: Options, allow: RunListener["allow"]) {
  const data = await datasetOf([added], { ...options, allow: (url, { isPrivate }) => allow(url, isPrivate) });
  const table = data && MAY_BE_TABLE.test(added.file.name) ? await tableIn(data) : undefined;
  return { triples: data?.size ?? 0, table };
}
