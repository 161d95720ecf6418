// The line of a key. The parser keeps no positions, so the text is parsed again with each use of that key marked.
import type { KeyPath } from "./settings.js";
import { isTable } from "./shapes.js";
import { parse } from "./smol-toml.js";

const MARK = /__line(\d+)/g;

/** If the key cannot be found, as when it is written with escapes, this is the line of its table. */
export function lineOf(text: string, keys: KeyPath): number | undefined {
  const at = keys.findLastIndex((key) => typeof key === "string");
  if (at < 0) return undefined;
  const [outer, key, index] = [keys.slice(0, at), keys[at] as string, Number(keys[at + 1] ?? 0)];
  const use = new RegExp(`(?<![\\w-])${key.replace(/\W/g, "\\$&")}(?=["']?[ \\t]*[=.\\]])`, "g");
  const marked = text.split("\n").map((line, before) => line.replace(use, `$&__line${before + 1}`));
  try {
    const tables = outer.reduce<unknown[]>(
      (values, step) => values.flatMap((value) => members(value, step).map(([, member]) => member)),
      [parse(marked.join("\n"), { integersAsBigInt: "asNeeded" })],
    );
    const names = tables.flatMap((table) => members(table, key).map(([name]) => name));
    // Each [[table]] of a list has a line of its own.
    const line = /__line(\d+)$/.exec(names[index] ?? names[0] ?? "")?.[1];
    if (line) return Number(line);
  } catch {
    // A value that looked like the key has been spoilt.
  }
  return lineOf(text, outer);
}

const members = (value: unknown, key: string | number) =>
  Object.entries(isTable(value) || Array.isArray(value) ? value : {}).filter(
    ([name]) => name.replace(MARK, "") === String(key),
  );
