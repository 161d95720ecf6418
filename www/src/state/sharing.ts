import { analysisWorker } from "../engine/engine-worker.ts";
import { definedMembers } from "../lib/collections.ts";
import { messageOf } from "../lib/format.ts";
import { isHttpUrl } from "../lib/urls.ts";
import { isForeignLink, readForeignLink } from "../storage/foreign-link.ts";
import { decodeShare, encodeShare, SHARE_PREFIX } from "../storage/share-link.ts";
import { settingsOf } from "./endpoint-settings.ts";
import { knownEndpoints } from "./endpoints.ts";
import { notify } from "./notices.ts";
import { perTab } from "./per-tab.ts";
import { activeTab, openTab } from "./tabs.ts";

const pageAddress = () => location.origin + location.pathname;

/** Of an endpoint's settings only its limits go in: headers and proxy addresses can hold secrets. */
export async function linkToActiveTab(): Promise<{ url: string; removedPassword: boolean }> {
  const { title, query, settings } = activeTab.peek();
  const tuning = { ...settings.tuning };
  for (const endpoint of knownEndpoints.peek()) {
    const own = definedMembers(settingsOf(endpoint).tuning);
    if (Object.keys(own).length > 0) tuning[endpoint] = { ...tuning[endpoint], ...own };
  }
  const { fragment, removedPassword } = await encodeShare({ title, query, settings: { ...settings, tuning } });
  return { url: pageAddress() + fragment, removedPassword };
}

/** What the link that a tab came from held, and the tab does not. */
export const leftOutOfLink = perTab<string[]>();

export const isQueryLink = (text: string) =>
  isHttpUrl(text) && (new URL(text).hash.startsWith(SHARE_PREFIX) || isForeignLink(new URL(text)));

/** Wikidata's links name no endpoint, and other Wikibases use the same form. The query may show whose it is. */
async function plainSourceOf(query: string): Promise<string | undefined> {
  const analysis = analysisWorker().call((tasks) => tasks.analyse({ query, options: {}, files: [] }));
  return (await analysis.catch(() => undefined))?.suggestedSource ?? undefined;
}

/** Opens a link, ours or another tool's, in a tab of its own. Nothing runs. Gives false if it holds no query. */
export async function openLink(url: URL, { isPasted }: { isPasted: boolean }): Promise<boolean> {
  if (url.hash.startsWith(SHARE_PREFIX)) {
    openTab(await decodeShare(url.hash), { fromLink: true });
    return true;
  }
  const link = readForeignLink(url, { isPasted });
  if (!link) return false;
  const source = link.source ?? (link.form === "Wikidata" ? await plainSourceOf(link.query) : undefined);
  openTab({ title: link.title, query: link.query, settings: { sources: source ? [source] : [] } }, { fromLink: true });
  leftOutOfLink.set(activeTab.peek().id, link.leftOut);
  return true;
}

export function openPastedLink(text: string): void {
  openLink(new URL(text), { isPasted: true }).catch((error) => notify(messageOf(error)));
}

/** Opens the link in the address bar, and takes it out of there so that a reload does not open it again. */
export async function openSharedLink(): Promise<void> {
  const url = new URL(location.href);
  try {
    if (!(await openLink(url, { isPasted: false }))) return;
    history.replaceState(null, "", pageAddress() + (url.searchParams.has("query") ? "" : url.search));
  } catch (error) {
    notify(messageOf(error));
  }
}
