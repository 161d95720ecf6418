// Readers of TOML values, from which the file's schema is put together.
import type { KeyPath } from "./settings.js";

/** Its message follows the key's name. It never quotes a value, which may be a secret. */
export class Mistake extends Error {
  constructor(
    readonly keys: KeyPath,
    message: string,
    readonly isUnknownKey = false,
  ) {
    super(message);
  }
}

export type Shape<T = unknown> = (value: unknown, keys: KeyPath) => T;

/** For each spelling in the file, the setting that it gives and how it is read. */
export type Fields = Record<string, [setting: string, shape: Shape]>;

export const isTable = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date);

export function shape<T>(expected: string, read: (value: unknown) => T | undefined): Shape<T> {
  return (value, keys) => {
    const result = read(value);
    if (result !== undefined) return result;
    throw new Mistake(keys, `must be ${expected}.`);
  };
}

export const textAs = <T>(expected: string, read: (text: string) => T | undefined) =>
  shape(expected, (value) => (typeof value === "string" ? read(value) : undefined));

export const numberWhere = (expected: string, holds: (number: number) => boolean) =>
  shape(expected, (value) => (typeof value === "number" && holds(value) ? value : undefined));

export const text = textAs("text in quotes", (value) => value);

export const boolean = shape("true or false, without quotes", (value) =>
  typeof value === "boolean" ? value : undefined,
);

export const wholeNumber = (least: number, most?: number) =>
  numberWhere(
    `a whole number ${most === undefined ? `of ${least} or more` : `from ${least} to ${most}`}, without quotes`,
    (number) => Number.isInteger(number) && number >= least && number <= (most ?? number),
  );

/** A lone item stands for a list of one. */
export const listOf =
  <T>(item: Shape<T>): Shape<T[]> =>
  (value, keys) =>
    Array.isArray(value) ? value.map((each, index) => item(each, [...keys, index])) : [item(value, keys)];

const entriesOf = shape("a table", (value) => (isTable(value) ? Object.entries(value) : undefined));

/** A table whose keys are the user's own names. */
export const mapOf =
  <T>(item: Shape<T>, name: Shape<string> = text): Shape<Record<string, T>> =>
  (value, keys) =>
    Object.fromEntries(
      entriesOf(value, keys).map(([key, each]) => [name(key, [...keys, key]), item(each, [...keys, key])]),
    );

export const tableOf =
  (fields: Fields): Shape<Record<string, unknown>> =>
  (value, keys) => {
    const table: Record<string, unknown> = {};
    for (const [key, each] of entriesOf(value, keys)) {
      const field = Object.hasOwn(fields, key) ? fields[key] : undefined;
      if (!field) throw new Mistake([...keys, key], adviceOn(key, fields), true);
      const [setting, read] = field;
      if (setting in table) throw new Mistake([...keys, key], `sets ${setting} a second time.`);
      table[setting] = read(each, [...keys, key]);
    }
    return table;
  };

function adviceOn(key: string, fields: Fields): string {
  const loose = (name: string) => name.toLowerCase().replace(/[-_]/g, "");
  const ranked = Object.keys(fields).map((name) => ({
    name,
    edits: editDistance(loose(key.slice(0, 50)), loose(name)),
  }));
  const [nearest] = ranked.sort((a, b) => a.edits - b.edits);
  if (nearest && nearest.edits <= Math.min(key.length / 2 - 1, 2)) return `Did you mean ${nearest.name}?`;
  return `The keys here are ${[...new Set(Object.values(fields).map(([setting]) => setting))].join(", ")}.`;
}

function editDistance(a: string, b: string): number {
  let costs = Array.from({ length: b.length + 1 }, (_, at) => at);
  for (let row = 0; row < a.length; row++) {
    const next = [row + 1];
    for (let at = 0; at < b.length; at++) {
      const [kept, dropped, added] = [costs[at], costs[at + 1], next[at]] as [number, number, number];
      next.push(Math.min(kept + Number(a[row] !== b[at]), dropped + 1, added + 1));
    }
    costs = next;
  }
  return costs[b.length] as number;
}
