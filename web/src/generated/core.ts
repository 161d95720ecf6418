// Generated from the Rust types by web/tests/declarations.rs; do not edit.

/**
 * The four kinds of query.
 */
export type QueryForm = "select" | "ask" | "construct" | "describe";

/**
 * A SERVICE clause.
 */
export type ServiceInfo = {
/**
 * An IRI, or a variable with its `?`.
 */
target: string,
/**
 * Whether it is a SERVICE SILENT.
 */
silent: boolean,
/**
 * Whether it names a service inside a server, such as `wikibase:label`, and not an endpoint.
 */
internal: boolean,
/**
 * The start, in UTF-16 code units.
 */
from: number,
/**
 * The end, in UTF-16 code units.
 */
to: number, };

/**
 * A query's form, variables, SERVICE clauses and algebra.
 */
export type ParsedQuery = {
/**
 * The kind of query.
 */
form: QueryForm,
/**
 * The projected variables, without `?`.
 */
variables: Array<string>,
/**
 * Its SERVICE clauses, in the order of the text.
 */
services: Array<ServiceInfo>,
/**
 * The prefixes that the query declares, and those that it uses without a declaration.
 */
prefixes: { [key in string]: string },
/**
 * Its operators, as a tree for display.
 */
algebra: Algebra, };

/**
 * An operator of the SPARQL algebra.
 */
export type Algebra = {
/**
 * "bgp", "join", "left-join", "minus", "lateral", "extend", "filter", "union", "graph", "service", "values" or
 * "project". A group of thousands of clauses is one "sequence", whose children lack their left operands.
 */
type: string,
/**
 * Its own part, as SPARQL.
 */
detail: string,
/**
 * Its operands, from left to right.
 */
children: Array<Algebra>, };

/**
 * Only an error stops a query from running.
 */
export type Severity = "error" | "warning" | "hint";

/**
 * The rule that found a problem.
 */
export type DiagnosticCode = "syntax-error" | "unsafe-service-variable" | "service-variable-bound-at-run-time" | "non-well-designed-optional" | "join-variable-may-be-unbound" | "service-needs-endpoint" | "legacy-bindings" | "undeclared-prefix" | "non-standard-syntax" | "unsupported" | "unbound-variable" | "cross-product" | "unknown-function" | "unused-binding" | "pattern-matches-nothing" | "join-keys-differ" | "nothing-in-common" | "filter-removes-every-row" | "cause-not-found" | "answer-in-doubt" | "number-as-text";

/**
 * Another place that has a part in a problem.
 */
export type Related = {
/**
 * The part that it has.
 */
message: string,
/**
 * The start, in UTF-16 code units.
 */
from: number,
/**
 * The end, in UTF-16 code units.
 */
to: number, };

/**
 * Text to put in place of a range.
 */
export type Edit = {
/**
 * The new text. It is empty for a deletion.
 */
insert: string,
/**
 * The start, in UTF-16 code units.
 */
from: number,
/**
 * The end, in UTF-16 code units.
 */
to: number, };

/**
 * Some terms that were found in the data.
 */
export type Evidence = {
/**
 * What the terms are.
 */
label: string,
/**
 * In SPARQL syntax, with the query's prefixes.
 */
terms: Array<string>, };

/**
 * A way to mend a problem.
 */
export type Fix = {
/**
 * What it does, in a few words.
 */
title: string,
/**
 * Whether the mended query may have another answer.
 */
changesAnswer: boolean,
/**
 * In the order of the text, not overlapping, and all with positions in the text as it was.
 */
edits: Array<Edit>,
/**
 * From `diagnose`: the rows that it brought when it was tried. The title says if there may be more.
 */
rows?: number, };

/**
 * Something wrong or doubtful in a query, and where.
 */
export type Diagnostic = {
/**
 * The rule that found it.
 */
code: DiagnosticCode,
/**
 * Whether it stops the query from running.
 */
severity: Severity,
/**
 * What is wrong, for people.
 */
message: string,
/**
 * Other places that have a part in it.
 */
related: Array<Related>,
/**
 * Ways to mend it. There may be none.
 */
fixes: Array<Fix>,
/**
 * From `diagnose`: what the data holds.
 */
evidence?: Array<Evidence>,
/**
 * The start, in UTF-16 code units.
 */
from: number,
/**
 * The end, in UTF-16 code units.
 */
to: number, };

/**
 * What is wrong with a query, and how it would be run.
 */
