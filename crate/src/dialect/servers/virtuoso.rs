//! Virtuoso. Every quirk was seen on 7.2.5, which `tests/servers` runs.

use super::*;

pub static DIALECT: Dialect = Dialect {
    name: "virtuoso",
    server_header: &["virtuoso"],
    vocabulary: &["bif:", "sql:"],
    // Seen in the default graph of a new database of 7.2.5.
    housekeeping: &["http://www.openlinksw.com/schemas/virtrdf#"],
    prefixes: &[("bif", "bif:"), ("sql", "sql:"), ("virtrdf", "http://www.openlinksw.com/schemas/virtrdf#")],
    functions: &["bif:", "sql:"],
    quirks: &[
        Quirk::Pragmas,
        Quirk::RejectsTrailingValues,
        Quirk::MisreadsFilters,
        Quirk::MisreadsComparedKeys,
        Quirk::EchoesLoneKey,
        Quirk::Rdf10Strings,
        Quirk::DraftResults,
    ],
    // An error reads "Virtuoso <SQL state> Error <code>: <message>", and then repeats the query.
    error_signatures: &[
        "virtuoso 22023 error",
        "virtuoso 37000 error",
        "virtuoso 42000 error",
        "virtuoso s1t00 error",
    ],
    complaints: &[
        ("sr353", Complaint::SortTooLarge),
        ("sorting key too long", Complaint::SortKeyTooLong),
        ("estimated execution time", Complaint::Timeout),
        ("s1t00", Complaint::Timeout),
        ("sp030: too many", Complaint::TooLarge),
        ("sq074", Complaint::TooLarge),
        ("sq199", Complaint::TooLarge),
    ],
    query_echo: Some(QueryEcho { after: "SPARQL query:", until: None }),
    // An "anytime" query gives what it has when time runs out: wiki.dbpedia.org/public-sparql-endpoint
    reply_headers: Some(ReplyHeaders {
        row_cap: "x-sparql-maxrows",
        interrupted: ("x-sql-state", "S1TAT"),
        message: "x-sql-message",
    }),
    ..Dialect::STANDARD
};
