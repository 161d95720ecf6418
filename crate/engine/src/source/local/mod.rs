//! Sources of triples, as opposed to solutions. Their patterns are joined here.

mod dataset;
mod look_ups;
mod merge;
mod nested_loops;
mod pattern;
mod search;
mod stored;
mod supplied;
mod triple;
mod visited;

pub use dataset::Dataset;
pub use merge::{Members, Merge};
pub use pattern::LocalPattern;
pub use stored::Stored;
pub use supplied::{GraphChoice, QuadSupplier, Supplied, read_n_quads};
