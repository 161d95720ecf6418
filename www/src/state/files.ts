// Data files live in this window's memory. A tab stores only their names, so that it can ask for them again.
import { signal } from "@preact/signals";
import { withWorker } from "../engine/engine-worker.ts";
import { unique, withEntry } from "../lib/collections.ts";
import { messageOf } from "../lib/format.ts";
import { notify } from "./notices.ts";
import { perTab } from "./per-tab.ts";
import { activeTab, duplicateTab, type OpenTab, openTab, tabs, updateTab } from "./tabs.ts";

export type DataFile = { file: File; triples: number };

const QUERY_EXTENSION = /\.(rq|sparql)(\.gz)?$/i;
/** Larger files are not tried as queries. */
const MAX_QUERY_BYTES = 2_000_000;

const loaded = perTab<ReadonlyMap<string, DataFile>>();

/** The files being read now. */
export const filesInProgress = signal<readonly File[]>([]);

export const filesOf = (tab: OpenTab) => tab.files.map((name) => ({ name, data: loaded.of(tab.id)?.get(name) }));

function setFile(tabId: string, name: string, data: DataFile | undefined): void {
  const tab = tabs.peek().find(({ id }) => id === tabId);
  if (!tab) return;
  loaded.set(tabId, withEntry(loaded.of(tabId) ?? new Map(), name, data));
  updateTab(tabId, { files: data ? unique([...tab.files, name]) : tab.files.filter((other) => other !== name) });
}

export const removeFile = (name: string) => setFile(activeTab.peek().id, name, undefined);

export function duplicateTabWithFiles(): void {
  const files = loaded.active.peek();
  duplicateTab();
  if (files) loaded.set(activeTab.peek().id, files);
}

const readText = (file: File) => withWorker((worker) => worker.call((tasks) => tasks.readText(file)));

async function openQuery(file: File): Promise<void> {
  if (file.size > MAX_QUERY_BYTES) throw new Error("A query file may be at most 2 MB.");
  openTab({ title: file.name.replace(QUERY_EXTENSION, ""), query: await readText(file) });
}

async function holdsQuery(file: File): Promise<boolean> {
  if (file.size > MAX_QUERY_BYTES) return false;
  const text = await readText(file).catch(() => "");
  return withWorker((worker) => worker.call((tasks) => tasks.isQuery(text)));
}

async function addData(tabId: string, original: File): Promise<void> {
  // A copy, since a browser refuses to read a file again once it has changed on disk.
  const file = new File([await original.arrayBuffer()], original.name);
  const triples = await withWorker((worker) => worker.call((tasks) => tasks.countTriples(file)));
  setFile(tabId, file.name, { file, triples });
}

/** Opens queries in tabs of their own, and adds RDF to the active tab. */
export async function takeFiles(files: File[]): Promise<void> {
  const tabId = activeTab.peek().id;
  filesInProgress.value = [...filesInProgress.peek(), ...files];
  for (const file of files) {
    try {
      if (QUERY_EXTENSION.test(file.name) || (await holdsQuery(file))) await openQuery(file);
      else await addData(tabId, file);
    } catch (error) {
      const cause = messageOf(error);
      notify(`${cause.startsWith(file.name) ? "A file" : file.name} was not added: ${cause}`);
    }
    filesInProgress.value = filesInProgress.peek().filter((other) => other !== file);
  }
}
