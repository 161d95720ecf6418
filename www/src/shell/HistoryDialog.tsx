import { batch } from "@preact/signals";
import { History, Trash2 } from "lucide-preact";
import { useState } from "preact/hooks";
import { clip, formatMoment, plural } from "../lib/format.ts";
import { matcherFor } from "../lib/text-search.ts";
import { type HistoryEntry, historyEntries } from "../state/history.ts";
import { closeDialog } from "../state/view.ts";
import { Dialog } from "../ui/Dialog.tsx";
import { Empty } from "../ui/Empty.tsx";
import { Checkbox } from "../ui/fields.tsx";
import { RemoveButton } from "../ui/RemoveButton.tsx";

/** The start of the query proper, since prologues all look alike. */
const gist = (query: string) =>
  clip(query.replace(/^[ \t]*(#|PREFIX\b|BASE\b)(?!.*\{).*$/gim, "").replace(/\s+/g, " "), 200);

/** A closed tab may be the only copy of its query, so closed tabs get a question of their own. */
function clear(entries: HistoryEntry[]): void {
  for (const kind of ["run", "closed tab"]) {
    const doomed = entries.filter((entry) => entry.kind === kind);
    if (doomed.length === 0) continue;
    if (!confirm(`Delete ${plural(doomed.length, kind)}? This cannot be undone. Open tabs are kept.`)) return;
    batch(() => {
      for (const entry of doomed) entry.forget();
    });
  }
}

export function HistoryDialog() {
  const [search, setSearch] = useState("");
  const [hidesRuns, setHidesRuns] = useState(false);
  const all = historyEntries.value;
  const matches = matcherFor(search);
  const found = all.filter(({ kind, title, query }) => !(hidesRuns && kind === "run") && matches(`${title}\n${query}`));
  return (
    <Dialog title="History" kind="drawer">
      {all.length > 0 && (
        <section>
          <div class="inline-form">
            <input
              type="text"
              data-first-focus
              aria-label="Search the history"
              placeholder="Search"
              onInput={(event) => setSearch(event.currentTarget.value)}
            />
            <button type="button" class="button" disabled={found.length === 0} onClick={() => clear(found)}>
              {found.length < all.length ? "Delete these" : "Clear history"}
            </button>
          </div>
          <Checkbox
            label="Only closed tabs, which stay until you delete them"
            value={hidesRuns}
            onChange={setHidesRuns}
          />
        </section>
      )}
      {found.length === 0 && (
        <Empty icon={History} title={all.length > 0 ? "Nothing matches" : "No history yet"}>
          <p>Queries that you run and tabs that you close are kept here, in this browser.</p>
        </Empty>
      )}
      <ul class="history">
        {found.map((entry) => (
          <li key={entry.id}>
            <button
              type="button"
              class="card"
              onClick={() => {
                entry.open();
                closeDialog();
              }}
            >
              <strong>{entry.title}</strong>
              <code>{gist(entry.query)}</code>
              <span class="quiet">
                {formatMoment(entry.at)} · {entry.outcome}
              </span>
            </button>
            <RemoveButton icon={Trash2} label={`Delete ${entry.title}`} onClick={entry.forget} />
          </li>
        ))}
      </ul>
    </Dialog>
  );
}
