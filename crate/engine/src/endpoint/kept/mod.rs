//! What is kept of endpoints from one run to the next: the `rows` of a `pattern`, the `pages` of a read that did not
//! end, `documents`, and each server's `profile`. `entries` says whose they are.

mod documents;
mod entries;
mod pages;
pub mod pattern;
mod profile;
mod replay;
mod rows;

pub use entries::{identity_of, shown};
pub use pattern::KeptPattern;
pub use replay::Replay;
