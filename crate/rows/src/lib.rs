//! The code that runs for every row: reading replies, interning terms, joining, and packing rows for the caller.
//!
//! It is a crate of its own only so that it can be built for speed while the rest of the engine is built for size.
//! A term has one id in a `Dictionary`, so equal ids mean the same term. A reply that is cut short never reads as whole.
//! A term lives as long as its dictionary, unless it was interned only under a `Lease`.

mod dictionary;
mod id_table;
mod join_table;
mod lease;
mod packed;
mod reply;
mod rows;
mod store;
mod sweep;
mod term_id;
mod texts;
mod translation;

pub use dictionary::{Dictionary, Kind, MAX_TRIPLE_DEPTH};
pub use id_table::PREFETCHED;
pub use join_table::JoinTable;
pub use lease::Lease;
pub use packed::{Packer, RowBatch};
pub use reply::{Quirks, ReadError, ReplyReader};
pub use rows::{RowSet, Rows, Var};
pub use store::{ANY_GRAPH, Matches, NAMED_GRAPHS, Quad, Store};
pub use term_id::{TermId, UNBOUND};
pub use translation::Translation;
