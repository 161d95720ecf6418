import { extname } from "node:path";
import { parse } from "../engine.js";
import { invalidOption } from "../errors.js";
import type { QueryForm, Report, ResultFormat } from "../generated/core.js";
import { FORMATS } from "../generated/formats.js";
import { formatsFor } from "../results/formats.js";
import { serialiseBatches } from "../results/serialise.js";
import { type Arguments, oneFile, oneOf } from "./arguments.js";
import { columnsOf } from "./digest.js";
import { Inputs, incompleteName, OutputFile, wouldReplace } from "./output-file.js";
import { isQueryText } from "./query-argument.js";
import { RunRecord } from "./report.js";
import { type Prepared, prepare, runWatched, summaryOf, vet } from "./run.js";
import { Status } from "./status.js";
import { tableOf } from "./table.js";
import { print, safeLine, safeText, tell } from "./terminal.js";

type Format = ResultFormat | "table";

const TABLE = { name: "table", extensions: ["txt"] } as const;
const ALL_FORMATS = [TABLE, ...FORMATS];

/** `.json` and `.xml` each name two: one for rows, and one for triples. */
function formatsOfFile(path: string): Format[] {
  const extension = extname(path).slice(1).toLowerCase();
  const formats = ALL_FORMATS.filter(({ extensions }) => extensions.some((each) => each === extension));
  if (formats.length > 0) return formats.map(({ name }) => name);
  const known = [...new Set(ALL_FORMATS.flatMap(({ extensions }) => extensions))].join(", .");
  throw invalidOption(
    `The name ${path} does not say which format to write. End it in one of .${known}, or pass --format.`,
  );
}

function formatFor(form: QueryForm, asked: Format[]): Format {
  const choices = [TABLE, ...formatsFor(form)].map(({ name }) => name);
  const format = asked.find((name) => choices.includes(name));
  if (format) return format;
  throw invalidOption(`${form.toUpperCase()} results cannot be ${asked[0]}. The choices are ${choices.join(", ")}.`);
}

export async function query(args: Arguments): Promise<number> {
  const { output, report: reportPath } = args.flags;
  const outputPath = output === "-" ? undefined : output;
  if (reportPath === "-") throw invalidOption("--report needs the name of a file.");
  const names = ALL_FORMATS.map(({ name }) => name);
  const named = oneOf("format", args.flags.format, names);
  const asked: Format[] = named ? [named] : outputPath ? formatsOfFile(outputPath) : ["turtle", "table"];
  const record = reportPath ? new RunRecord() : undefined;
  const inputs = new Inputs();
  const prepared = await prepare(args, true, (file, bytes) => {
    inputs.add(file.path);
    record?.addData(file, bytes);
  });
  inputs.add(oneFile(args), prepared.setup.config?.path);
  await inputs.protect("output", outputPath);
  const run = () => writeAnswer(args, prepared, { asked, path: outputPath, inputs }, record);
  if (!record || !reportPath) return run();

  if (await wouldReplace(reportPath, outputPath ? [outputPath, incompleteName(outputPath)] : ["/dev/stdout"])) {
    throw invalidOption(`--report would replace the answer in ${reportPath}.`);
  }
  return record.around(run, prepared, reportPath, inputs);
}

type Target = { asked: Format[]; path: string | undefined; inputs: Inputs };

async function writeAnswer(args: Arguments, prepared: Prepared, target: Target, record?: RunRecord): Promise<number> {
  const { quiet = false, "spreadsheet-safe": spreadsheetSafe } = args.flags;
  const vetted = await vet(prepared);
  if (!vetted) return Status.badInput;
  const { form, prefixes } = await parse(vetted.file.text, vetted.options);
  const format = formatFor(form, target.asked);
  const output = target.path ? await OutputFile.open(target.path) : undefined;
  const write = output ? (text: string) => output.write(text) : printSafely;
  let report: Report;
  try {
    report = await runWatched(vetted, (result) => {
      const [batches, { variables }] = [record?.watch(result) ?? result.batches(), result];
      if (format !== "table") {
        return writeAll(serialiseBatches(batches, { format, form, variables, prefixes, spreadsheetSafe }), write);
      }
      return writeAll(form === "ask" ? [`${result.boolean}\n`] : tableOf(columnsOf(result), batches, prefixes), write);
    });
    await target.inputs.protect("output", target.path && (report.complete ? target.path : incompleteName(target.path)));
    const saved = await output?.save(report.complete);
    if (saved !== target.path) tell(safeLine(`The rows are in ${saved}. ${target.path} was not written.`));
  } finally {
    await output?.close();
  }
  if (!quiet || !report.complete) tell(summaryOf(report));
  if (!quiet && report.complete && report.rows === 0 && form !== "ask") {
    const path = oneFile(args);
    const [command, inputs] = isQueryText(path) ? ["why", "query, sources"] : [`why ${path}`, "sources"];
    tell(safeLine(`To find out why, run "tributary ${command}" with the same ${inputs} and data.`));
  }
  return report.complete ? Status.ok : Status.incomplete;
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
