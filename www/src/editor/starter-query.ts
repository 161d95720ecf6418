// The query that shows a table as it is, for a person to go on from.
import type { Table } from "../engine/inspect-file.ts";

/** As many as are of use on a screen. */
const MOST_COLUMNS = 50;
const LOCAL_NAME = /^(\w|%[\dA-F]{2})([\w.%-]*[\w-])?$/;

/** The letters and digits of a title, made unlike the names that are `taken`. */
function variableFor(title: string, taken: Set<string>): string {
  const words = title.normalize("NFKC").match(/[\p{L}\p{Nd}][\p{L}\p{Nd}\p{M}]*/gu) ?? ["column"];
  const stem = words.join("_");
  let name = stem;
  for (let number = 2; taken.has(name); number++) name = `${stem}_${number}`;
  taken.add(name);
  return `?${name}`;
}

export function starterQuery({ namespace, columns }: Table): string {
  const taken = new Set(["row"]);
  const shown = columns.slice(0, MOST_COLUMNS).map(({ iri, isFull }) => {
    const local = iri.slice(namespace.length);
    const predicate = LOCAL_NAME.test(local) ? `table:${local}` : `<${iri}>`;
    return { predicate, isFull, variable: variableFor(decodeURIComponent(local), taken) };
  });
  const patterns = (areFull: boolean) =>
    shown.filter(({ isFull }) => isFull === areFull).map(({ predicate, variable }) => `?row ${predicate} ${variable}`);
  const required = patterns(true).map((pattern) => `${pattern} .`);
  // An empty cell has no triple, so with a gap in every column no one pattern finds all the rows.
  const anyRow = `{ SELECT DISTINCT ?row WHERE { ?row ${shown.map(({ predicate }) => predicate).join("|")} [] } }`;
  const lines = [
    ...(required.length > 0 ? required : [anyRow]),
    ...patterns(false).map((each) => `OPTIONAL { ${each} }`),
  ];
  return [
    "# A row is a subject, a column a predicate, and a cell a string.",
    '# To match other data, use STRLANG(?cell, "en"), IRI(?cell) or a cast.',
    ...(columns.length > shown.length ? [`# These are the first ${shown.length} of ${columns.length} columns.`] : []),
    `PREFIX table: <${namespace}>`,
    "",
    `SELECT ${shown.map(({ variable }) => variable).join(" ")}`,
    "WHERE {",
    ...lines.map((line) => `  ${line}`),
    "}",
    "",
  ].join("\n");
}
