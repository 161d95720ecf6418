//! Keeps rows from one run to the next, as files in a [`Storage`]. It knows no SPARQL.
//!
//! An *entry* is a folder, named by a digest of what was asked and of whom. Each *segment* in it is one whole answer:
//! all the rows, or those of some keys. A file is written once and has a checksum, and a segment counts only if all its
//! files are there. So writers need no lock, and a lost or damaged file can only make something unknown.

mod cache;
mod entry;
mod folder;
mod format;
mod memory;
mod records;
mod run;
mod run_storage;
mod segment;
mod storage;
mod writer;

pub use cache::{Cache, CacheEntry};
pub use entry::{Entry, View};
pub use format::{EntryKind, Header};
pub use records::{Key, Record, RowDecoder};
pub use run::RunCache;
pub use run_storage::{CacheUse, Policy, Run, RunStorage};
pub use segment::{Block, Segment};
pub use storage::{Storage, StorageTask, StoredFile};
pub use writer::{Recorder, Writer};