export type Analysis = {
/**
 * Both verdicts are false for text that does not parse.
 */
serviceSafe: boolean,
/**
 * Whether no variable that an OPTIONAL introduces is also used outside it.
 */
wellDesigned: boolean,
/**
 * What is wrong or doubtful.
 */
diagnostics: Array<Diagnostic>,
/**
 * Null when there is an error.
 */
plan: Plan | null,
/**
 * Found from the tokens alone, so present for half-typed text too.
 */
services: Array<ServiceInfo>,
/**
 * For a query with no source: the endpoint that it is plainly written for, if there is one.
 */
suggestedSource: string | null, };

/**
 * Why a query has no rows, or which of its OPTIONALs never match.
 */
export type Diagnosis = {
/**
 * None if the query has rows, each OPTIONAL matches, and no source failed.
 */
diagnostics: Array<Diagnostic>,
/**
 * Whether the query has no rows. A total over no rows, such as a count of 0, is empty too.
 */
isEmpty: boolean,
/**
 * The requests that were sent beyond those of the query itself: 50 at most.
 */
requests: number, };

/**
 * How a SERVICE is joined with the rows before it.
 */
export type Strategy = "auto" | "values" | "filter" | "union" | "nested" | "symhash" | "symhashp";

/**
 * One operator of a plan.
 */
export type PlanNode = {
/**
 * The same in the plans of one run and in its request records.
 */
id: number,
/**
 * "service", "local", "values", "join", "optional", "minus", "exists", "not-exists", "lateral", "union", "filter",
 * "bind", "graph", "path", "labels" or "select".
 */
operator: string,
/**
 * One short line: a pattern, an expression or the modifiers.
 */
detail: string,
/**
 * Whom a "service" node asks.
 */
endpoint: string | null,
/**
 * The query of a "service" node, before any keys are added.
 */
query: string | null,
/**
 * For joins: a strategy, or "index" for look-ups in local data. "auto" until the run has chosen.
 */
strategy: string | null,
/**
 * Why it is run in that way.
 */
reason: string | null,
/**
 * Rows produced so far. Null before the run, and for a pattern that gave none but was not read whole.
 */
rows: number | null,
/**
 * The operators that it reads from.
 */
children: Array<PlanNode>,
/**
 * The start, in UTF-16 code units.
 */
from: number,
/**
 * The end, in UTF-16 code units.
 */
to: number, };

/**
 * A rule that was applied to a part of the query, or withheld from it.
 */
export type Rewrite = {
/**
 * The rule's name, such as "filter-before-optional".
 */
rule: string,
/**
 * False if it was withheld.
 */
applied: boolean,
/**
 * Why, for people.
 */
reason: string,
/**
 * The start, in UTF-16 code units.
 */
from: number,
/**
 * The end, in UTF-16 code units.
 */
to: number, };

/**
 * The sources that hold matches of a triple pattern outside SERVICE. "data" stands for the local data.
 */
export type PatternSources = {
/**
 * The triple pattern, as SPARQL.
 */
pattern: string,
/**
 * Empty if none holds a match.
 */
sources: Array<string>,
/**
 * The start, in UTF-16 code units.
 */
from: number,
/**
 * The end, in UTF-16 code units.
 */
to: number, };

/**
 * How a query is answered.
 */
export type Plan = {
/**
 * The operator that gives the answer.
 */
root: PlanNode,
/**
 * Each rule that was applied or withheld.
 */
rewrites: Array<Rewrite>,
/**
 * Where each triple pattern outside SERVICE is answered.
 */
sources: Array<PatternSources>,
/**
 * The query with explicit SERVICE clauses, when it has patterns outside SERVICE and that form is equivalent.
 */
explicitQuery: string | null,
/**
 * The plan as indented text.
 */
text: string, };

/**
 * Why a request was sent.
 */
export type RequestPurpose = "query" | "probe" | "count" | "split" | "page" | "sources" | "blank-nodes" | "document";

/**
 * How a request ended, if it has.
 */
export type RequestOutcome = "pending" | "ok" | "failed" | "cancelled";

/**
 * One HTTP request, and how it went.
 */
