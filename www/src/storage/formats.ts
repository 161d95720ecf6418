// What the page stores and shares. Records of every released version must open whole for ever: to change a shape, add
// a version and a step that upgrades the old one. docs/reference/stored-formats.md describes them, and
// tests/interfaces/browser/fixtures holds samples.
import * as v from "valibot";

export const STRATEGIES = ["auto", "values", "filter", "union", "nested", "symhash", "symhashp"] as const;

const positive = v.optional(v.pipe(v.number(), v.safeInteger(), v.minValue(1)));
const time = v.pipe(v.number(), v.minValue(0), v.maxValue(8.64e15));

/** An endpoint's limits: the part of its settings that holds no secret and cannot send a request elsewhere. */
export const Tuning = v.object({
  strategy: v.optional(v.picklist(STRATEGIES)),
  batchSize: positive,
  maxRows: positive,
  concurrency: positive,
  timeoutMs: positive,
});

export const QuerySettings = v.object({
  sources: v.array(v.string()),
  strategy: v.picklist(STRATEGIES),
  optimise: v.boolean(),
  verify: v.picklist(["auto", "always", "never"]),
  partial: v.boolean(),
  limits: v.object({ memoryBytes: positive, requests: positive, endpoints: positive }),
  /** What stands for [AUTO_LANGUAGE], if not the browser's language. */
  language: v.optional(v.string()),
  /** Limits that came with a share link. They hold for this query alone. */
  tuning: v.record(v.string(), Tuning),
});

export const ReadingOptions = v.object({
  lenient: v.optional(v.boolean()),
  encoding: v.optional(v.string()),
  delimiter: v.optional(v.string()),
  skipRows: v.optional(v.pipe(v.number(), v.safeInteger(), v.minValue(0))),
});

/** A data file of a tab. Without `contentId`, the key of its bytes in IndexedDB, the tab asks for the file. */
export const TabFile = v.object({ name: v.string(), reading: ReadingOptions, contentId: v.optional(v.string()) });

const work = { title: v.string(), query: v.string(), settings: QuerySettings };

const Work = v.object({ ...work, files: v.array(TabFile) });

export const SharedQuery = v.object({ ...work, files: v.array(v.omit(TabFile, ["contentId"])) });

export const SharedQueryOfVersion1 = v.pipe(
  v.object(work),
  v.transform((shared): SharedQuery => ({ ...shared, files: [] })),
);

const tabState = {
  createdAt: time,
  editedAt: time,
  /** Opened from a share link and not yet run. */
  fromLink: v.boolean(),
};

const Tab = v.object({
  ...Work.entries,
  ...tabState,
  /** Always written, and "true" is the shorter word, so closing a tab needs no room. */
  closed: v.boolean(),
  /** What the history says of a closed tab, if not just that it was closed. */
  note: v.optional(v.string()),
});

const Run = v.object({ ...Work.entries, at: time, outcome: v.string() });

const fileNames = v.array(
  v.pipe(
    v.string(),
    v.transform((name) => ({ name, reading: {} })),
  ),
);

const TabOfVersion1 = v.pipe(
  v.object({ ...work, files: fileNames, ...tabState }),
  v.transform((tab): Tab => ({ ...tab, closed: false })),
);

/** Version 1 kept a tab that was run and then closed just as it kept a run, so every entry counts as a closed tab. */
const HistoryOfVersion1 = v.pipe(
  v.object({ ...work, files: fileNames, at: time, outcome: v.string() }),
  v.transform(({ at, outcome, ...rest }): Tab => {
    const fromLink = outcome === "From a link, not run";
    return { ...rest, createdAt: at, editedAt: at, fromLink, closed: true, note: outcome };
  }),
);

const EndpointSettings = v.object({
  headers: v.array(v.object({ name: v.string(), value: v.string() })),
  proxy: v.string(),
  sendCookies: v.boolean(),
  alwaysAllow: v.boolean(),
  tuning: Tuning,
});

/** The proxy that an endpoint had before the relay took its place. */
const OwnProxy = v.object({ proxy: v.string() });

const Preferences = v.object({
  theme: v.picklist(["system", "light", "dark"]),
  editorPercent: v.pipe(v.number(), v.minValue(0), v.maxValue(100)),
});

/** Apart from the preferences, which a page of an earlier version would write back without these. */
const Fetching = v.object({ cache: v.boolean(), waitSeconds: positive });

export type Tuning = v.InferOutput<typeof Tuning>;
export type QuerySettings = v.InferOutput<typeof QuerySettings>;
export type SharedQuery = v.InferOutput<typeof SharedQuery>;
export type ReadingOptions = v.InferOutput<typeof ReadingOptions>;
export type TabFile = v.InferOutput<typeof TabFile>;
export type Work = v.InferOutput<typeof Work>;
export type Tab = v.InferOutput<typeof Tab>;
export type Run = v.InferOutput<typeof Run>;
export type EndpointSettings = v.InferOutput<typeof EndpointSettings>;
export type Preferences = v.InferOutput<typeof Preferences>;
export type Fetching = v.InferOutput<typeof Fetching>;

export type Format<T> = { prefix: string; version: number; schema: v.GenericSchema<unknown, T> };

/** The format that is written, then the earlier ones that are still read. */
export type Formats<T> = readonly [Format<T>, ...Format<T>[]];

// Each version has keys of its own, since a page of an earlier version offers to discard what it cannot read.
export const TABS: Formats<Tab> = [
  { prefix: "tributary.v2.tab.", version: 2, schema: Tab },
  { prefix: "tributary.tab.", version: 1, schema: TabOfVersion1 },
  { prefix: "tributary.history.", version: 1, schema: HistoryOfVersion1 },
];
export const RUNS: Formats<Run> = [{ prefix: "tributary.v2.run.", version: 2, schema: Run }];
export const ENDPOINTS: Formats<EndpointSettings> = [
  { prefix: "tributary.endpoint.", version: 1, schema: EndpointSettings },
];
export const OWN_PROXIES: Formats<{ proxy: string }> = [
  { prefix: "tributary.own-proxy.", version: 1, schema: OwnProxy },
];
export const PREFERENCES: Formats<Preferences> = [
  { prefix: "tributary.preferences.", version: 1, schema: Preferences },
];
export const FETCHING: Formats<Fetching> = [{ prefix: "tributary.fetching.", version: 1, schema: Fetching }];

export type Unreadable = "damaged" | "newer";

export const encodeRecord = (record: object, version = 1) => JSON.stringify({ version, ...record });

export function decodeRecord<T extends object>(
  schema: v.GenericSchema<unknown, T>,
  text: string,
  version = 1,
): T | Unreadable {
  try {
    const record = JSON.parse(text);
    if (record.version > version) return "newer";
    return record.version === version ? v.parse(schema, record) : "damaged";
  } catch {
    return "damaged";
  }
}
