import { Wrench } from "lucide-preact";
import type { Diagnostic } from "tributary-sparql";
import { sentence } from "../lib/format.ts";
import { applyFix, selectInEditor, type TextRange } from "./editor-view.ts";

/** A button that selects a range of the query. */
export function Place({ query, range, label }: { query: string; range: TextRange; label?: string }) {
  const line = query.slice(0, range.from).split("\n").length;
  return (
    <button type="button" class="link" onClick={() => selectInEditor(query, range)}>
      {label ?? `line ${line}`}
    </button>
  );
}

/** A diagnostic with its related places and fixes, for the problems list and the editor's tooltips. */
export function Explanation({ query, diagnostic }: { query: string; diagnostic: Diagnostic }) {
  const { message, code, related, fixes } = diagnostic;
  return (
    <div class="explanation">
      <p>{sentence(message)}</p>
      <p class="quiet">
        <Place query={query} range={diagnostic} /> <code>{code}</code>
      </p>
      {related.map((place) => (
        <p class="quiet related" key={place}>
          <Place query={query} range={place} /> {place.message}
        </p>
      ))}
      {fixes.map((fix) => (
        <p class="fix" key={fix}>
          <button type="button" class="button small" onClick={() => applyFix(query, fix)}>
            <Wrench /> {fix.title.replace(" (changes the answer)", "")}
          </button>
          {fix.changesAnswer && <span class="quiet">This changes the answer.</span>}
        </p>
      ))}
    </div>
  );
}
