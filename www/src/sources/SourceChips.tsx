import { FileText, FileWarning, KeyRound, LoaderCircle, SlidersHorizontal } from "lucide-preact";
import { hasCredentials, settingsOf } from "../state/endpoint-settings.ts";
import { colourClass, knownEndpoints } from "../state/endpoints.ts";
import { filesInProgress, filesOf } from "../state/files.ts";
import { activeTab } from "../state/tabs.ts";
import { showDialog } from "../state/view.ts";
import { EndpointName } from "../ui/EndpointName.tsx";

const MAX_ENDPOINT_CHIPS = 8;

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
      {filesOf(tab).map(({ name, data }) => (
        <button type="button" key={name} class={data ? "chip colour-none" : "chip missing"} onClick={() => open()}>
          {data ? <FileText /> : <FileWarning />}
          <span class="file-name">{name}</span>
          {!data && "(add again)"}
        </button>
      ))}
      {filesInProgress.value.map((file) => (
        <span key={file} class="chip colour-none" role="status">
          <LoaderCircle class="spinner" /> <span class="file-name">Reading {file.name}</span>
        </span>
      ))}
      {tab.files.length > 0 && (
        <p class="quiet">
          Your files stay in this browser, but the values that join them to an endpoint are sent to it.
        </p>
      )}
    </div>
  );
}