export type RequestRecord = {
/**
 * Its position among the run's requests, from 0.
 */
id: number,
/**
 * The plan node that it serves.
 */
node: number | null,
/**
 * The endpoint or document, as the query or the sources name it.
 */
endpoint: string,
/**
 * The HTTP method.
 */
method: string,
/**
 * The SPARQL that was sent, or the address of a further page of a document.
 */
query: string,
/**
 * Why it was sent.
 */
purpose: RequestPurpose,
/**
 * 1 for the first try; more is a retry.
 */
attempt: number,
/**
 * Milliseconds since the run began.
 */
startMs: number,
/**
 * When its response began, if it has.
 */
firstByteMs: number | null,
/**
 * When it ended, if it has.
 */
endMs: number | null,
/**
 * How it ended.
 */
outcome: RequestOutcome,
/**
 * The HTTP status, once there is one.
 */
status: number | null,
/**
 * How many rows have been read from the reply.
 */
rows: number,
/**
 * How much of the body has been read, after decompression.
 */
bytes: number,
/**
 * Why it failed, if it did.
 */
error: string | null, };

/**
 * A stretch of the query's text, counted both ways: editors use UTF-16, Rust uses bytes.
 */
export type Span = {
/**
 * The start, in UTF-16 code units.
 */
from: number,
/**
 * The end, in UTF-16 code units.
 */
to: number, };

/**
 * Something about a run that its reader should know.
 */
export type Warning = {
/**
 * The stable part, for programs to act on, such as "silent-failure".
 */
code: string,
/**
 * What happened, for people.
 */
message: string,
/**
 * The endpoint or document that it is about, if there is one.
 */
endpoint: string | null,
/**
 * Whether this is a reason why the answer may not be whole.
 */
incomplete: boolean, };

/**
 * How much of a run came from its cache.
 */
export type CacheUse = {
/**
 * How many rows were read from it, in place of replies.
 */
rows: number,
/**
 * The size of those rows, and of the documents that were read from it.
 */
bytes: number,
/**
 * How long ago the oldest part was fetched, if anything came from it.
 */
ageSeconds: number | null,
/**
 * Whether it held the whole answer of this very query.
 */
isReplay: boolean,
/**
 * How much was written to it.
 */
writtenBytes: number, };

/**
 * What a run did, and whether its answer is whole.
 */
export type Report = {
/**
 * True only once the last row has been read, and nothing casts doubt on the answer.
 */
complete: boolean,
/**
 * What the reader of the answer should know.
 */
warnings: Array<Warning>,
/**
 * With the run's choices and row counts. There is none until the query has been planned.
 */
plan: Plan | null,
/**
 * Every request, in the order in which they began.
 */
requests: Array<RequestRecord>,
/**
 * How many rows have been handed over.
 */
rows: number,
/**
 * From the start of the run to its end, or to now.
 */
elapsedMs: number,
/**
 * How much came from the cache, if there is one.
 */
cache?: CacheUse, };

/**
 * What an entry of a cache is.
 */
export type EntryKind = "pattern" | "answer" | "document" | "other";

/**
 * What a cache holds of one pattern, query or document.
 */
export type CacheEntry = {
/**
 * What it is.
 */
kind: EntryKind,
/**
 * Without its login and its parameters. An answer has none.
 */
endpoint: string | null,
/**
 * The start of the pattern or query, for people.
 */
text: string,
/**
 * How many rows it has.
 */
rows: number,
/**
 * For how many keys it has the rows, unless it has all the rows.
 */
keys: number | null,
/**
 * The size of its files.
 */
bytes: number,
/**
 * When its oldest part was fetched, in milliseconds since 1970.
 */
fetchedAt: number | null,
/**
 * When it was last used, likewise.
 */
usedAt: number, };

/**
 * What a run reports as it goes.
 */
export type RunEvent = { "type": "plan",
/**
 * The plan, before any row.
 */
plan: Plan, } | { "type": "request",
/**
 * Its record so far.
 */
request: RequestRecord, } | { "type": "response",
/**
 * Its final record.
 */
request: RequestRecord, } | { "type": "warning",
/**
 * The warning.
 */
warning: Warning, };

/**
 * The stable part of an error, for programs to act on.
 */
export type ErrorCode = "syntax-error" | "update-not-supported" | "query-too-complex" | "unsafe-service-variable" | "service-needs-endpoint" | "invalid-option" | "invalid-data" | "unsupported" | "invalid-endpoint" | "endpoint-not-allowed" | "endpoint-unreachable" | "endpoint-error" | "endpoint-timeout" | "invalid-reply" | "incomplete-answer" | "limit-exceeded" | "not-kept" | "cache-failed" | "aborted" | "internal-error";

