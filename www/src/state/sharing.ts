import { asSharedQuery } from "../code/link.ts";
import { type Recipe, recipeOf } from "../code/recipe.ts";
import { analysisWorker } from "../engine/engine-worker.ts";
import { definedMembers, unique } from "../lib/collections.ts";
import { messageOf } from "../lib/format.ts";
import { splitAddress, splitQuery, withoutLogins } from "../lib/secrets.ts";
import { isHttpUrl } from "../lib/urls.ts";
import { isRelayed } from "../relay/server.ts";
import { type ForeignLink, isForeignLink, readForeignLink } from "../storage/foreign-link.ts";
import { decodeShare, encodeShare, SHARE_PREFIX } from "../storage/share-link.ts";
import { fetching } from "./fetching.ts";
import { activeJob, browserLanguage } from "./job.ts";
import { notify } from "./notices.ts";
import { perTab } from "./per-tab.ts";
import { runs } from "./runs.ts";
import { activeTab, openTab } from "./tabs.ts";

const pageAddress = () => location.origin + location.pathname;

const addressesIn = (query: string) => analysisWorker().call((tasks) => tasks.endpointAddresses(query));

const analysisOf = (query: string) =>
  analysisWorker().call((tasks) => tasks.analyse({ query, options: {}, files: [] }));

/** What pressing Run would run, as it leaves the page. */
export async function activeRecipe(): Promise<Recipe> {
  const [job, { files, settings }, run] = [activeJob.peek(), activeTab.peek(), runs.active.peek()];
  const [addresses, { services }] = await Promise.all([addressesIn(job.query), analysisOf(job.query)]);
  const targets = services.map(({ target }) => target);
  const hasVariable = targets.some((target) => /^[?$]/.test(target));
  const lastRun = run?.job.query === job.query ? run.state.peek() : undefined;
  const mayUseOthers = hasVariable && lastRun?.status !== "finished";
  const usedEndpoints = unique([
    ...job.options.sources,
    ...targets,
    ...addresses.map(({ iri }) => iri),
    ...(hasVariable ? Object.keys(settings.tuning) : []),
    ...(lastRun?.requests.map(({ endpoint }) => endpoint).filter((each) => each in job.options.endpoints) ?? []),
  ]);
  return recipeOf(job, { addresses, usedEndpoints, mayUseOthers, isRelayed, files, fetching: fetching.peek() });
}

export const linkTo = async (...what: Parameters<typeof asSharedQuery>) =>
  pageAddress() + (await encodeShare(asSharedQuery(...what)));

/** What the link that a tab came from held, and the tab does not. */
export const leftOutOfLink = perTab<string[]>();

export const isQueryLink = (text: string) =>
  isHttpUrl(text) && (new URL(text).hash.startsWith(SHARE_PREFIX) || isForeignLink(new URL(text)));

async function openShared(fragment: string): Promise<void> {
  const { settings, ...shared } = await decodeShare(fragment);
  const language = settings.language === browserLanguage() ? undefined : settings.language;
  openTab({ ...shared, settings: definedMembers({ ...settings, language }) }, { fromLink: true });
}

/** Wikidata's links name no endpoint, and other Wikibases use the same form. The query may show whose it is. */
const plainSourceOf = async (query: string) => (await analysisOf(query).catch(() => undefined))?.suggestedSource;

/** Like our own links, it gives no passwords. */
async function openForeign(link: ForeignLink): Promise<void> {
  const query = withoutLogins(splitQuery(link.query, await addressesIn(link.query)));
  const given = link.source && withoutLogins(splitAddress(link.source));
  const source = given ?? (link.form === "Wikidata" ? await plainSourceOf(query) : undefined);
  openTab({ title: link.title, query, settings: { sources: source ? [source] : [] } }, { fromLink: true });
  const hadLogin = query !== link.query || given !== link.source;
  leftOutOfLink.set(activeTab.peek().id, [...link.leftOut, ...(hadLogin ? ["a password in an address"] : [])]);
}

/** Opens a link, ours or another tool's, in a tab of its own. Nothing runs. Gives false if it holds no query. */
export async function openLink(url: URL, { isPasted }: { isPasted: boolean }): Promise<boolean> {
  if (url.hash.startsWith(SHARE_PREFIX)) {
    await openShared(url.hash);
    return true;
  }
  const link = readForeignLink(url, { isPasted });
  if (link) await openForeign(link);
  return link !== undefined;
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
