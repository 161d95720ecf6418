import { KeyRound, SlidersHorizontal } from "lucide-preact";
import { CacheControls } from "../cache/CacheSwitch.tsx";
import { filesInProgress } from "../state/add-files.ts";
import { hasCredentials, settingsOf } from "../state/endpoint-settings.ts";
import { colourClass, knownEndpoints } from "../state/endpoints.ts";
import { type FileState, filesOf } from "../state/files.ts";
import { activeTab } from "../state/tabs.ts";
import { showDialog } from "../state/view.ts";
import { EndpointName } from "../ui/EndpointName.tsx";
import { FileIcon, isUnkept } from "./FileList.tsx";
import { describeReading } from "./ReadingForm.tsx";

const MAX_ENDPOINT_CHIPS = 8;

function ReadingChip({ name }: { name: string }) {
  return (
    <span class="chip colour-none" role="status">
      <FileIcon status="reading" /> <span class="file-name">Reading {name}</span>
    </span>
  );
}

function FileChip(file: FileState) {
  const { name, status, reading } = file;
  if (status === "reading") return <ReadingChip name={name} />;
  const trouble = { ready: isUnkept(file) && "(not kept)", missing: "(add again)", failed: "(not read)" }[status];
  return (
    <button
      type="button"
      class={trouble ? "chip missing" : "chip colour-none"}
      title={describeReading(reading) || undefined}
      onClick={() => showDialog({ name: "sources" })}
    >
      <FileIcon status={status} />
      <span class="file-name">{name}</span>
      {trouble}
    </button>
  );
}

/** The legend above the editor: everything that the query reads. */
export function SourceChips() {
  const tab = activeTab.value;
  const { sources } = tab.settings;
  const endpoints = knownEndpoints.value;
  const open = (endpoint?: string) => showDialog({ name: "sources", endpoint });
  return (
    <div class="chips">
      <button type="button" class="chip opener" aria-haspopup="dialog" onClick={() => open()}>
        <SlidersHorizontal /> Data and endpoints
      </button>
      {endpoints.slice(0, MAX_ENDPOINT_CHIPS).map((endpoint) => (
        <button type="button" key={endpoint} class={`chip ${colourClass(endpoint)}`} onClick={() => open(endpoint)}>
          <EndpointName endpoint={endpoint} />
          {sources.includes(endpoint) && <span class="quiet">{sources.length > 1 ? "source" : "home"}</span>}
          {settingsOf(endpoint).proxy && <span class="quiet">proxied</span>}
          {hasCredentials(endpoint) && <KeyRound role="img" aria-label="with credentials" />}
        </button>
      ))}
      {endpoints.length > MAX_ENDPOINT_CHIPS && (
        <span class="quiet">and {endpoints.length - MAX_ENDPOINT_CHIPS} more</span>
      )}
      {filesOf(tab).map((file) => (
        <FileChip key={file.name} {...file} />
      ))}
      {filesInProgress.value.map((file) => (
        <ReadingChip key={file} name={file.name} />
      ))}
      <CacheControls />
      {tab.files.length > 0 && (
        <p class="quiet">
          Your files stay in this browser, but the values that join them to an endpoint are sent to it.
        </p>
      )}
    </div>
  );
}
