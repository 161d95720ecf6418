import { definedMembers } from "../lib/collections.ts";
import { messageOf } from "../lib/format.ts";
import { decodeShare, encodeShare, SHARE_PREFIX } from "../storage/share-link.ts";
import { settingsOf } from "./endpoint-settings.ts";
import { knownEndpoints } from "./endpoints.ts";
import { notify } from "./notices.ts";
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

/** Opens the link in the address bar, if it is a share link, in a tab of its own. Nothing runs. */
export async function openSharedLink(): Promise<void> {
  if (!location.hash.startsWith(SHARE_PREFIX)) return;
  try {
    openTab(await decodeShare(location.hash), { fromLink: true });
    history.replaceState(null, "", pageAddress() + location.search);
  } catch (error) {
    notify(messageOf(error));
  }
}
