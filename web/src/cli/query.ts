import { parse } from "../engine.js";
import { invalidOption } from "../errors.js";
import type { ParsedQuery, QueryForm, ResultFormat } from "../generated/core.js";
import type { QueryResult } from "../results/result.js";
import { type Arguments, oneFile, oneOf } from "./arguments.js";
import { readQuery } from "./files.js";
import { optionsFrom } from "./options.js";
import { runWatched, summaryOf, vet } from "./run.js";
import { Status } from "./status.js";
import { tableOf } from "./table.js";
import { print, safeLine, safeText, tell } from "./terminal.js";

type Format = ResultFormat | "table";

/** The first is the default. */
const FOR_ROWS = ["table", "json", "xml", "csv", "tsv"] as const;
const FOR_TRIPLES = ["turtle", "ntriples", "table"] as const;

function formatFor(form: QueryForm, asked: Format | undefined): Format {
  const formats: readonly [Format, ...Format[]] = form === "select" || form === "ask" ? FOR_ROWS : FOR_TRIPLES;
  if (!asked || formats.includes(asked)) return asked ?? formats[0];
  throw invalidOption(`${form.toUpperCase()} results cannot be ${asked}. The choices are ${formats.join(", ")}.`);
}

export async function query(args: Arguments): Promise<number> {
  const { quiet = false, encoding, "spreadsheet-safe": spreadsheetSafe } = args.flags;
  const asked = oneOf("format", args.flags.format, [...FOR_ROWS, "turtle", "ntriples"]);
  const path = oneFile(args);
  const options = await optionsFrom(args);
  const file = await readQuery(path, encoding);
  const analysis = await vet(file, options, quiet);
  if (!analysis) return Status.badInput;

  const parsed = await parse(file.text, options);
  const format = formatFor(parsed.form, asked);
  const report = await runWatched({ file, options, analysis, quiet }, (result) =>
    printAll(format === "table" ? asTable(result, parsed) : result.serialise(format, { spreadsheetSafe })),
  );
  if (!quiet || !report.complete) tell(summaryOf(report));
  if (!quiet && report.complete && report.rows === 0 && parsed.form !== "ask") {
    tell(`To find out why, run "tributary why ${safeLine(path)}" with the same sources and data.`);
  }
  return report.complete ? Status.ok : Status.incomplete;
}

function asTable(result: QueryResult, { prefixes }: ParsedQuery): AsyncIterable<string> | string[] {
  if (result.type === "boolean") return [`${result.boolean}\n`];
  const heads = result.type === "quads" ? ["subject", "predicate", "object"] : result.variables;
  return tableOf(heads, result.batches(), prefixes);
}

async function printAll(pieces: AsyncIterable<string> | string[]): Promise<void> {
  let endsLine = true;
  for await (const piece of pieces) {
    if (!piece) continue;
    // A file or a pipe gets the exact data; only a terminal needs guarding.
    await print(process.stdout.isTTY ? safeText(piece) : piece);
    endsLine = piece.endsWith("\n");
  }
  if (!endsLine) await print("\n");
}
