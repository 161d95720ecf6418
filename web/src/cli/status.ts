import type { ErrorCode } from "../errors.js";

export const Status = {
  ok: 0,
  /** A query or a data file has an error, or cannot be read. */
  badInput: 1,
  usage: 2,
  /** The query was sound, but its run failed. */
  failed: 3,
  /** What was written may not be the whole answer. */
  incomplete: 4,
} as const;

const STATUS_BY_CODE: Partial<Record<ErrorCode, number>> = {
  "syntax-error": Status.badInput,
  "update-not-supported": Status.badInput,
  "query-too-complex": Status.badInput,
  "unsafe-service-variable": Status.badInput,
  "service-needs-endpoint": Status.badInput,
  "invalid-data": Status.badInput,
  "invalid-option": Status.usage,
};

export const statusOf = (code: ErrorCode) => STATUS_BY_CODE[code] ?? Status.failed;
