import { Ellipsis, Play, Square, TextAlignStart } from "lucide-preact";
import { useRef } from "preact/hooks";
import { fileStem, saveFile } from "../lib/save-file.ts";
import { SharedBanner } from "../shell/SharedBanner.tsx";
import { FORMAT_SHORTCUT, RUN_SHORTCUT } from "../shell/shortcuts.ts";
import { renaming } from "../shell/TabStrip.tsx";
import { SourceChips } from "../sources/SourceChips.tsx";
import { SourceOffer } from "../sources/SourceOffer.tsx";
import { takeFiles } from "../state/add-files.ts";
import { fetching } from "../state/fetching.ts";
import { diagnoseActiveTab, isActiveTabBusy, runActiveTab, runActiveTabFresh, stopActiveTab } from "../state/runs.ts";
import { activeTab, duplicateTab, updateSettings } from "../state/tabs.ts";
import { showDialog } from "../state/view.ts";
import { STRATEGIES } from "../storage/formats.ts";
import { chooseFiles } from "../ui/choose-files.ts";
import { Select } from "../ui/fields.tsx";
import { Menu } from "../ui/Menu.tsx";
import { CompletionNote } from "./CompletionNote.tsx";
import { Editor } from "./Editor.tsx";
import { formatQuery } from "./format-query.ts";
import { Problems } from "./Problems.tsx";

function saveQuery(): void {
  const { title, query } = activeTab.peek();
  saveFile(`${fileStem(title)}.rq`, new Blob([query], { type: "application/sparql-query" }));
}

function Toolbar() {
  const runButton = useRef<HTMLButtonElement>(null);
  return (
    <div class="toolbar">
      <button
        type="button"
        class="button primary"
        ref={runButton}
        title={RUN_SHORTCUT}
        aria-keyshortcuts="Control+Enter Meta+Enter"
        onClick={() => {
          runActiveTab();
          // On a phone the output is below the editor.
          document.getElementById("output")?.scrollIntoView({ block: "start" });
        }}
      >
        <Play /> Run
      </button>
      <button
        type="button"
        class="button"
        disabled={!isActiveTabBusy.value}
        onClick={() => {
          stopActiveTab();
          runButton.current?.focus();
        }}
      >
        <Square /> Stop
      </button>
      <button
        type="button"
        class="button plain"
        title={`Format (${FORMAT_SHORTCUT})`}
        aria-keyshortcuts="Shift+Alt+F"
        onClick={formatQuery}
      >
        <TextAlignStart /> <span class="caption">Format</span>
      </button>
      <Select
        label="Strategy"
        value={activeTab.value.settings.strategy}
        options={STRATEGIES.map((strategy) => [strategy, strategy])}
        onChange={(strategy) => updateSettings({ strategy })}
      />
      <Menu
        label="More for this query"
        icon={<Ellipsis />}
        items={[
          ...(fetching.value.cache ? [{ label: "Run fresh", action: runActiveTabFresh }] : []),
          { label: "Find where rows vanish", action: diagnoseActiveTab },
          { label: "Rename tab", action: () => (renaming.value = activeTab.peek().id) },
          { label: "Duplicate tab", action: duplicateTab },
          { label: "Open a file…", action: () => chooseFiles(takeFiles) },
          { label: "Open a link…", action: () => showDialog({ name: "link" }) },
          { label: "Save as a file", action: saveQuery },
          { label: "Copy as code…", action: () => showDialog({ name: "code" }) },
        ]}
      />
    </div>
  );
}

export function QueryPane() {
  return (
    <section class="query-pane" aria-label="Query">
      <Toolbar />
      <SharedBanner />
      <SourceOffer />
      <SourceChips />
      <Editor />
      <CompletionNote />
      <Problems />
    </section>
  );
}
