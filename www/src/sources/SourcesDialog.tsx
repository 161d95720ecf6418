import { unique } from "../lib/collections.ts";
import { Notices } from "../shell/Notices.tsx";
import { PermissionPrompt } from "../shell/PermissionPrompt.tsx";
import { savedEndpoints } from "../state/endpoint-settings.ts";
import { knownEndpoints } from "../state/endpoints.ts";
import { fetching, updateFetching } from "../state/fetching.ts";
import { activeTab } from "../state/tabs.ts";
import { Dialog } from "../ui/Dialog.tsx";
import { NumberField } from "../ui/fields.tsx";
import { EndpointForm } from "./EndpointForm.tsx";
import { FileList } from "./FileList.tsx";
import { QueryOptions } from "./QueryOptions.tsx";
import { SourceList } from "./SourceList.tsx";

export function SourcesDialog({ endpoint: wanted }: { endpoint?: string }) {
  const { tuning } = activeTab.value.settings;
  const endpoints = unique([...knownEndpoints.value, ...Object.keys(tuning), ...savedEndpoints.value.keys()]);
  return (
    <Dialog title="Data and endpoints" kind="drawer">
      <Notices />
      <PermissionPrompt />
      <SourceList />
      <FileList />
      <section aria-label="Endpoints">
        <h3>Endpoints</h3>
        <p class="quiet">
          {endpoints.length > 0
            ? "These settings are saved in this browser, and hold for every query."
            : "Each endpoint that the query names appears here, with its headers, proxy and limits."}
        </p>
        {endpoints.map((endpoint) => (
          <EndpointForm key={endpoint} endpoint={endpoint} startsOpen={endpoint === wanted} />
        ))}
        <NumberField
          label="Wait out an outage or a throttle for up to (s)"
          placeholder="Only a few retries"
          value={fetching.value.waitSeconds}
          onChange={(waitSeconds) => updateFetching({ waitSeconds })}
        />
      </section>
      <QueryOptions />
    </Dialog>
  );
}
