// Generated from the Rust types in crate/src; do not edit.

export type QueryForm = "select" | "ask" | "construct" | "describe";

/** A SERVICE clause. `target` is an IRI, or a variable with its `?`. */
export type ServiceInfo = { target: string; silent: boolean; from: number; to: number };

export type ParsedQuery = {
  form: QueryForm;
  /** The projected variables, without `?`. */
  variables: Array<string>;
  services: Array<ServiceInfo>;
  /** The prefixes that the query declares. */
  prefixes: { [key in string]: string };
  algebra: Algebra;
};

/** An operator of the SPARQL algebra: "bgp", "join", "left-join", "union", "service", … */
export type Algebra = { type: string; detail: string; children: Array<Algebra> };

export type Severity = "error" | "warning" | "hint";

export type DiagnosticCode =
  | "syntax-error"
  | "unsafe-service-variable"
  | "service-variable-bound-at-run-time"
  | "non-well-designed-optional"
  | "join-variable-may-be-unbound"
  | "service-needs-endpoint";

export type Related = { message: string; from: number; to: number };
export type Edit = { insert: string; from: number; to: number };
export type Fix = { title: string; changesAnswer: boolean; edits: Array<Edit> };

export type Diagnostic = {
  code: DiagnosticCode;
  severity: Severity;
  message: string;
  related: Array<Related>;
  fixes: Array<Fix>;
  from: number;
  to: number;
};

export type Analysis = {
  /** Both verdicts are false for text that does not parse. */
  serviceSafe: boolean;
  wellDesigned: boolean;
  diagnostics: Array<Diagnostic>;
  /** Null when there is an error. */
  plan: Plan | null;
  /** Found from the tokens alone, so present for half-typed text too. */
  services: Array<ServiceInfo>;
};

export type Strategy = "auto" | "values" | "filter" | "union" | "nested" | "symhash" | "symhashp";

export type PlanNode = {
  /** The same in the plans of one run and in its request records. */
  id: number;
  /** "service", "local", "values", "join", "optional", "minus", "exists", "not-exists", "union", "filter", "bind", "graph", "path", "select" */
  operator: string;
  /** One short line: a pattern, an expression or the modifiers. */
  detail: string;
  endpoint: string | null;
  /** The query of a "service" node, before any keys are added. */
  query: string | null;
  /** For joins: a Strategy, or "index" for look-ups in local data. "auto" until the run has chosen. */
  strategy: string | null;
  reason: string | null;
  /** Rows produced so far; null before the run. */
  rows: number | null;
  children: Array<PlanNode>;
  from: number;
  to: number;
};

export type Rewrite = { rule: string; applied: boolean; reason: string; from: number; to: number };

/** Which sources hold matches of a triple pattern outside SERVICE. "data" stands for the local data. */
export type PatternSources = { pattern: string; sources: Array<string>; from: number; to: number };

export type Plan = {
  root: PlanNode;
  rewrites: Array<Rewrite>;
  sources: Array<PatternSources>;
  /** The query with explicit SERVICE clauses, when it has patterns outside SERVICE and that form is equivalent. */
  explicitQuery: string | null;
  /** The plan as indented text. */
  text: string;
};

export type RequestPurpose = "query" | "probe" | "count" | "split" | "page" | "sources" | "blank-nodes" | "document";
export type RequestOutcome = "pending" | "ok" | "failed" | "cancelled";

export type RequestRecord = {
  id: number;
  /** The plan node that it serves. */
  node: number | null;
  endpoint: string;
  method: string;
  query: string;
  purpose: RequestPurpose;
  /** 1 for the first try; more is a retry. */
  attempt: number;
  /** Milliseconds since the run began. */
  startMs: number;
  firstByteMs: number | null;
  endMs: number | null;
  outcome: RequestOutcome;
  status: number | null;
  rows: number;
  bytes: number;
  error: string | null;
};

export type Warning = {
  code: string;
  message: string;
  endpoint: string | null;
  /** Whether this is a reason why the answer may not be whole. */
  incomplete: boolean;
};

export type Report = {
  complete: boolean;
  warnings: Array<Warning>;
  plan: Plan | null;
  requests: Array<RequestRecord>;
  rows: number;
  elapsedMs: number;
};

export type RunEvent =
  | { type: "plan"; plan: Plan }
  | { type: "request"; request: RequestRecord }
  | { type: "response"; request: RequestRecord }
  | { type: "warning"; warning: Warning };

export type ErrorCode =
  | "syntax-error"
  | "update-not-supported"
  | "query-too-complex"
  | "unsafe-service-variable"
  | "service-needs-endpoint"
  | "invalid-option"
  | "invalid-data"
  | "unsupported"
  | "invalid-endpoint"
  | "endpoint-not-allowed"
  | "endpoint-unreachable"
  | "endpoint-error"
  | "endpoint-timeout"
  | "invalid-reply"
  | "incomplete-answer"
  | "limit-exceeded"
  | "aborted";

export type EndpointOptions = {
  /** Where requests really go: a mirror or a proxy. */
  url?: string;
  headers?: { [key in string]: string };
  credentials?: "omit" | "same-origin" | "include";
  strategy?: Strategy;
  /** Join keys per request. */
  batchSize?: number;
  /** The endpoint's row cap, if known. */
  maxRows?: number;
  /** Requests at once. Default 4. */
  concurrency?: number;
  /** How long a request may stay silent. Default 60,000. */
  timeoutMs?: number;
};

export type Limits = {
  /** Default 1 GiB. */
  memoryBytes?: number;
  /** Default 100,000. */
  requests?: number;
  /** Default 100. */
  endpoints?: number;
};

export type Verify = "auto" | "always" | "never";

export type Options = {
  sources?: Array<string>;
  strategy?: Strategy;
  optimise?: boolean;
  endpoints?: { [key in string]: EndpointOptions };
  verify?: Verify;
  /** Accept an answer that is known to lack rows; the report then says why. */
  partial?: boolean;
  limits?: Limits;
  baseIRI?: string;
  /** Variable name to term, in SPARQL syntax. */
  initialBindings?: { [key in string]: string };
  /** What earlier runs found out about the sources: opaque keys, from `Run.knownSources()`. */
  knownSources?: { [key in string]: boolean };
};

export type ResultFormat = "json" | "xml" | "csv" | "tsv" | "turtle" | "ntriples";
