// Generated from the Rust types by web/tests/declarations.rs; do not edit.

export const OPTION_NAMES = ["sources", "unionDefaultGraph", "strategy", "optimise", "endpoints", "verify", "partial", "limits", "baseIRI", "prefixes", "language", "initialBindings", "functions", "knownSources", "refresh", "offline", "waitSeconds"] as const;
