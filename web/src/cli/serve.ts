import { fileURLToPath } from "node:url";
import { invalidOption } from "../errors.js";
import { startServer } from "../serve/server.js";
import {
  checkExposure,
  DEFAULT_LIMITS,
  DEFAULT_PORT,
  type ServedOptions,
  type ServerLimits,
} from "../serve/settings.js";
import { type Arguments, positiveNumber, wholeNumber } from "./arguments.js";
import { optionsFrom } from "./options.js";
import { Status } from "./status.js";
import { print, safeLine, tell } from "./terminal.js";

const MOST_WORKERS = 256;

function limitsFrom({ flags }: Arguments): ServerLimits {
  const { "max-request-bytes": bytes, "max-seconds": seconds, "max-queries": queries, workers } = flags;
  return {
    requestBytes: wholeNumber("max-request-bytes", bytes, 1, 2 ** 28) ?? DEFAULT_LIMITS.requestBytes,
    seconds: seconds === undefined ? DEFAULT_LIMITS.seconds : positiveNumber("max-seconds", seconds),
    queries: wholeNumber("max-queries", queries, 1, 100_000) ?? DEFAULT_LIMITS.queries,
    workers: wholeNumber("workers", workers, 1, MOST_WORKERS) ?? DEFAULT_LIMITS.workers,
  };
}

/** Resolves once the server is listening, which then keeps the process alive. */
export async function serve(args: Arguments): Promise<number> {
  const { flags, files } = args;
  if (files.length > 0) throw invalidOption('"tributary serve" takes no query. Put --data before each data file.');
  if (flags.partial) {
    throw invalidOption("--partial does not go with serve: a client could not tell that rows are missing.");
  }
  if (flags.format) throw invalidOption("--format does not go with serve: each client chooses its own.");
  const settings = {
    host: flags.host,
    port: wholeNumber("port", flags.port, 0, 65_535) ?? DEFAULT_PORT,
    orAnyPort: flags.port === undefined,
    serverNames: flags["server-name"],
    cors: flags.cors,
    allow: flags.allow?.filter((entry) => entry !== "none"),
    limits: limitsFrom(args),
  };
  // Before the data is read, which may take long.
  checkExposure(settings);
  const options = (await optionsFrom(args)) as ServedOptions;
  const { origin } = await startServer({
    ...settings,
    // The server holds every request against the list, so the core need only know that there is one.
    options: { ...options, allow: settings.allow ? true : undefined },
    workbench: { folder: fileURLToPath(new URL("../workbench/", import.meta.url)) },
    log: flags.quiet ? undefined : (line) => tell(safeLine(line)),
  });
  await print(`Workbench  ${origin}/\nEndpoint   ${origin}/sparql\n`);
  if (!flags.quiet) tell("Press Ctrl-C to stop.");
  return Status.ok;
}
