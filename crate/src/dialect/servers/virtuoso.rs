//! Virtuoso. Every quirk was seen on 7.2.5, which `tests/servers` runs.

use super::*;

pub static DIALECT: Dialect = Dialect {
    name: "virtuoso",
    server_header: &["virtuoso"],
    vocabulary: &["bif:", "sql:"],
    prefixes: &[("bif", "bif:"), ("sql", "sql:"), ("virtrdf", "http://www.openlinksw.com/schemas/virtrdf#")],
    quirks: &[
        Quirk::Pragmas,
        Quirk::RejectsTrailingValues,
        Quirk::MisreadsFilters,
        Quirk::MisreadsComparedKeys,
        Quirk::EchoesLoneKey,
        Quirk::Rdf10Strings,
    ],
    ..Dialect::STANDARD
};
