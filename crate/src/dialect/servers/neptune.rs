//! Amazon Neptune. Source: its user guide.

use super::*;

pub static DIALECT: Dialect = Dialect {
    name: "neptune",
    hosts: &[".neptune.amazonaws.com"],
    vocabulary: &["http://aws.amazon.com/neptune/vocab/"],
    prefixes: &[("hint", "http://aws.amazon.com/neptune/vocab/v01/QueryHints#")],
    // Full-text search and Neptune ML
    services: &[procedure(
        "http://aws.amazon.com/neptune/vocab/",
        &[
            "http://aws.amazon.com/neptune/vocab/v01/services/fts#query",
            "http://aws.amazon.com/neptune/vocab/v01/services/ml#input",
        ],
    )],
    quirks: &[Quirk::QueryHints],
    ..Dialect::STANDARD
};
