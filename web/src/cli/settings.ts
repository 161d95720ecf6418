// The flags, as the settings that a project's file can hold too.
import type * as RDF from "@rdfjs/types";
import { flagOf, SERVE_RANGES, type ServeSettings, type Settings } from "../config/settings.js";
import { A_SIZE, A_TIME, bytesOf, secondsOf, termOf } from "../config/values.js";
import { invalidOption } from "../errors.js";
import { OPTION_FLAGS } from "../generated/flags.js";
import { withoutGaps } from "../options.js";
import { type Arguments, nameAndValue, positiveNumber, wholeNumber } from "./arguments.js";
import { dataFlags, readingFlags } from "./data.js";
import { endpointsFrom } from "./endpoint-flags.js";
import { optionOf } from "./option-flags.js";

export function settingsFrom(args: Arguments): Settings {
  const { flags } = args;
  const defined = Object.entries(flags).map(([name, value]) => optionOf(OPTION_FLAGS, name, String(value)));
  const amount = (flag: "max-age" | "cache-size" | "wait", read: typeof secondsOf, expected: string) => {
    const number = flags[flag] === undefined ? undefined : read(flags[flag]);
    if (number !== undefined || flags[flag] === undefined) return number;
    throw invalidOption(`--${flag} needs ${expected}, not "${flags[flag]}".`);
  };
  const cache = withoutGaps({
    path: flags.cache,
    maxAgeSeconds: amount("max-age", secondsOf, A_TIME),
    maxBytes: amount("cache-size", bytesOf, A_SIZE),
  });
  return withoutGaps({
    ...(Object.assign({}, ...defined) as Settings),
    ...readingFlags(args),
    sources: flags.source,
    endpoints: endpointsFrom(args),
    ...(flags["no-optimize"] && { optimise: false }),
    allow: flags.allow?.filter((entry) => entry !== "none"),
    prefixes: flags.prefix && Object.fromEntries(flags.prefix.map(readPrefix)),
    limits: readPairs("limit", flags.limit, (value) => positiveNumber("limit", value)),
    initialBindings: readPairs("bind", flags.bind, readTerm),
    data: dataFlags(args),
    waitSeconds: amount("wait", secondsOf, A_TIME),
    cache: !flags["no-cache"] && cache,
    serve: serveFlags(args),
  });
}

function serveFlags({ flags }: Arguments): ServeSettings {
  const { host, cors, "server-name": serverName, "max-seconds": seconds } = flags;
  const numbers = Object.entries(SERVE_RANGES).map(([key, [least, most]]) => [
    key,
    wholeNumber(flagOf(key), Reflect.get(flags, flagOf(key)), least, most),
  ]);
  const maxSeconds = seconds === undefined ? undefined : positiveNumber("max-seconds", seconds);
  return withoutGaps({ host, cors, serverName, maxSeconds, ...Object.fromEntries(numbers) });
}

function readPairs<T>(flag: string, pairs: string[] | undefined, read: (value: string) => T) {
  const entries = pairs?.map((pair): [string, T] => {
    const [name, value] = nameAndValue(flag, pair);
    return [name, read(value)];
  });
  return entries && Object.fromEntries(entries);
}

/** The name may be empty, and may be written as in a query: ex:=<http://example.org/> */
function readPrefix(pair: string): [string, string] {
  const [, name, iri] = /^([^=:]*):?=<?(.+?)>?$/.exec(pair) ?? [];
  if (name === undefined || iri === undefined) throw invalidOption(`--prefix needs the form NAME=IRI, not "${pair}".`);
  return [name, iri];
}

function readTerm(text: string): RDF.Term {
  const term = termOf(text);
  if (term) return term;
  throw invalidOption(`--bind cannot read ${text}. Write <iri>, a number or "text", inside the shell's own quotes.`);
}
