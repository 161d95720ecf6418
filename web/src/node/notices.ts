import type { Warning } from "../generated/core.js";

const NOTICES = new Set(["waiting", "cache-failed", "cache-damaged"]);

/** Whether a warning is about how a run is going, which whoever started it should hear at once, and not about its rows. */
export const isNotice = ({ code }: Warning) => NOTICES.has(code);
