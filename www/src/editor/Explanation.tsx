import { Wrench } from "lucide-preact";
import type { Diagnostic } from "tributary-sparql";
import { clip, sentence } from "../lib/format.ts";
import { Coloured } from "../ui/Code.tsx";
import { applyFix, selectInEditor, type TextRange } from "./editor-view.ts";

const MAX_QUOTED = 300;
const CONTEXT = 60;

/** A button that selects a range of the query. */
export function Place({ query, range, label }: { query: string; range: TextRange; label?: string }) {
  const line = query.slice(0, range.from).split("\n").length;
  return (
    <button type="button" class="link" onClick={() => selectInEditor(query, range)}>
      {label ?? `line ${line}`}
    </button>
  );
}

/** A range of the query, with a little of its line on either side. */
function Quotation({ query, range: { from, to } }: { query: string; range: TextRange }) {
  if (from === to) return null;
  const before = query.slice(0, from).split("\n").at(-1)?.trimStart() ?? "";
  const after = query.slice(to).split("\n", 1).join();
  return (
    <pre class="code">
      <Coloured text={before.length > CONTEXT ? `…${before.slice(-CONTEXT).replace(/^\S*/, "")}` : before} />
      <mark>
        <Coloured text={clip(query.slice(from, to), MAX_QUOTED)} />
      </mark>
      <Coloured text={clip(after, CONTEXT)} />
    </pre>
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
  const { message, code, related, evidence, fixes } = diagnostic;
  return (
    <div class="explanation">
      <p>{sentence(message)}</p>
      {quotes && <Quotation query={query} range={diagnostic} />}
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
          {/* A fix that was tried says in its title what it does to the answer. */}
          {fix.changesAnswer && fix.rows == null && <span class="quiet">This changes the answer.</span>}
        </p>
      ))}
    </div>
  );
}