/**
 * When cookies and HTTP authentication are sent, as in `fetch`.
 */
export type Credentials = "omit" | "same-origin" | "include";

/**
 * How a query is sent: in the URL, as a posted form, or as a body of the type `application/sparql-query`.
 */
export type Method = "get" | "post" | "direct";

/**
 * A SPARQL endpoint, an RDF document with any further pages, or a Triple Pattern Fragments server.
 */
export type SourceType = "sparql" | "file" | "fragments";

/**
 * Settings for one endpoint.
 */
export type EndpointOptions = {
/**
 * Where requests really go: a mirror or a proxy.
 */
url?: string,
/**
 * Sent to this endpoint alone, and not to another that it redirects to.
 */
headers?: { [key in string]: string },
/**
 * When a browser sends it cookies.
 */
credentials?: Credentials,
/**
 * What is at the address. It is found out if not given.
 */
type?: SourceType,
/**
 * The kind of server, such as "wikibase" or "virtuoso". It is found out if not given.
 */
dialect?: string,
/**
 * The only way in which queries are sent to it. It is found out if not given.
 */
method?: Method,
/**
 * How it is joined, in place of the query's strategy.
 */
strategy?: Strategy,
/**
 * Join keys per request.
 */
batchSize?: number,
/**
 * The endpoint's row cap, if known.
 */
maxRows?: number,
/**
 * Requests at once. Default 4.
 */
concurrency?: number,
/**
 * How long a request may stay silent. By default a little longer than the server lets a query run.
 */
timeoutMs?: number,
/**
 * For a document: keeps malformed IRIs and language tags, with a warning.
 */
lenient?: boolean,
/**
 * For a table: what separates its cells.
 */
delimiter?: string,
/**
 * For a table: how many lines lie above its header.
 */
skipRows?: number,
/**
 * Sends the login in its URL only in answer to a Digest challenge, and never as Basic.
 */
digest?: boolean, };

/**
 * Bounds on one run. Going past one is an error.
 */
export type Limits = {
/**
 * Default 1 GiB.
 */
memoryBytes?: number,
/**
 * Default 100,000.
 */
requests?: number,
/**
 * Default 100, besides the `sources`.
 */
endpoints?: number, };

/**
 * Which replies are checked against a count: those of a suspicious length, all, or none.
 */
export type Verify = "auto" | "always" | "never";

/**
 * How to run a query. The defaults need no tuning.
 */
export type Options = {
/**
 * Endpoints or RDF documents that, with the local data, answer the patterns outside SERVICE.
 */
sources?: Array<string>,
/**
 * Makes the default graph of local data, documents and fragments the union of all their graphs.
 */
unionDefaultGraph?: boolean,
/**
 * Default "auto".
 */
strategy?: Strategy,
/**
 * False evaluates the query in the order written. Default true.
 */
optimise?: boolean,
/**
 * Settings for each endpoint or document, by the IRI that the query or the sources give it.
 */
endpoints?: { [key in string]: EndpointOptions },
/**
 * Default "auto".
 */
verify?: Verify,
/**
 * Accept an answer that is known to lack rows; the report then says why.
 */
partial?: boolean,
/**
 * Bounds on memory, requests and endpoints.
 */
limits?: Limits,
/**
 * What relative IRIs are resolved against, unless the query has a BASE.
 */
baseIRI?: string,
/**
 * Prefixes that the query need not declare.
 */
prefixes?: { [key in string]: string },
/**
 * The language tag that stands in for Wikidata's `[AUTO_LANGUAGE]`. Default "en".
 */
language?: string,
/**
 * Variable name to term, in SPARQL syntax.
 */
initialBindings?: { [key in string]: string },
/**
 * The IRIs of the functions that `Transport::call` evaluates.
 */
functions?: Array<string>,
/**
 * What earlier runs found out about the sources. The keys are opaque.
 */
knownSources?: { [key in string]: boolean },
/**
 * Fetches again what the cache has, and keeps that.
 */
refresh?: boolean,
/**
 * Sends no request, and answers from the cache alone.
 */
offline?: boolean,
/**
 * How long to wait for an endpoint that is down or throttled, from the start of each outage.
 */
waitSeconds?: number, };

export type ResultFormat = "json" | "xml" | "tsv" | "csv" | "turtle" | "ntriples" | "nquads" | "trig" | "n3" | "jsonld" | "rdfxml";
