//! GraphDB. Source: its manual.

use super::*;

pub static DIALECT: Dialect = Dialect {
    name: "graphdb",
    extends: Some(&rdf4j::DIALECT),
    server_header: &["graphdb"],
    services: &[
        // "Internal SPARQL federation"
        graph("repository:"),
        // "Graph path search", and the other plug-ins
        procedure("http://www.ontotext.com/", &[]),
    ],
    ..Dialect::STANDARD
};
