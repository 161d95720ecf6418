//! Terms interned to `u32`, and rows of them.

mod budget;
mod keys;
mod place;
mod stream;

pub use budget::{Budget, Held};
pub use keys::Keys;
pub use place::{Place, assign};
pub use stream::{Batches, Output, generate};
pub use tributary_rows::{
    ANY_GRAPH, Dictionary, GROUP, JoinTable, Kind, MAX_TRIPLE_DEPTH, Matches, Packer, Quad, RowBatch, RowSet,
    Rows, Store, TermId, Translation, UNBOUND,
};

/// Operators pass on about this many rows at a time.
pub const BATCH_ROWS: usize = 2048;
