// Reads a project's settings from their file. It looks at no flag and no environment variable.
import { readFile, stat } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, isAbsolute, join } from "node:path";
import { invalidOption, messageOf } from "../errors.js";
import { decodeText } from "../input/text.js";
import { lineOf } from "./lines.js";
import { properPlace, settingsOf, spellingsOf } from "./schema.js";
import type { Config, KeyPath, Settings } from "./settings.js";
import { Mistake } from "./shapes.js";
import { parse, TomlError } from "./smol-toml.js";
import { withoutSecrets } from "./url-secrets.js";

const MAX_BYTES = 1 << 20;

export async function readConfig(path: string, isNamed: boolean): Promise<Config> {
  const text = await readText(path, isNamed);
  const document = parseText(text, path);
  const placeOf = ([first, ...rest]: KeyPath) => {
    const written = [first, ...spellingsOf(first)].find((key) => Object.hasOwn(document, String(key)));
    const line = written === undefined ? undefined : lineOf(text, [written, ...rest]);
    return line ? `${path}:${line}` : path;
  };
  try {
    return { path, isNamed, settings: withPathsFrom(dirname(path), settingsOf(document)), placeOf };
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    const { keys, message, isUnknownKey } = error;
    const place = properPlace(keys, isUnknownKey);
    const parts = isUnknownKey ? [`Unknown key ${nameOf(keys)}.`, place ?? message] : [nameOf(keys), message, place];
    throw invalidOption(`${placeOf(keys)}: ${parts.filter(Boolean).join(" ")}`);
  }
}

async function readText(path: string, isNamed: boolean): Promise<string> {
  try {
    const status = await stat(path);
    // The user may name a pipe. A link to a device that was left in a folder would never end.
    if (!status.isFile() && !(isNamed && status.isFIFO())) throw new Error("It is not an ordinary file.");
    if (status.size > MAX_BYTES) throw new Error("It is larger than 1 MiB.");
    return await decodeText(await readFile(path), path, { maxBytes: MAX_BYTES });
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === "ENOENT";
    const reason = isMissing ? "There is no such file." : messageOf(error).replace(/, or name its encoding.*/, ".");
    throw invalidOption(`Cannot read the settings in ${path}. ${reason}`);
  }
}

function parseText(text: string, path: string): Record<string, unknown> {
  try {
    return parse(text, { maxDepth: 20 });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // The rest of its message quotes the file, which may hold a secret.
    const reason = error.message.split("\n")[0]?.replace(/^Invalid TOML document: /, "");
    const advice = /escape|unicode/.test(reason ?? "") ? " Put a path with backslashes in single quotes." : "";
    throw invalidOption(`${path}:${error.line}:${error.column}: This is not TOML: ${reason}.${advice}`);
  }
}

function nameOf(keys: KeyPath): string {
  const parts = keys.map((key) => {
    if (typeof key === "number") return `[${key}]`;
    return `.${/^[\w-]+$/.test(key) ? key : JSON.stringify(withoutSecrets(key))}`;
  });
  return parts.join("").slice(1);
}

function withPathsFrom(folder: string, settings: Settings): Settings {
  const locate = (path: string) => {
    if (/^~[/\\]/.test(path)) return join(homedir(), path.slice(2));
    // In the file, "-" is a name like any other.
    return isAbsolute(path) ? path : join(folder, path).replace(/^-$/, "./-");
  };
  for (const each of [...(settings.data ?? []), settings.cache]) {
    if (each && each.path !== undefined) each.path = locate(each.path);
  }
  return settings;
}
