//! Terms interned to `u32`, and rows of them.

mod budget;
mod dictionary;
mod id_table;
mod join_table;
mod packed;
mod place;
mod rows;
mod store;
mod stream;
mod translation;

pub use budget::{Budget, Held};
pub use dictionary::{Dictionary, Kind, MAX_TRIPLE_DEPTH, PlainTerm, TermId, UNBOUND};
pub use join_table::JoinTable;
pub use packed::{Packer, RowBatch};
pub use place::{Place, assign};
pub use rows::{Keys, RowSet, Rows};
pub use store::{ANY_GRAPH, Matches, Quad, Store};
pub use stream::{Batches, Output, generate};
pub use translation::Translation;

/// Operators pass on about this many rows at a time.
pub const BATCH_ROWS: usize = 2048;
