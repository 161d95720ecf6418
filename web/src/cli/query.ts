import { extname } from "node:path";
import { parse } from "../engine.js";
import { invalidOption } from "../errors.js";
import type { ParsedQuery, QueryForm, Report, ResultFormat } from "../generated/core.js";
import type { QueryResult } from "../results/result.js";
import { type Arguments, oneFile, oneOf } from "./arguments.js";
import { optionsFrom } from "./options.js";
import { OutputFile } from "./output-file.js";
import { isQueryText, readQueryArgument } from "./query-argument.js";
import { runWatched, summaryOf, vet } from "./run.js";
import { Status } from "./status.js";
import { tableOf } from "./table.js";
import { print, safeLine, safeText, tell } from "./terminal.js";

type Format = ResultFormat | "table";

/** The first is the default. */
const FOR_ROWS = ["table", "json", "xml", "csv", "tsv"] as const;
const FOR_TRIPLES = ["turtle", "ntriples", "table"] as const;

const EXTENSIONS = new Map<string, Format>([
  [".json", "json"],
  [".srj", "json"],
  [".xml", "xml"],
  [".srx", "xml"],
  [".csv", "csv"],
  [".tsv", "tsv"],
  [".ttl", "turtle"],
  [".nt", "ntriples"],
  [".txt", "table"],
]);

function formatOfFile(path: string): Format {
  const format = EXTENSIONS.get(extname(path).toLowerCase());
  if (format) return format;
  const known = [...EXTENSIONS.keys()].join(", ");
  throw invalidOption(
    `The name ${path} does not say which format to write. End it in one of ${known}, or pass --format.`,
  );
}

function formatFor(form: QueryForm, asked: Format | undefined): Format {
  const formats: readonly [Format, ...Format[]] = form === "select" || form === "ask" ? FOR_ROWS : FOR_TRIPLES;
  if (!asked || formats.includes(asked)) return asked ?? formats[0];
  throw invalidOption(`${form.toUpperCase()} results cannot be ${asked}. The choices are ${formats.join(", ")}.`);
}

export async function query(args: Arguments): Promise<number> {
  const { quiet = false, encoding, "spreadsheet-safe": spreadsheetSafe } = args.flags;
  if (args.flags.output === "") throw invalidOption("--output needs the name of a file.");
  const outputPath = args.flags.output === "-" ? undefined : args.flags.output;
  const asked =
    oneOf("format", args.flags.format, [...FOR_ROWS, "turtle", "ntriples"]) ??
    (outputPath === undefined ? undefined : formatOfFile(outputPath));
  const path = oneFile(args);
  const options = await optionsFrom(args);
  const file = await readQueryArgument(path, encoding);
  const analysis = await vet(file, options, quiet);
  if (!analysis) return Status.badInput;

  const parsed = await parse(file.text, options);
  const format = formatFor(parsed.form, asked);
  const output = outputPath ? await OutputFile.open(outputPath, [path, ...(args.flags.data ?? [])]) : undefined;
  const write = output ? (text: string) => output.write(text) : printSafely;
  let report: Report;
  try {
    report = await runWatched({ file, options, analysis, quiet }, (result) =>
      writeAll(format === "table" ? asTable(result, parsed) : result.serialise(format, { spreadsheetSafe }), write),
    );
    const saved = await output?.save(report.complete);
    if (saved !== outputPath) tell(safeLine(`The rows are in ${saved}. ${outputPath} was not written.`));
  } finally {
    await output?.close();
  }
  if (!quiet || !report.complete) tell(summaryOf(report));
  if (!quiet && report.complete && report.rows === 0 && parsed.form !== "ask") {
    const [command, inputs] = isQueryText(path) ? ["why", "query, sources"] : [`why ${path}`, "sources"];
    tell(safeLine(`To find out why, run "tributary ${command}" with the same ${inputs} and data.`));
  }
  return report.complete ? Status.ok : Status.incomplete;
}

function asTable(result: QueryResult, { prefixes }: ParsedQuery): AsyncIterable<string> | string[] {
  if (result.type === "boolean") return [`${result.boolean}\n`];
  const heads = result.type === "quads" ? ["subject", "predicate", "object"] : result.variables;
  return tableOf(heads, result.batches(), prefixes);
}

/** A file or a pipe gets the exact data; only a terminal needs guarding. */
const printSafely = (text: string) => print(process.stdout.isTTY ? safeText(text) : text);

async function writeAll(pieces: AsyncIterable<string> | string[], write: (text: string) => Promise<void>) {
  let endsLine = true;
  for await (const piece of pieces) {
    if (!piece) continue;
    await write(piece);
    endsLine = piece.endsWith("\n");
  }
  if (!endsLine) await write("\n");
}
