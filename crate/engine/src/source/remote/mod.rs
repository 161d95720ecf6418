//! Endpoints as sources.
//!
//! `holdings` asks one which triples it has. A `pattern` at one is read whole or `keyed`; the keys of several may go in
//! one `bundle`; and `blank_nodes` keeps those the same across replies.

mod blank_nodes;
mod bundle;
mod emit;
mod head_start;
mod holdings;
mod keyed;
mod numbered_union;
mod pattern;
mod read;
mod registry;
mod result_buffers;
mod shared;

pub use bundle::send_keys_ahead;
pub use holdings::{Knowledge, ask_holdings};
pub use pattern::RemotePattern;
pub use registry::RemotePatterns;
