import { Play } from "lucide-preact";
import { editor } from "../editor/editor-view.ts";
import { checked } from "../state/analysis.ts";
import { choose } from "../state/assistant.ts";
import { shortName } from "../state/endpoints.ts";
import { runActiveTab } from "../state/runs.ts";
import { activeTab, updateSettings } from "../state/tabs.ts";
import { Callout } from "../ui/Callout.tsx";

/** The source that a pasted query is plainly written for, if the tab lacks it. */
export function offeredSource(): string | undefined {
  const source = checked.value?.analysis?.suggestedSource;
  // The analysis may be a moment older than the settings.
  return source && !activeTab.value.settings.sources.includes(source) ? source : undefined;
}

function accept(source: string): void {
  updateSettings({ sources: [source] });
  choose(source);
  // The button is about to go, and would take the focus with it.
  editor.contentDOM.focus({ preventScroll: true });
}

/** For a run that went wrong for want of that source. On a phone, the offer itself is then out of sight. */
export function RunAtOfferedSource() {
  const source = offeredSource();
  if (!source) return null;
  const run = () => {
    accept(source);
    runActiveTab();
  };
  return (
    <button type="button" class="button" onClick={run}>
      <Play /> Run it at {shortName(source)}
    </button>
  );
}

export function SourceOffer() {
  const source = offeredSource();
  const hasOthers = activeTab.value.settings.sources.length > 0;
  const button = source && (
    <button type="button" class="button small" onClick={() => accept(source)}>
      Use {shortName(source)}
      {hasOthers && " instead"}
    </button>
  );
  return (
    <div aria-live="polite">
      {source && (
        <Callout tone="hint" actions={button}>
          <p>This query is written for Wikidata.</p>
        </Callout>
      )}
    </div>
  );
}
