// What passes between the server's thread and those that run queries.
import type { Warning } from "../generated/core.js";
import type { LentData } from "./lent-data.js";
import type { Reach } from "./reach.js";
import type { ServedOptions } from "./settings.js";

export interface ThreadSetup {
  options: ServedOptions;
  reach: Reach;
}

/** The set-up as a thread gets it. */
export interface WorkerData extends ThreadSetup {
  data: LentData;
}

export interface Job {
  query: string;
  /** If there are any of these two, they replace the query's own FROM and FROM NAMED. */
  defaultGraphs: string[];
  namedGraphs: string[];
  accept: string | undefined;
  /** Those that the parameters name. */
  formats: string[];
  /** Whether the client will take nothing from the cache. */
  isFresh: boolean;
}

export type Order = { id: number } & ({ type: "run"; job: Job } | { type: "more" } | { type: "stop" });

export type Failure = { status: number; code: string; message: string };

/** What a reply's headers say. Before its end, only what is sure to stay true. */
export type Head = { mediaType: string; headers: Record<string, string> };

/** A job's news is "begun", then pieces, each of which waits for "more", and last "ended" or "failed". */
export type JobNews = { id: number } & (
  | { type: "begun" }
  | { type: "piece"; head: Head; bytes: Uint8Array }
  | { type: "ended"; head: Head }
  | { type: "failed"; failure: Failure }
);

export type News =
  | JobNews
  | { type: "ready"; warnings: readonly Warning[] }
  | { type: "notice"; warning: Warning }
  | { type: "unfit"; failure: Failure };
