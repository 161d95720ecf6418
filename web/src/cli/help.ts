import { LIMIT_NAMES, OPTION_FLAGS } from "../generated/flags.js";
import { FORMATS } from "../generated/formats.js";
import { READ_NAMES } from "./data.js";
import { SETTING_FLAGS } from "./endpoint-flags.js";
import { helpOf } from "./option-flags.js";

const formatNames = (forGraphs: boolean) =>
  FORMATS.flatMap(({ name, isGraph }) => (isGraph === forGraphs ? name : [])).join(", ");

const { refresh, offline, ...runFlags } = OPTION_FLAGS;

export const HELP = `Run, check, explain and serve federated SPARQL queries.

Usage
  tributary query FILE [options]      Run a query and stream its results
  tributary why FILE [options]        Say why a query has no rows, or an OPTIONAL never matches
  tributary check FILE... [options]   Report the problems of queries, or of folders of them
  tributary format FILE... [options]  Lay queries out
  tributary explain FILE [options]    Print a query's plan
  tributary serve [options]           Serve the workbench at / and a SPARQL endpoint at /sparql
  tributary cache list                Show what the cache holds
  tributary cache clear [ENDPOINT]    Empty the cache, or drop one endpoint's replies
  A FILE of - is standard input. The query itself, in quotes, can stand in place of its FILE.

Settings in a file, which any flag overrules
      --config FILE        Use FILE and trust it; by default tributary.toml in this folder, if it is harmless
      --no-config          Ignore tributary.toml

What to query
  -d, --data FILE          Turtle, TriG, N-Triples, N-Quads, RDF/XML, JSON-LD, CSV or TSV
  -s, --source URL         An endpoint, document or fragments server for the patterns outside SERVICE
      --bind NAME=TERM     A value for a variable: <iri>, 42, "text", "text"@en, "1"^^<iri>
      --prefix NAME=IRI    A prefix that the query need not declare
      --encoding NAME      The encoding of files that are not Unicode, such as windows-1252
      --lenient            Keep the data's malformed IRIs and language tags, with a warning
      --delimiter CHAR     What separates a table's cells, such as ";" or tab
      --skip-rows NUMBER   How many lines lie above a table's header
      --read NAME=VALUE    For the --data before it alone: ${READ_NAMES.join(", ")}

Output
  -f, --format FORMAT      query: table, ${formatNames(false)}
                           query, for triples: table, ${formatNames(true)}
                           why, check, explain and cache list: text, json
  -o, --output FILE        query: write to FILE once the answer is whole; its extension picks the format
      --report FILE        query: record the run and a digest of its answer, as JSON
  -q, --quiet              query: no progress, summary or advice on the query
      --spreadsheet-safe   query: keep CSV cells from running as formulas
      --strict             check: fail on warnings too
      --check              format: only list the files that would change, and fail if any would
      --write              format: change the files in place
      --run                explain: run the query, and show its actual rows and requests

How to run
${helpOf(runFlags)}
      --wait TIME          How long to wait for an endpoint that is down: 90, 90s, 10m, 2h or 7d
      --allow URL          Let SERVICE ?variable reach only these endpoints or origins
      --limit NAME=NUMBER  Change a limit: ${LIMIT_NAMES.join(", ")}

Keeping replies
      --cache DIR          Keep replies in DIR, and use them again
      --max-age TIME       Fetch again what is older than this
      --cache-size SIZE    Drop the least recently used past this, by default 1GiB
${helpOf({ refresh, offline })}
      --no-cache           Ignore the cache that the settings name

Settings for an endpoint, each for the --endpoint or --source before it
  -e, --endpoint IRI[=URL] Name an endpoint, and optionally send its requests to URL
  -H, --header "NAME: VALUE"
${helpOf(SETTING_FLAGS)}

Serving
  -p, --port NUMBER        By default 7880, or a free one if that is taken
      --host ADDRESS       Listen on more than loopback; needs --allow
      --server-name NAME   A name by which clients reach the server; needs --allow
      --allow URL          Contact only these endpoints or origins, besides the sources; or none
      --cors ORIGIN        Let the pages of another origin use the endpoint
      --max-queries NUMBER Queries at once, by default 64
      --max-seconds NUMBER The time of one query, by default 300
      --max-request-bytes NUMBER
                           The size of a request, by default 1 MiB
      --workers NUMBER     Threads that run queries, by default 2 to 4

  -h, --help
  -V, --version

Exit status
  0 whole answer   1 error in a query or file   2 wrong usage   3 failed   4 may be incomplete
`;
