import { availableParallelism } from "node:os";
import { invalidOption } from "../errors.js";
import type { FederatorOptions } from "../federator.js";
import type { DataItem } from "../input/data.js";
import { isLoopbackHost } from "./addresses.js";

export interface ServerLimits {
  /** The size of a request's body. */
  requestBytes: number;
  /** From the start of a query, or of a relayed request, to the last byte of its reply. */
  seconds: number;
  /** Queries at once. As many relayed requests may run beside them. */
  queries: number;
  /** The threads that run queries. Each holds its own copy of the data. */
  workers: number;
}

export const DEFAULT_LIMITS: ServerLimits = {
  requestBytes: 1 << 20,
  seconds: 300,
  queries: 64,
  workers: Math.min(Math.max(availableParallelism(), 2), 4),
};

export const DEFAULT_PORT = 7880;

/** Plain data that can be posted to a thread, but for the callbacks of `data`. */
export type ServedOptions = Omit<FederatorOptions, "data"> & { data?: readonly DataItem[] };

export interface ServerSettings {
  /** The address to listen on. Loopback by default. */
  host?: string;
  port: number;
  /** Whether a free port will do when `port` is taken. */
  orAnyPort?: boolean;
  /** Names by which clients reach the server, besides its addresses and localhost. */
  serverNames?: readonly string[];
  /** Other origins whose pages may use the endpoint, or "*". */
  cors?: readonly string[];
  /** The only endpoints and origins that may be contacted, besides those in `options`. */
  allow?: readonly string[];
  limits?: Partial<ServerLimits>;
  /** How queries run. Without it there is no endpoint. */
  options?: ServedOptions;
  /** The built page, and tags to add to its head. */
  workbench: { folder: string; head?: string };
  /** Told the data's warnings, when a query waits, and what goes wrong on the server's side. */
  log?(line: string): void;
}

/** A server that others can reach must not pass their requests on to wherever they like. */
export function checkExposure({ host, serverNames = [], cors = [], allow }: Partial<ServerSettings>): void {
  const exposure = [
    host !== undefined && !isLoopbackHost(host) && `--host ${host}`,
    serverNames.length > 0 && "--server-name",
    cors.includes("*") && "--cors '*'",
  ].find(Boolean);
  if (!exposure || allow) return;
  throw invalidOption(
    `${exposure} lets others use this server, so it needs a list of what it may contact. Pass --allow URL for each endpoint or origin, or --allow none.`,
  );
}
