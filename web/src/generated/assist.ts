// Generated from the Rust types by web/tests/assist_declarations.rs; do not edit.

/**
 * The suggestions for one place, best first. They have been matched with what is typed there.
 */
export type Completions = {
/**
 * The range that a suggestion replaces, in UTF-16 code units.
 */
from: number, to: number, suggestions: Array<Suggestion>, };

/**
 * Something that may be written at the cursor.
 */
export type Suggestion = { kind: SuggestionKind,
/**
 * As it is written in the query.
 */
text: string,
/**
 * The IRI of a term, or the namespace of a prefix.
 */
iri: string | null, label: string | null, description: string | null,
/**
 * A class's members, or the triples that have a predicate or value. Null if only a sample was read.
 */
count: number | null,
/**
 * Declares its prefix. It counts the same text as `from` and `to`.
 */
declaration: TextEdit | null, };

export type SuggestionKind = "keyword" | "function" | "variable" | "prefix" | "endpoint" | "class" | "predicate" | "entity" | "literal";

/**
 * Text to put in place of a range, which is in UTF-16 code units.
 */
export type TextEdit = { from: number, to: number, insert: string, };

/**
 * An IRI in a query, and what a source says of it.
 */
export type TermInfo = {
/**
 * In UTF-16 code units.
 */
from: number, to: number, iri: string, label: string | null, description: string | null, };

/**
 * The classes and predicates of a source, the most used first.
 */
export type Contents = { classes: Array<Holding>, predicates: Array<Holding>,
/**
 * Whether they come from the endpoint's VoID description.
 */
isDescribed: boolean,
/**
 * Whether all of the data was read. If not, there may be others.
 */
isWhole: boolean, };

/**
 * A class or a predicate.
 */
export type Holding = { iri: string,
/**
 * As the query would write it.
 */
text: string, label: string | null,
/**
 * A class's members, or a predicate's triples. Null if only a sample was read.
 */
count: number | null, };

/**
 * The members of a class, the triples of a predicate, or that predicate of those members.
 */
export type NewPattern = {
/**
 * An endpoint or a document. Without it, the local data.
 */
source?: string, class?: string, predicate?: string,
/**
 * What to name the new variable after, in place of the IRI.
 */
label?: string, };

/**
 * The changes that add a pattern.
 */
export type Insertion = {
/**
 * They all count the text as it was.
 */
edits: Array<TextEdit>,
/**
 * The end of the pattern, in the new text.
 */
position: number, };

/**
 * A SELECT query for one source.
 */
export type Lookup = {
/**
 * An endpoint or a document, or null for the local data.
 */
source: string | null, query: string,
/**
 * Whether it holds what has been typed, so that the next keystroke makes it useless.
 */
isSearch: boolean, };

export const KEYWORDS: readonly string[] = [
    "ABS",
    "ADJUST",
    "AS",
    "ASC",
    "ASK",
    "AVG",
    "BASE",
    "BIND",
    "BNODE",
    "BOUND",
    "BY",
    "CEIL",
    "COALESCE",
    "CONCAT",
    "CONSTRUCT",
    "CONTAINS",
    "COUNT",
    "DATATYPE",
    "DAY",
    "DESC",
    "DESCRIBE",
    "DISTINCT",
    "ENCODE_FOR_URI",
    "EXISTS",
    "FILTER",
    "FLOOR",
    "FROM",
    "GRAPH",
    "GROUP",
    "GROUP_CONCAT",
    "HAVING",
    "HOURS",
    "IF",
    "IN",
    "IRI",
    "LANG",
    "LANGDIR",
    "LANGMATCHES",
    "LCASE",
    "LIMIT",
    "MAX",
    "MD5",
    "MIN",
    "MINUS",
    "MINUTES",
    "MONTH",
    "NAMED",
    "NOT",
    "NOW",
    "OBJECT",
    "OFFSET",
    "OPTIONAL",
    "ORDER",
    "PREDICATE",
    "PREFIX",
    "RAND",
    "REDUCED",
    "REGEX",
    "REPLACE",
    "ROUND",
    "SAMPLE",
    "SECONDS",
    "SELECT",
    "SEPARATOR",
    "SERVICE",
    "SHA1",
    "SHA256",
    "SHA384",
    "SHA512",
    "SILENT",
    "STR",
    "STRAFTER",
    "STRBEFORE",
    "STRDT",
    "STRENDS",
    "STRLANG",
    "STRLANGDIR",
    "STRLEN",
    "STRSTARTS",
    "STRUUID",
    "SUBJECT",
    "SUBSTR",
    "SUM",
    "TIMEZONE",
    "TRIPLE",
    "TZ",
    "UCASE",
    "UNDEF",
    "UNION",
    "URI",
    "UUID",
    "VALUES",
    "VERSION",
    "WHERE",
    "YEAR",
    "hasLANG",
    "hasLANGDIR",
    "isBlank",
    "isIRI",
    "isLiteral",
    "isNumeric",
    "isTRIPLE",
    "isURI",
    "sameTerm",
];
