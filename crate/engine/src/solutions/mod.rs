//! Streams of rows, and the keys that join them.

mod keys;
mod stream;
mod term_pattern;
mod unmatched;

pub use keys::Keys;
pub use stream::{Batches, Output, from_rewrites, generate};
pub use term_pattern::{TermPattern, assign};
pub use unmatched::Unmatched;

/// Operators pass on about this many rows at a time.
pub const BATCH_ROWS: usize = 2048;
