// Generated from the Rust types by web/tests/declarations.rs; do not edit.

export const OPTION_FLAGS = {
  "union-default-graph": { type: "boolean", key: "unionDefaultGraph", takes: "boolean", argument: "", help: "Let patterns outside GRAPH match every graph" },
  "strategy": { type: "string", key: "strategy", takes: ["auto", "values", "filter", "union", "nested", "symhash", "symhashp"], argument: "NAME", help: "How to join" },
  "no-optimise": { type: "boolean", key: "optimise", takes: "boolean", argument: "", help: "Evaluate in the order written" },
  "verify": { type: "string", key: "verify", takes: ["auto", "always", "never"], argument: "WHEN", help: "Check replies for a row cap" },
  "partial": { type: "boolean", key: "partial", takes: "boolean", argument: "", help: "Accept an answer that is known to lack rows" },
  "base": { type: "string", key: "baseIRI", takes: "string", argument: "IRI", help: "The base of relative IRIs" },
  "language": { type: "string", key: "language", takes: "string", argument: "TAG", help: "The language that stands in for [AUTO_LANGUAGE]" },
  "refresh": { type: "boolean", key: "refresh", takes: "boolean", argument: "", help: "Fetch again what the cache has" },
  "offline": { type: "boolean", key: "offline", takes: "boolean", argument: "", help: "Send no request: answer from the cache alone" },
} as const;

export const ENDPOINT_FLAGS = {
  "type": { type: "string", key: "type", takes: ["sparql", "file", "fragments"], argument: "NAME", help: "What it is" },
  "dialect": { type: "string", key: "dialect", takes: "string", argument: "NAME", help: "The kind of server, such as wikibase or virtuoso" },
  "method": { type: "string", key: "method", takes: ["get", "post", "direct"], argument: "NAME", help: "How queries are sent to it" },
  "batch-size": { type: "string", key: "batchSize", takes: "number", argument: "NUMBER", help: "Join keys per request" },
  "max-rows": { type: "string", key: "maxRows", takes: "number", argument: "NUMBER", help: "Its row cap" },
  "concurrency": { type: "string", key: "concurrency", takes: "number", argument: "NUMBER", help: "Requests at once" },
  "timeout": { type: "string", key: "timeoutMs", takes: "number", argument: "SECONDS", help: "How long a request may stay silent" },
  "digest": { type: "boolean", key: "digest", takes: "boolean", argument: "", help: "Never send its password as Basic" },
} as const;

export const LIMIT_NAMES = ["memoryBytes", "requests", "endpoints"];
