//! One file for each kind of diagnostic.

pub mod join_variable;
pub mod legacy_bindings;
pub mod optional;
pub mod service_variable;
pub mod syntax_error;
pub mod vendor_service;

/// Each rule stops here: nobody reads more, and explaining each costs a pass over the query.
const MAX_FINDINGS: usize = 50;
