import { Federator } from "tributary-sparql";
import { askServer } from "./traffic.ts";

/** A worker's runs follow one another, so a later one repeats no test of a server, and waits out its Retry-After. */
export const federator = new Federator({ fetch: askServer });

/** Every worker and window of this site shares its database, which is not opened until it is used. */
export const cachingFederator = new Federator({ fetch: askServer, cache: { path: "tributary-cache" } });
