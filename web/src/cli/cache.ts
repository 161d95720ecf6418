// `cache list` and `cache clear`.
import { existsSync } from "node:fs";
import { withoutSecrets } from "../config/url-secrets.js";
import { invalidOption } from "../errors.js";
import type { Federator } from "../federator.js";
import { type Arguments, oneOf } from "./arguments.js";
import { cachePathFor, setupFrom, withFederator } from "./options.js";
import { Status } from "./status.js";
import { Table } from "./table.js";
import { ageText, counted, print, printJson, safeLine, sizeText, tell } from "./terminal.js";

type Entry = Awaited<ReturnType<Federator["cacheEntries"]>>[number];

/** The JSON has all of an entry's text. */
const MAX_TEXT = 100;

export async function cache(args: Arguments): Promise<number> {
  const [action, endpoint, ...others] = args.files;
  if (!(action === "list" ? endpoint === undefined : action === "clear" && others.length === 0)) {
    throw invalidOption('Write "tributary cache list", "tributary cache clear" or "tributary cache clear ENDPOINT".');
  }
  // Either would be ignored, and all would be cleared.
  if (args.flags.endpoint || args.flags.source) throw invalidOption('Name the endpoint as in "cache clear ENDPOINT".');
  if (endpoint !== undefined && !URL.canParse(endpoint)) {
    throw invalidOption(`"cache clear" takes an endpoint's IRI, not "${endpoint}". Name the folder with --cache.`);
  }
  const asJson = oneOf("format", args.flags.format, ["text", "json"]) === "json";
  const setup = await setupFrom(args);
  const path = cachePathFor(`"tributary cache ${action}"`, setup.all);

  await withFederator(setup, async (federator) => {
    const entries = await federator.cacheEntries();
    const held = (each: Entry[]) =>
      existsSync(path) ? `${path} holds ${totalsText(each)}.` : `There is no folder ${path}.`;
    if (action === "list") {
      entries.sort((a, b) => String(a.endpoint).localeCompare(String(b.endpoint)) || b.bytes - a.bytes);
      if (asJson) return printJson({ path, ...totalsOf(entries), entries });
      return print(`${entries.length > 0 ? `${tableOf(entries)}\n` : ""}${safeLine(held(entries))}\n`);
    }
    await federator.clearCache(endpoint);
    const left = await federator.cacheEntries();
    const freed = Math.max(totalsOf(entries).bytes - totalsOf(left).bytes, 0);
    const done =
      freed === 0 && endpoint ? `Nothing was kept from ${withoutSecrets(endpoint)}` : `Cleared ${sizeText(freed)}`;
    if (!args.flags.quiet) tell(safeLine(`${done}. ${held(left)}`));
  });
  return Status.ok;
}

const totalsOf = (entries: Entry[]) => ({
  rows: entries.reduce((sum, { rows }) => sum + rows, 0),
  bytes: entries.reduce((sum, { bytes }) => sum + bytes, 0),
});

function totalsText(entries: Entry[]): string {
  if (entries.length === 0) return "nothing";
  const { rows, bytes } = totalsOf(entries);
  return `${counted(entries.length, "item")}: ${counted(rows, "row")}, ${sizeText(bytes)}`;
}

function tableOf(entries: Entry[]): string {
  const ago = (time: number | null) => (time === null ? "" : `${ageText((Date.now() - time) / 1000)} ago`);
  const cellsOf = ({ endpoint, kind, rows, keys, bytes, fetchedAt, usedAt, text }: Entry) => [
    endpoint ?? "",
    kind,
    rows.toLocaleString("en"),
    keys?.toLocaleString("en") ?? (kind === "pattern" ? "all" : ""),
    sizeText(bytes),
    ago(fetchedAt),
    ago(usedAt),
    text
      .replace(/\s+/g, " ")
      .trim()
      .replace(new RegExp(`^(.{${MAX_TEXT}}).+`, "u"), "$1…"),
  ];
  return new Table(["endpoint", "kind", "rows", "keys", "size", "fetched", "used", "holds"]).add(entries.map(cellsOf));
}
