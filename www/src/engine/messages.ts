// What passes between the page and its workers.
import type { Data, Options, QueryForm, Report, RowBatch } from "tributary-sparql";
import type { Prefixes } from "../lib/prefixes.ts";
import type { Fetching, ReadingOptions } from "../storage/formats.ts";

/** An element has `data` in place of files. `fetching` is no part of what is asked, so two jobs may differ in it alone. */
export type Job = {
  query: string;
  options: Options;
  files: JobFile[];
  data?: Data;
  fetching?: Fetching & { refresh: boolean };
};

/** `beside` are the files among which its JSON-LD contexts are looked for. */
export type JobFile = { file: File; reading: ReadingOptions; beside: File[] };

/** A browser hides a file's path, so its relative IRIs resolve against its name alone. */
export const baseOfFile = (name: string) => `file:///${encodeURIComponent(name)}`;

export const asData = ({ file, reading, beside }: JobFile) => ({
  file,
  ...reading,
  baseIRI: baseOfFile(file.name),
  readContext(url: string) {
    if (!url.startsWith("file:")) return undefined;
    const name = decodeURIComponent(url.slice(url.lastIndexOf("/") + 1));
    const found = beside.find((other) => other.name === name);
    if (found) return found;
    throw new Error(`add ${name} together with it`);
  },
});

export const dataOf = ({ data, files }: Job): Data => data ?? files.map(asData);

export type Head = { form: QueryForm; variables: string[]; prefixes: Prefixes };

/** An error as plain data, since cloning an Error drops its own members. */
export type Failure = { message: string; code?: string; endpoint?: string; from?: number; to?: number };

/** How a run tells the page what happens. */
export type RunListener = {
  head(head: Head): void;
  rows(batch: RowBatch): void;
  /** `report.requests` leaves out those whose end was already reported. */
  progress(report: Report): void;
  allow(endpoint: string, isPrivate: boolean): Promise<boolean>;
};

/** Gives the batch of that number, or undefined past the last. */
export type BatchReader = (index: number) => RowBatch | undefined | Promise<RowBatch | undefined>;

export async function* readBatches(read: BatchReader): AsyncGenerator<RowBatch> {
  for (let index = 0; ; index++) {
    const batch = await read(index);
    if (!batch) return;
    yield batch;
  }
}

export function toFailure(error: unknown): Failure {
  if (!(error instanceof Error)) return { message: String(error) };
  const { message, code, endpoint, from, to } = error as Error & Failure;
  return { message, code, endpoint, from, to };
}
