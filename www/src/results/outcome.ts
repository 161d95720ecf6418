// The verdict on a run. Whatever speaks of an answer, on the page or in a saved file, takes its words from here.
import type { Warning } from "tributary-sparql";
import type { RunState, StopCause } from "../engine/query-run.ts";
import { unique } from "../lib/collections.ts";
import { formatAge, formatBytes, formatDuration, formatMoment, plural, sentence } from "../lib/format.ts";

const KINDS = {
  running: { label: "Running", tone: "busy", fileSuffix: "-incomplete" },
  complete: { label: "Complete", tone: "good", fileSuffix: "" },
  "service-failed": { label: "Complete, but a service failed", tone: "warning", fileSuffix: "-service-failed" },
  incomplete: { label: "Incomplete", tone: "warning", fileSuffix: "-incomplete" },
  failed: { label: "Failed", tone: "error", fileSuffix: "-incomplete" },
  stopped: { label: "Stopped", tone: "warning", fileSuffix: "-incomplete" },
} as const;

type Kind = keyof typeof KINDS;

export type Verdict = (typeof KINDS)[Kind] & {
  kind: Kind;
  /** A few sentences that must go wherever the answer goes. There are none only if it is complete and new. */
  caveats: string[];
};

export const STOPPED_BY: Record<StopCause, string> = {
  person: "You stopped it before the end.",
  program: "The page stopped it before the end.",
  run: "It was stopped for a new run.",
  comparison: "It was stopped when Compare began.",
  diagnosis: "It was stopped when the search for vanished rows began.",
  "time-limit": "It was stopped at the time limit.",
};

/** A run can have hundreds of warnings, and a picture's caption has room for a few. */
const MAX_REASONS = 3;

const isSilentFailure = ({ code }: Warning) => code === "silent-failure";

/** The warnings that bear on what the answer holds. */
const doubtsAmong = (warnings: Warning[]) => [
  ...warnings.filter(({ incomplete }) => incomplete),
  ...warnings.filter(isSilentFailure),
];

/** Caveats travel in saved files, so they leave out an address's parameters, which may hold a key. */
function asCaveat(message: string): string {
  const text = sentence(message.replace(/(https?:\/\/[^\s<>?]*)\?[^\s<>]*[^\s<>.,:;]/gi, "$1?…").trim());
  return /[.!?…]$/.test(text) ? text : `${text}.`;
}

function kindOf({ status, complete, warnings }: RunState): Kind {
  if (status !== "finished") return status;
  if (!complete) return "incomplete";
  return warnings.some(isSilentFailure) ? "service-failed" : "complete";
}

function headlineOf(kind: Kind, { stoppedBy = "person", rows }: RunState): string[] {
  if (kind === "running") return ["The query is still running."];
  if (kind === "incomplete") return ["The answer is incomplete."];
  if (kind === "stopped") return [STOPPED_BY[stoppedBy]];
  if (kind === "failed") return [rows > 0 ? "These rows came before the query failed." : "The query failed."];
  return [];
}

/** The first few doubts as sentences, and a count of the rest. */
function reasonsIn(warnings: Warning[]): string[] {
  const doubts = doubtsAmong(warnings);
  // One of each code comes first, so that a flood of one does not hide another.
  const firsts = doubts.filter((doubt) => doubt === doubts.find(({ code }) => code === doubt.code));
  const reasons = unique([...firsts, ...doubts].map(({ message }) => asCaveat(message)));
  const shown = reasons.slice(0, Math.max(MAX_REASONS, firsts.length));
  const rest = reasons.length - shown.length;
  return rest > 0 ? [...shown, `And ${plural(rest, "more reason")} like these.`] : shown;
}

/** The report repeats the error or the stop that ended the run. */
const warningsBesidesEnd = ({ warnings, failure }: RunState) =>
  warnings.filter(({ code, message }) => code !== "aborted" && message !== failure?.message);

const shortfallsOf = (state: RunState) => [
  ...headlineOf(kindOf(state), state),
  ...reasonsIn(warningsBesidesEnd(state)),
];

export function verdictOf(state: RunState): Verdict {
  const kind = kindOf(state);
  const since = state.cached && new Date(state.cached.fetchedAt).toISOString().slice(0, 16).replace("T", " ");
  const age = since ? [`It rests on cached replies, the oldest of them fetched at ${since} UTC.`] : [];
  return { kind, ...KINDS[kind], caveats: [...shortfallsOf(state), ...age] };
}

export const cacheLabelOf = ({ cached }: RunState) => cached && `Cached, ${formatAge(cached.ageSeconds)} old`;

/** The rows of a pattern are counted before they are joined, so they may be more than those of the answer. */
export function cacheNoteOf({ cached, requests }: RunState): string | undefined {
  if (!cached) return undefined;
  const { isReplay, rows, bytes, fetchedAt } = cached;
  const amount = isReplay ? "The whole answer" : `${plural(rows, "row")} of the sources`;
  const sent = requests.length === 0 ? "no request" : plural(requests.length, "request");
  return `${amount} (${formatBytes(bytes)}) came from the cache, with ${sent}. The oldest part was fetched on ${formatMoment(fetchedAt)}.`;
}

/** The caveats that the status bar shows. While its badge says Running, or there is only an error, it needs none. */
export function statusNoteOf(state: RunState): string {
  const kind = kindOf(state);
  return kind === "running" || (kind === "failed" && state.rows === 0) ? "" : shortfallsOf(state).join(" ");
}

/** The warnings that neither the status bar nor the error gives. */
export function otherWarningsOf(state: RunState): Warning[] {
  const note = statusNoteOf(state);
  return warningsBesidesEnd(state).filter(({ message }) => !note.includes(asCaveat(message)));
}

export const isGraph = ({ head }: RunState) => head?.form === "construct" || head?.form === "describe";

/** An ASK that was cut short may have missed its match, so it has no answer, which is not the same as "no". */
export const hasAnswer = ({ head, rows, status, complete }: RunState) =>
  head?.form === "ask" ? status === "finished" && (complete || rows > 0) : status === "finished" || rows > 0;

/** The size of the answer, in the unit that fits its form. */
export function amountOf(state: RunState): string | undefined {
  if (state.head?.form !== "ask") return state.head && plural(state.rows, isGraph(state) ? "triple" : "row");
  if (state.status !== "finished") return undefined;
  if (!hasAnswer(state)) return "Not known";
  return state.rows > 0 ? "Yes" : "No";
}

export const describeOutcome = (state: RunState) =>
  [verdictOf(state).label, amountOf(state), cacheLabelOf(state), formatDuration(state.elapsedMs)]
    .filter(Boolean)
    .join(" · ");
