import { fileURLToPath } from "node:url";
import { invalidOption } from "../errors.js";
import { withoutGaps } from "../options.js";
import { startServer } from "../serve/server.js";
import { checkExposure, DEFAULT_PORT, type ServedOptions } from "../serve/settings.js";
import type { Arguments } from "./arguments.js";
import { cacheOf, runOptions, setupFrom } from "./options.js";
import { Status } from "./status.js";
import { print, safeLine, tell } from "./terminal.js";

/** Resolves once the server is listening, which then keeps the process alive. */
export async function serve(args: Arguments): Promise<number> {
  const { flags, files } = args;
  if (files.length > 0) throw invalidOption('"tributary serve" takes no query. Put --data before each data file.');
  if (flags.partial) {
    throw invalidOption("--partial does not go with serve: a client could not tell that rows are missing.");
  }
  if (flags.format) throw invalidOption("--format does not go with serve: each client chooses its own.");
  const setup = await setupFrom(args);
  const { allow, serve: own = {} } = setup.all;
  const settings = {
    host: own.host,
    port: own.port ?? DEFAULT_PORT,
    orAnyPort: own.port === undefined,
    serverNames: own.serverName,
    cors: own.cors,
    allow,
    limits: withoutGaps({
      requestBytes: own.maxRequestBytes,
      seconds: own.maxSeconds,
      queries: own.maxQueries,
      workers: own.workers,
    }),
  };
  // Before the data is read, which may take long.
  checkExposure(settings);
  // The file's `partial` is meant for the other commands.
  const options = { ...(await runOptions(setup)), partial: undefined } as ServedOptions;
  const { origin } = await startServer({
    ...settings,
    // The server holds every request against the list, so the core need only know that there is one.
    options: { ...options, allow: allow ? true : undefined, cache: await cacheOf(setup) },
    workbench: { folder: fileURLToPath(new URL("../workbench/", import.meta.url)) },
    log: flags.quiet ? undefined : (line) => tell(safeLine(line)),
  });
  await print(`Workbench  ${origin}/\nEndpoint   ${origin}/sparql\n`);
  if (!flags.quiet) tell("Press Ctrl-C to stop.");
  return Status.ok;
}
