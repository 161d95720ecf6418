import { Play } from "lucide-preact";
import { editor } from "../editor/editor-view.ts";
import type { QueryRun, RunState } from "../engine/query-run.ts";
import { unique } from "../lib/collections.ts";
import { isHttpUrl } from "../lib/urls.ts";
import { settingsOf } from "../state/endpoint-settings.ts";
import { namedEndpoints, shortName } from "../state/endpoints.ts";
import { runActiveTab } from "../state/runs.ts";
import { activeTab, updateSettings } from "../state/tabs.ts";
import { Callout } from "../ui/Callout.tsx";
import { HAS_RELAY, SERVER_ENDPOINT, setRelayed } from "./server.ts";

/** The engine's words for an endpoint that only the browser's rules keep out of reach. */
const BLOCKED = /\((CORS|mixed content)\)/;

const withoutPassword = (url: string) => Object.assign(new URL(url), { password: "" }).href;

/** As the query spells them, since the engine's reports leave passwords out. */
function blockedEndpoints({ failure, warnings }: RunState): string[] {
  const blocked = [failure, ...warnings].flatMap((problem) =>
    problem?.endpoint && isHttpUrl(problem.endpoint) && BLOCKED.test(problem.message) ? [problem.endpoint] : [],
  );
  const asWritten = (endpoint: string) =>
    namedEndpoints.value.find((named) => isHttpUrl(named) && withoutPassword(named) === withoutPassword(endpoint));
  return unique(blocked.map((each) => asWritten(each) ?? each)).filter((each) => !settingsOf(each).proxy);
}

function Offer({ label, accept, children }: { label: string; accept(): void; children: string }) {
  const run = () => {
    accept();
    // The button is about to go, and would take the focus with it.
    editor.contentDOM.focus({ preventScroll: true });
    runActiveTab();
  };
  return (
    <Callout
      tone="hint"
      actions={
        <button type="button" class="button" onClick={run}>
          <Play /> {label}
        </button>
      }
    >
      <p>{children}</p>
    </Callout>
  );
}

/** What the server behind the page can do about a run that went wrong: relay its requests, or supply its data. */
export function ServerOffers({ run }: { run: QueryRun }) {
  const state = run.state.value;
  const blocked = HAS_RELAY ? blockedEndpoints(state) : [];
  const lacksData = state.warnings.some(({ code }) => code === "no-data");
  const source = lacksData && activeTab.value.settings.sources.length === 0 ? SERVER_ENDPOINT : undefined;
  const names = new Intl.ListFormat("en-GB").format(blocked.map((each) => shortName(each)));
  const relayAll = () => {
    for (const endpoint of blocked) setRelayed(endpoint, true);
  };
  return (
    <>
      {blocked.length > 0 && (
        <Offer label="Go through this server" accept={relayAll}>
          {`The server that gave you this page can pass your queries on to ${names}. You can undo this in the endpoint's settings.`}
        </Offer>
      )}
      {source && (
        <Offer label="Query this server's data" accept={() => updateSettings({ sources: [source] })}>
          The server that gave you this page has data of its own.
        </Offer>
      )}
    </>
  );
}
