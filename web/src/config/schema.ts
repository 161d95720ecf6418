// The keys of tributary.toml. Each can be spelt as the API's option or as its flag.
import { ENDPOINT_FLAGS, LIMIT_NAMES, OPTION_FLAGS } from "../generated/flags.js";
import { isTemplate } from "./environment.js";
import { flagOf, type KeyPath, type Reading, SERVE_RANGES, type Settings } from "./settings.js";
import {
  boolean,
  type Fields,
  isTable,
  listOf,
  Mistake,
  mapOf,
  numberWhere,
  type Shape,
  shape,
  tableOf,
  text,
  textAs,
  wholeNumber,
} from "./shapes.js";
import { A_SIZE, A_TIME, bytesOf, delimiterOf, type OptionFlag, secondsOf, termOf } from "./values.js";

const VERSION = 1;

/** A number or a truth may be written bare, and is then read as its text would be. */
const asWritten = <T>(expected: string, read: (text: string) => T | undefined) =>
  shape(expected, (value) => (typeof value === "object" ? undefined : read(String(value))));

const positive = numberWhere("a number above 0, without quotes", (number) => number > 0 && Number.isFinite(number));
const time = asWritten(`${A_TIME}, in quotes if it has a unit`, secondsOf);
const path = textAs("a path in quotes", (value) => (value && !value.includes("\0") ? value : undefined));
const isHttp = (url: string) => /^https?:\/\//i.test(url);

/** No IRI holds a brace, so a variable that is named in the wrong place is refused. */
const iriWhere = (expected: string, holds: (iri: string) => boolean) =>
  textAs(expected, (iri) => (URL.canParse(iri) && !/[\s<>{}]/.test(iri) && holds(iri) ? iri : undefined));
const iri = iriWhere("an absolute IRI in quotes, without < >", () => true);
const source = iriWhere("an http or https URL in quotes, with no variable in it. A local file goes in data", isHttp);

const template: Shape<string> = (value, keys) => {
  if (typeof value !== "string")
    throw new Mistake(keys, `must be text in quotes, with \${NAME} for an environment variable.`);
  if (isTemplate(value)) return value;
  throw new Mistake(keys, `has a $ that names no variable. Write \${NAME} for one, and $$ for the sign itself.`);
};

function fields(shapes: Record<string, Shape>, flags: Record<string, string> = {}): Fields {
  const spellings = Object.entries(shapes).flatMap(([key, read]) =>
    [key, flags[key] ?? flagOf(key)].map((spelling) => [spelling, [key, read]]),
  );
  return Object.fromEntries(spellings);
}

function generatedFields(flags: Record<string, OptionFlag>): Fields {
  const spellings = Object.entries(flags).flatMap(([name, flag]): [string, Fields[string]][] => {
    const read = shapeOf(flag);
    const readAsFlag: Shape = (value, keys) => {
      if (flag.argument === "SECONDS") return Math.ceil(positive(time(value, keys), keys) * 1000);
      return name.startsWith("no-") ? !read(value, keys) : read(value, keys);
    };
    return [
      [flag.key, [flag.key, read]],
      [name, [flag.key, readAsFlag]],
    ];
  });
  return Object.fromEntries(spellings);
}

function shapeOf({ takes, argument }: OptionFlag): Shape {
  if (takes === "boolean") return boolean;
  if (takes === "number") return argument === "SECONDS" ? positive : wholeNumber(1);
  if (takes !== "string") {
    const choices = takes.map((each) => `"${each}"`).join(", ");
    return textAs(`one of ${choices}`, (value) => takes.find((each) => each === value.toLowerCase()));
  }
  if (argument === "IRI") return iri;
  return argument === "NAME" ? textAs("a name in quotes", (name) => name.toLowerCase()) : text;
}

const TABLE_READING = { lenient: boolean, delimiter: textAs("text in quotes", delimiterOf), skipRows: wholeNumber(0) };
const READING = { ...TABLE_READING, encoding: text, baseIRI: iri, format: text, graph: iri } satisfies Record<
  keyof Reading,
  Shape
>;

