import { checked } from "../state/analysis.ts";
import { shortName } from "../state/endpoints.ts";
import { activeTab, updateSettings } from "../state/tabs.ts";
import { Callout } from "../ui/Callout.tsx";

/** For a pasted query that has no source, but is plainly written for one. */
export function SourceOffer() {
  const source = checked.value?.analysis?.suggestedSource;
  // The analysis may be a moment older than the settings.
  if (!source || activeTab.value.settings.sources.length > 0) return null;
  const accept = (
    <button type="button" class="button" onClick={() => updateSettings({ sources: [source] })}>
      Use {shortName(source)}
    </button>
  );
  return (
    <Callout tone="hint" actions={accept}>
      <p>This query is written for Wikidata, but has no source yet.</p>
    </Callout>
  );
}
