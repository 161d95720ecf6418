import { Database, Trash2 } from "lucide-preact";
import { useEffect, useRef } from "preact/hooks";
import type { CacheEntry } from "tributary-sparql";
import { formatBytes, formatMoment, formatNumber, plural, sentence } from "../lib/format.ts";
import { bytesOf, cacheContents, clearCache, listCache } from "../state/cache.ts";
import { Callout } from "../ui/Callout.tsx";
import { Dialog } from "../ui/Dialog.tsx";
import { Empty } from "../ui/Empty.tsx";
import { EndpointName } from "../ui/EndpointName.tsx";
import { RemoveButton } from "../ui/RemoveButton.tsx";
import { CacheSwitch } from "./CacheSwitch.tsx";

const MAX_LISTED = 50;

/** An answer may rest on several endpoints. */
const ANSWERS = "Whole answers and the rest";

const UNITS = { pattern: "row", answer: "row", document: "triple" };

const sizeOf = (entries: CacheEntry[]) =>
  `${plural(entries.length, "entry", "entries")}, ${formatBytes(bytesOf(entries))}`;

function Entry({ kind, text, rows, keys, bytes, fetchedAt }: CacheEntry) {
  const facts = [
    kind !== "other" &&
      `${sentence(kind)}: ${plural(rows, UNITS[kind])}${keys === null ? "" : ` for ${plural(keys, "key")}`}`,
    formatBytes(bytes),
    fetchedAt !== null && `fetched ${formatMoment(fetchedAt)}`,
  ];
  return (
    <li>
      {text ? <code>{text}</code> : "A test of the server, or a file that this version cannot read"}
      <span class="quiet">{facts.filter(Boolean).join(" · ")}</span>
    </li>
  );
}

type GroupProps = { endpoint: string | null; entries: CacheEntry[]; onClear(endpoint: string): void };

function Group({ endpoint, entries, onClear }: GroupProps) {
  const listed = entries.toSorted((a, b) => b.usedAt - a.usedAt).slice(0, MAX_LISTED);
  return (
    <div class="cache-group">
      <details class="endpoint-form" aria-label={endpoint ?? ANSWERS}>
        <summary>
          {endpoint ? <EndpointName endpoint={endpoint} /> : ANSWERS}
          <span class="quiet">{sizeOf(entries)}</span>
        </summary>
        <ul>
          {listed.map((entry, index) => (
            <Entry key={index} {...entry} />
          ))}
          {entries.length > MAX_LISTED && (
            <li class="quiet">And {formatNumber(entries.length - MAX_LISTED)} more, which were used longer ago.</li>
          )}
        </ul>
      </details>
      {endpoint && <RemoveButton icon={Trash2} label={`Clear ${endpoint}`} onClick={() => onClear(endpoint)} />}
    </div>
  );
}

export function CacheDialog() {
  const summary = useRef<HTMLParagraphElement>(null);
  useEffect(() => void listCache(), []);
  const { entries, problem } = cacheContents.value;
  const groups = [...Map.groupBy(entries ?? [], ({ endpoint }) => endpoint)].sort(
    ([, a], [, b]) => bytesOf(b) - bytesOf(a),
  );

  function clear(endpoint?: string) {
    const what = endpoint ? `what the cache holds from ${endpoint}` : "all that the cache holds";
    if (!confirm(`Delete ${what}? The endpoints may no longer give the same rows.`)) return;
    // The button is about to go.
    summary.current?.focus();
    void clearCache(endpoint);
  }

  return (
    <Dialog title="Cache" kind="drawer">
      <section>
        <CacheSwitch />
        <p class="quiet">
          Keeps the endpoints’ rows in this browser, for every tab, so that an edited query fetches only what is new.
          They are used however old they are, until you choose Run fresh. Past 1 GiB, the least recently used are
          dropped.
        </p>
      </section>
      {problem && <Callout tone="error">{sentence(problem)}</Callout>}
      <section aria-label="What it holds">
        <div class="section-head">
          <p ref={summary} role="status" tabIndex={-1}>
            <strong>{entries ? sizeOf(entries) : !problem && "Reading the cache…"}</strong>
          </p>
          <button type="button" class="button" disabled={!entries?.length} onClick={() => clear()}>
            Clear the cache
          </button>
        </div>
        {groups.map(([endpoint, entries]) => (
          <Group key={endpoint} endpoint={endpoint} entries={entries} onClear={clear} />
        ))}
        {entries?.length === 0 && (
          <Empty icon={Database} title="Nothing is cached">
            <p>While the switch is on, each run adds the replies that it has found to be whole.</p>
          </Empty>
        )}
      </section>
    </Dialog>
  );
}
