// How a client's query uses the cache. What is kept is served without a request, so `fetch` cannot guard it.
import { randomUUID } from "node:crypto";
import type { Report, ServiceInfo } from "../generated/core.js";
import { isVariable, targetsOf } from "../node/service-targets.js";
import type { QueryOptions } from "../options.js";
import { isHttp } from "./addresses.js";
import { foreseenRefusal } from "./guarded-fetch.js";
import { HttpError } from "./http-error.js";
import type { Reach } from "./reach.js";

/** The query and options with which a run gets nothing from the cache that the server would refuse to fetch. */
export async function withinReach(query: string, options: QueryOptions, services: ServiceInfo[], reach: Reach) {
  const refusalOf = async (iri: string) =>
    options.endpoints?.[iri]?.url === undefined && isHttp(iri) ? foreseenRefusal(reach, new URL(iri)) : undefined;
  const allow: QueryOptions["allow"] = async (iri, { isPrivate }) =>
    (options.allow === true || !isPrivate) && !(await refusalOf(iri));

  const targets = targetsOf(services);
  for (const target of targets) {
    const refusal = await refusalOf(target);
    if (refusal && options.offline) throw new HttpError(403, "endpoint-not-allowed", await refusal.text());
    // It may be for an outer endpoint to call. If it is not, a fresh run meets the refusal.
    if (refusal) return { query, options: { ...options, allow, refresh: true } };
  }
  // Offline, a whole answer is replayed without asking `allow`. Another text is answered from the parts, which ask.
  const mustAsk = options.offline && targets.some(isVariable);
  return { query: mustAsk ? `${query}\n# ${randomUUID()}` : query, options: { ...options, allow } };
}

/** HTTP allows no `Age` in a trailer, so the other header says it too. */
export function cacheHeaders(cache: Report["cache"]): Record<string, string> {
  if (!cache) return {};
  if (cache.ageSeconds === null) return { "Tributary-Cache": "rows=0" };
  const age = Math.max(Math.floor(cache.ageSeconds), 0);
  const figures = [`rows=${cache.rows}`, `bytes=${cache.bytes}`, `age=${age}`, cache.isReplay && "replay"];
  return { "Tributary-Cache": figures.filter(Boolean).join(", "), Age: String(age) };
}
