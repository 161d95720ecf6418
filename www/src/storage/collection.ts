import { signal } from "@preact/signals";
import type { GenericSchema } from "valibot";
import { withEntry } from "../lib/collections.ts";
import { decodeRecord, encodeRecord } from "./formats.ts";
import { readItem, removeItem, storedKeys, unreadableRecords, writeItem } from "./local-storage.ts";

/**
 * Records of one kind in localStorage. Each has a key of its own, so that two windows never write over each
 * other's records, and each window follows the other's changes. A record that cannot be read is left untouched.
 */
export class Collection<T extends object> {
  readonly records = signal<ReadonlyMap<string, T>>(new Map());
  readonly #prefix: string;
  readonly #schema: GenericSchema<unknown, T>;
  /** The stored text that this window last read or wrote. */
  readonly #seen = new Map<string, string>();
  readonly #changedElsewhere = new Set<string>();

  constructor(kind: string, schema: GenericSchema<unknown, T>) {
    this.#prefix = `tributary.${kind}.`;
    this.#schema = schema;
    this.#refreshAll();
    this.#changedElsewhere.clear();
    addEventListener("storage", ({ key }) => {
      if (key?.startsWith(this.#prefix)) this.#refresh(key.slice(this.#prefix.length));
    });
    // A page that comes back from the browser's cache has missed those events.
    addEventListener("pageshow", ({ persisted }) => persisted && this.#refreshAll());
  }

  /** The record as it is stored now. */
  latest(id: string): T | undefined {
    this.#refresh(id);
    return this.records.peek().get(id);
  }

  isStored(id: string): boolean {
    return this.#seen.has(id);
  }

  /** Whether another window has changed the record since the last time of asking. */
  takeOutsideChange(id: string): boolean {
    return this.#changedElsewhere.delete(id);
  }

  /** Shows a record in this window without storing it. */
  hold(id: string, record: T | undefined): void {
    this.records.value = withEntry(this.records.peek(), id, record);
  }

  /** Stores a record, or removes it. Returns whether that worked; either way this window shows the change. */
  put(id: string, record: T | undefined): boolean {
    this.#refresh(id);
    this.hold(id, record);
    const key = this.#prefix + id;
    if (unreadableRecords.peek().has(key)) return false;
    if (record === undefined) {
      removeItem(key);
      this.#seen.delete(id);
      return true;
    }
    const text = encodeRecord(record);
    if (!writeItem(key, text)) return false;
    this.#seen.set(id, text);
    return true;
  }

  #refreshAll(): void {
    const stored = storedKeys(this.#prefix).map((key) => key.slice(this.#prefix.length));
    for (const id of new Set([...stored, ...this.#seen.keys()])) this.#refresh(id);
  }

  #refresh(id: string): void {
    const key = this.#prefix + id;
    const text = readItem(key);
    if (text === this.#seen.get(id)) return;
    if (text === undefined) this.#seen.delete(id);
    else this.#seen.set(id, text);

    const record = text === undefined ? undefined : decodeRecord(this.#schema, text);
    const problem = typeof record === "string" ? record : undefined;
    const wasUnreadable = unreadableRecords.peek().has(key);
    if (problem || wasUnreadable) unreadableRecords.value = withEntry(unreadableRecords.peek(), key, problem);
    if (typeof record === "string" || (wasUnreadable && !record)) return;
    this.#changedElsewhere.add(id);
    this.hold(id, record);
  }
}