/** A table of which a lone path is the short form. */
function pathOrTable(others: Fields): Shape {
  const table = tableOf({ ...fields({ path }), ...others });
  return (value, keys) => {
    const read = isTable(value) ? table(value, keys) : { path: path(value, keys) };
    if (!("path" in read)) throw new Mistake(keys, "needs a path.");
    return read;
  };
}

const endpointTable = tableOf({
  ...fields({ url: template, headers: mapOf(template), user: template, password: template }, { headers: "header" }),
  ...generatedFields({ ...ENDPOINT_FLAGS, strategy: OPTION_FLAGS.strategy }),
  ...fields(TABLE_READING),
});

const endpoint: Shape = (value, keys) => {
  const read = endpointTable(value, keys);
  const url = String(read.url ?? keys.at(-1));
  if (read.url !== undefined && !url.startsWith("${") && !isHttp(url)) {
    throw new Mistake([...keys, "url"], "must be an http or https URL.");
  }
  if (read.password !== undefined && read.user === undefined) throw new Mistake([...keys, "password"], "needs a user.");
  return read;
};

const numbers = (ranges: [string, readonly [number, number?]][]) =>
  Object.fromEntries(ranges.map(([key, range]) => [key, wholeNumber(...range)]));

const CACHE = fields(
  { maxAgeSeconds: time, maxBytes: asWritten(`${A_SIZE}, in quotes if it has a unit`, bytesOf) },
  { maxAgeSeconds: "max-age", maxBytes: "cache-size" },
);
const SERVE = fields({
  host: text,
  serverName: listOf(text),
  cors: listOf(text),
  maxSeconds: positive,
  ...numbers(Object.entries(SERVE_RANGES)),
});

const TOP: Fields = {
  ...fields(
    {
      version: wholeNumber(1),
      sources: listOf(source),
      data: listOf(pathOrTable(fields(READING, { baseIRI: "base" }))),
      prefixes: mapOf(iri, (name, keys) => text(name, keys).replace(/:$/, "")),
      initialBindings: mapOf(asWritten(`a term, such as 42, "<iri>" or '"text"'`, termOf)),
      endpoints: mapOf(endpoint, (name, keys) => {
        if (URL.canParse(String(name))) return iri(name, keys);
        throw new Mistake(keys, 'must be named by its IRI, as in [endpoints."https://example.org/sparql"].');
      }),
      allow: listOf(iriWhere('an http or https URL in quotes, or "none"', isHttp)),
      limits: tableOf(fields(numbers(LIMIT_NAMES.map((name) => [name, [1]])))),
      waitSeconds: time,
      cache: pathOrTable(CACHE),
      serve: tableOf(SERVE),
      encoding: text,
      ...TABLE_READING,
    },
    { sources: "source", prefixes: "prefix", initialBindings: "bind", limits: "limit", waitSeconds: "wait" },
  ),
  ...generatedFields(OPTION_FLAGS),
};

/** Throws a `Mistake` for the first thing that is wrong. */
export function settingsOf(document: Record<string, unknown>): Settings {
  // First, since a newer file may have keys that this version does not know.
  if (typeof document.version === "number" && document.version > VERSION) {
    throw new Mistake(
      ["version"],
      `is ${document.version}, and this Tributary reads only ${VERSION}. Update Tributary.`,
    );
  }
  const allowsNone = String(document.allow) === "none";
  const { version: _, ...settings } = tableOf(TOP)(allowsNone ? { ...document, allow: [] } : document, []);
  return settings;
}

/** The other spellings of a key at the top of the file. */
export const spellingsOf = (setting: unknown) => Object.keys(TOP).filter((key) => TOP[key]?.[0] === setting);

/** TOML puts a key in the table above it, so one that is right in another place is a common slip. */
export function properPlace(keys: KeyPath, isUnknownKey: boolean): string | undefined {
  const key = String(keys.at(-1));
  const isInNames = keys.length === 2 && keys[0] !== "endpoints";
  if (keys.length > 1 && Object.hasOwn(TOP, key) && (isUnknownKey || isInNames)) {
    return `The setting ${key} goes above the first [table].`;
  }
  const [table] = Object.entries({ cache: CACHE, serve: SERVE }).find(([, each]) => Object.hasOwn(each, key)) ?? [];
  return isUnknownKey && table ? `It goes under [${table}].` : undefined;
}
