import { Wrench } from "lucide-preact";
import type { Diagnostic } from "tributary-sparql";
import { clip, plural, sentence } from "../lib/format.ts";
import { Code, Coloured } from "../ui/Code.tsx";
import { applyFix, selectInEditor, type TextRange } from "./editor-view.ts";

const MAX_QUOTED = 300;

/** A button that selects a range of the query. */
export function Place({ query, range, label }: { query: string; range: TextRange; label?: string }) {
  const line = query.slice(0, range.from).split("\n").length;
  return (
    <button type="button" class="link" onClick={() => selectInEditor(query, range)}>
      {label ?? `line ${line}`}
    </button>
  );
}

function Evidence({ evidence }: Pick<Diagnostic, "evidence">) {
  if (!evidence?.length) return null;
  return (
    <dl class="evidence">
      {evidence.map(({ label, terms }) => (
        <div key={label}>
          <dt>{sentence(label)}</dt>
          {terms.map((term) => (
            <dd key={term}>
              <code>
                <Coloured text={term} />
              </code>
            </dd>
          ))}
        </div>
      ))}
    </dl>
  );
}

type Props = {
  query: string;
  diagnostic: Diagnostic;
  /** Shows the text that it is about, for where the editor may be out of sight. */
  quotes?: boolean;
  afterFix?(): void;
};

/** A diagnostic with its related places, evidence and fixes, for lists and the editor's tooltips. */
export function Explanation({ query, diagnostic, quotes, afterFix }: Props) {
  const { message, code, from, to, related, evidence, fixes } = diagnostic;
  return (
    <div class="explanation">
      <p>{sentence(message)}</p>
      {quotes && from < to && <Code text={clip(query.slice(from, to), MAX_QUOTED)} />}
      <p class="quiet">
        <Place query={query} range={diagnostic} /> <code>{code}</code>
      </p>
      {related.map((place) => (
        <p class="quiet related" key={place}>
          <Place query={query} range={place} /> {place.message}
        </p>
      ))}
      <Evidence evidence={evidence} />
      {fixes.map((fix) => (
        <p class="fix" key={fix}>
          <button type="button" class="button small" onClick={() => applyFix(query, fix) && afterFix?.()}>
            <Wrench /> {fix.title.replace(" (changes the answer)", "")}
          </button>
          {fix.rows != null ? (
            <span class="badge good">{plural(fix.rows, "row")}</span>
          ) : (
            fix.changesAnswer && <span class="quiet">This changes the answer.</span>
          )}
        </p>
      ))}
    </div>
  );
}
