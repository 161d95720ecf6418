//! Tests that cross modules.

mod abilities;
mod algebra;
mod case;
mod corpora;
mod diagnosis;
mod diagnostics;
mod edits;
mod federation;
mod fixes;
mod flaky_storage;
mod formatting;
mod functions;
mod generate;
mod generate_everyday;
mod generate_jsonld;
mod generate_local;
mod generate_streams;
mod jsonld;
mod limits;
mod local;
mod local_growth;
mod naive;
mod network;
#[cfg(feature = "more-options")]
mod outages;
mod range_joins;
mod seeds;
mod streams;

use seeds::seeds;
