//! Whatever answers a pattern.
//!
//! Before planning, `selection` has each source say what it holds and what work it takes, for the planner's `Catalog`.
//! An endpoint (`remote`) takes subqueries. Any other [`Source`] gives triples, and is joined here with the data in
//! memory, as one [`Merge`]. While the plan runs, each pattern that was placed at either is a [`Relation`].

mod contexts;
mod local;
mod relation;
mod remote;
mod scan;
mod selection;
mod web;

pub use contexts::{Author, read_document};
pub use local::{Dataset, GraphChoice, LocalPattern, Merge, QuadSupplier, read_n_quads};
pub use relation::{ReadParams, Relation};
pub use remote::Knowledge;
pub use remote::{RemotePattern, RemotePatterns, send_keys_ahead};
pub use scan::{QuadStream, Scan, Source};
pub use selection::{Attachments, RunInputs, SourceFactory, Sources, presumed_catalog};
pub use web::{DocumentCache, Documents, is_known_document};
