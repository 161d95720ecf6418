import type { ServiceInfo } from "../generated/core.js";

/** The IRIs and variables of SERVICE clauses, but for the services inside a server. */
export const targetsOf = (services: ServiceInfo[]) => [
  ...new Set(services.filter(({ internal }) => !internal).map(({ target }) => target)),
];

export const isVariable = (target: string) => /^[?$]/.test(target);
