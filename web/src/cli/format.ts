import { format as layOut } from "../engine.js";
import { invalidOption, TributaryError } from "../errors.js";
import { decodeText } from "../input/text.js";
import type { Arguments } from "./arguments.js";
import { nameOf, queryFilesAt, readInput } from "./files.js";
import { setupFrom } from "./options.js";
import { tellProblem } from "./problems.js";
import { isQueryText } from "./query-argument.js";
import { rewrite } from "./rewrite.js";
import { Status } from "./status.js";
import { counted, print, safeLine, safeText, tell } from "./terminal.js";

export async function format(args: Arguments): Promise<number> {
  const { files, flags } = args;
  const { check, write, quiet } = flags;
  if (files.length === 0)
    throw invalidOption(
      '"tributary format" takes query files, folders or a query in quotes. Use - for standard input.',
    );
  if (check && write) throw invalidOption("--check changes nothing, so it does not go with --write.");
  if (write && files.includes("-"))
    throw invalidOption("--write cannot change standard input. Leave it out to print the result.");

  if (write && files.some(isQueryText)) {
    throw invalidOption("--write changes files, and this is a query. Leave it out to print the result.");
  }

  const { encoding } = (await setupFrom(args)).all;
  let [read, changed, failed] = [0, 0, 0];
  // One file that cannot be laid out does not keep the others from it.
  const report = (error: unknown) => {
    if (!(error instanceof TributaryError) || error.code === "invalid-option") throw error;
    tellProblem("error", error.code, error.message);
    failed++;
    return [];
  };
  const formatFile = async (path: string) => {
    const [name, bytes] = isQueryText(path) ? ["<query>", Buffer.from(path)] : [nameOf(path), await readInput(path)];
    const text = await decodeText(bytes, name, { encoding });
    const formatted = await layOut(text).catch((error) =>
      Promise.reject(
        error instanceof TributaryError ? new TributaryError(error.code, `${name}: ${error.message}`) : error,
      ),
    );
    read++;
    if (!check && !write) return print(process.stdout.isTTY ? safeText(formatted) : formatted);
    if (formatted === text) return;
    if (write) await rewrite(path, { bytes, text }, formatted);
    changed++;
    // Set before printing: a closed pipe ends the process, and must not hide the verdict.
    if (check) process.exitCode = Status.badInput;
    await print(`${safeLine(name)}\n`);
  };
  for (const given of files) {
    for (const path of await queryFilesAt(given).catch(report)) await formatFile(path).catch(report);
  }
  if ((check || write) && !quiet) tell(`${changed} of ${counted(read, "file")} ${write ? "changed" : "would change"}.`);
  return failed > 0 || (check && changed > 0) ? Status.badInput : Status.ok;
}
