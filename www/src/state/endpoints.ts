// The endpoints of the active tab, and the colour and short name that each has in every view.
import { computed } from "@preact/signals";
import type { Analysis } from "tributary-sparql";
import { DEMO_ENDPOINTS } from "../examples/demo.ts";
import { unique } from "../lib/collections.ts";
import { isHttpUrl } from "../lib/urls.ts";
import { SERVER_ENDPOINT } from "../relay/server.ts";
import { checked } from "./analysis.ts";
import { runs } from "./runs.ts";
import { activeTab } from "./tabs.ts";

const PALETTE_SIZE = 8;

/** The SERVICE clauses that call an endpoint, unlike `wikibase:label`. */
export const endpointClauses = (analysis?: Analysis) => analysis?.services.filter(({ internal }) => !internal) ?? [];

const serviceTargets = computed(() => endpointClauses(checked.value?.analysis).map(({ target }) => target));

/** The sources, and the endpoints written after SERVICE. */
export const namedEndpoints = computed(() =>
  unique([...activeTab.value.settings.sources, ...serviceTargets.value.filter(isHttpUrl)]),
);

/** As text, so that what depends on it stays put while a run adds requests to the same endpoints. */
const contacted = computed(() =>
  unique(runs.active.value?.state.value.requests.map(({ endpoint }) => endpoint) ?? []).join("\n"),
);

export const knownEndpoints = computed(() =>
  unique([...namedEndpoints.value, ...contacted.value.split("\n").filter(Boolean)]),
);

/** The colour that each endpoint had last, which it gets again unless another on show has it. */
const lastColour = new Map(DEMO_ENDPOINTS.map(({ url }, index) => [url, index]));

const colours = computed(() => {
  const onShow = unique([...namedEndpoints.value, ...serviceTargets.value, ...knownEndpoints.value]);
  const assigned = new Map<string, number>();
  const uses: number[] = new Array(PALETTE_SIZE).fill(0);
  const assign = (endpoint: string, colour: number) => {
    assigned.set(endpoint, colour);
    lastColour.set(endpoint, colour);
    uses[colour] = (uses[colour] ?? 0) + 1;
  };
  const variables = onShow.filter((target) => target.startsWith("?"));
  const addresses = onShow.filter((target) => !variables.includes(target));
  for (const endpoint of addresses) {
    const last = lastColour.get(endpoint);
    if (last !== undefined && uses[last] === 0) assign(endpoint, last);
  }
  for (const endpoint of addresses) if (!assigned.has(endpoint)) assign(endpoint, uses.indexOf(Math.min(...uses)));
  return assigned;
});

/** The CSS class that sets `--endpoint`. A SERVICE variable and local data are grey. */
export const colourClass = (endpoint: string) => `colour-${colours.value.get(endpoint) ?? "none"}`;

export function shortName(endpoint: string): string {
  const demo = DEMO_ENDPOINTS.find(({ url }) => url === endpoint);
  if (demo) return demo.name;
  if (endpoint === "data") return "your files";
  if (endpoint === SERVER_ENDPOINT) return "this server";
  if (!isHttpUrl(endpoint)) return endpoint;
  const { origin, host, pathname, search } = new URL(endpoint);
  if (origin === location.origin && /\.\w+$/.test(pathname)) return pathname.slice(pathname.lastIndexOf("/") + 1);
  return host + pathname.replace(/\/(sparql\/?)?$/, "") + search;
}
