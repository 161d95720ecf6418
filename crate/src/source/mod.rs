//! Whatever answers a pattern: the local store, with the documents that are loaded into it, and endpoints.
//!
//! Before planning, each [`Source`] says which of the query's triple patterns it holds. While the plan runs, each
//! pattern that was placed at a source is a [`Relation`].

mod local;
mod relation;
mod remote;
mod selection;

pub use local::LocalPattern;
pub use relation::{Opening, Relation};
pub use remote::Knowledge;
pub use remote::{RemotePattern, RemotePatterns, send_keys_ahead};
pub use selection::Sources;
