import { type ErrorCode, messageOf, TributaryError } from "../errors.js";
import type { Warning } from "../generated/core.js";
import { REFUSAL } from "./guarded-fetch.js";

/** A failure, as the client is told of it. */
export class HttpError extends Error {
  readonly status: number;
  readonly code: string;
  readonly headers: Record<string, string>;

  constructor(status: number, code: string, message: string, headers: Record<string, string> = {}) {
    super(message);
    this.status = status;
    this.code = code;
    this.headers = headers;
  }

  get line(): string {
    return `error[${this.code}]: ${this.message}`;
  }
}

export const badRequest = (message: string) => new HttpError(400, "bad-request", message);

const STATUSES: Partial<Record<string, number>> = {
  "syntax-error": 400,
  "update-not-supported": 400,
  "query-too-complex": 400,
  "unsafe-service-variable": 400,
  "service-needs-endpoint": 400,
  "invalid-endpoint": 400,
  unsupported: 400,
  "endpoint-not-allowed": 403,
  "endpoint-unreachable": 502,
  "endpoint-error": 502,
  "invalid-reply": 502,
  "invalid-data": 502,
  "incomplete-answer": 502,
  "endpoint-timeout": 504,
  "not-kept": 504,
  "limit-exceeded": 500,
} satisfies Partial<Record<ErrorCode, number>>;

export function toHttpError(error: unknown): HttpError {
  if (error instanceof HttpError) return error;
  return error instanceof TributaryError ? fromCore(error) : new HttpError(500, "internal-error", messageOf(error));
}

/** A run also tells of its own failure in such a warning, which then has the error's code. */
export function incomplete(cause: Warning | undefined): HttpError {
  if (cause && STATUSES[cause.code]) return fromCore(cause);
  const message = `The answer may be incomplete${cause ? `: ${cause.message}` : "."}`;
  return new HttpError(cause?.endpoint ? 502 : 500, "incomplete-answer", message);
}

function fromCore({ code, message }: { code: string; message: string }): HttpError {
  // The core takes the server's own refusal for the endpoint's, and its advice about credentials would mislead.
  const refused = new RegExp(`${REFUSAL} [^;”"]*`).exec(message)?.[0];
  if (refused) return new HttpError(403, "endpoint-not-allowed", refused);
  return new HttpError(STATUSES[code] ?? 500, code, message);
}
