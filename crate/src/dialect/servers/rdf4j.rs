//! RDF4J. Source: eclipse-rdf4j/rdf4j.

use super::*;

pub static DIALECT: Dialect = Dialect { name: "rdf4j", ..Dialect::STANDARD };
