//! One run's use of a cache's files. A storage that fails costs the run a warning, and nothing else.

use crate::cache::Cache;
use crate::format::{EntryKind, Files, Header, Unreadable, written_at};
use crate::storage::{StorageTask, StoredFile};
use futures::future::LocalBoxFuture;
use serde::Serialize;
use std::cell::Cell;
use std::rc::Rc;
use std::task::Context;
use tributary_base::{Budget, Warning};
use tributary_client::Signal;

const MOST_PENDING_WRITES: usize = 8;

/// What a cache needs of the run.
pub trait Run {
    fn now(&self) -> f64;
    fn warn(&self, warning: Warning);
    fn spawn(&self, task: LocalBoxFuture<'static, ()>);
    /// Whether anything casts doubt on what these endpoints have sent.
    fn doubts(&self, endpoints: &[String]) -> bool;
}

#[derive(Clone, Copy)]
pub struct Policy {
    pub refresh: bool,
    pub strictness: u8,
}

/// How much of a run came from its cache.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[non_exhaustive]
pub struct CacheUse {
    /// How many rows were read from it, in place of replies.
    pub rows: usize,
    /// The size of those rows, and of the documents that were read from it.
    #[cfg_attr(feature = "typescript", ts(type = "number"))]
    pub bytes: u64,
    /// How long ago the oldest part was fetched, if anything came from it.
    pub age_seconds: Option<f64>,
    /// Whether it held the whole answer of this very query.
    pub is_replay: bool,
    /// How much was written to it.
    #[cfg_attr(feature = "typescript", ts(type = "number"))]
    pub written_bytes: u64,
}

pub struct RunStorage {
    pub cache: Cache,
    pub policy: Policy,
    pub usage: Cell<CacheUse>,
    pub began_at: f64,
    pub(crate) budget: Rc<Budget>,
    run: Rc<dyn Run>,
    changes: Rc<Changes>,
}

#[derive(Default)]
struct Changes {
    pending: Cell<usize>,
    ended: Signal,
    has_failed: Cell<bool>,
    /// How much has been written since the size was last seen to.
    unchecked_bytes: Cell<u64>,
}

fn warn_of_failure(run: &dyn Run, changes: &Changes, message: &str) {
    if !changes.has_failed.replace(true) {
        let message = format!("the cache failed, so it will lack some of this run: {message}");
        run.warn(Warning::new("cache-failed", message));
    }
}

impl RunStorage {
    pub fn new(cache: Cache, policy: Policy, budget: &Rc<Budget>, run: Rc<dyn Run>) -> Self {
        Self {
            cache,
            policy,
            usage: Cell::default(),
            began_at: run.now(),
            budget: Rc::clone(budget),
            run,
            changes: Rc::default(),
        }
    }

    pub fn now(&self) -> f64 {
        self.run.now()
    }

    pub fn is_read_only(&self) -> bool {
        self.cache.is_read_only
    }

    /// When a folder last gained a segment.
    pub async fn written_at(&self, folder: &str) -> f64 {
        self.list(folder).await.iter().map(|file| written_at(&file.path)).fold(0.0, f64::max)
    }

    /// Counts what has gone into the answer.
    pub fn note_read(&self, header: &Header, rows: usize, bytes: usize) {
        let (used, age) = (self.usage.get(), ((self.began_at - header.fetched_at) / 1000.0).max(0.0));
        self.usage.set(CacheUse {
            rows: used.rows.saturating_add(rows),
            bytes: used.bytes + bytes as u64,
            age_seconds: Some(age.max(used.age_seconds.unwrap_or(0.0))),
            is_replay: header.kind == EntryKind::Answer,
            ..used
        });
    }

    pub fn remove(&self, paths: impl IntoIterator<Item = String>) {
        for path in paths.into_iter().filter(|_| !self.is_read_only()) {
            self.watch(self.cache.storage.remove(&path), false);
        }
    }

    /// Waits until all is written.
    pub async fn flush(&self) {
        self.changes.ended.until(|| (self.changes.pending.get() == 0).then_some(())).await;
    }

    /// The same, and until the cache is within its size.
    pub async fn finish(&self) {
        self.flush().await;
        if self.usage.get().written_bytes > 0 && self.cache.room.get() == 0 {
            self.evict();
            self.flush().await;
        }
    }

    pub fn has_room(&self, context: &Context<'_>) -> bool {
        let has_room = self.changes.pending.get() < MOST_PENDING_WRITES;
        if !has_room {
            self.changes.ended.listen(context);
        }
        has_room
    }

    pub(crate) fn may_use(&self, header: &Header) -> bool {
        !self.policy.refresh
            && header.strictness >= self.policy.strictness
            && (self.began_at - header.fetched_at).abs() < self.cache.max_age_ms
    }

    pub(crate) fn may_keep(&self, header: &Header) -> bool {
        !self.changes.has_failed.get() && !self.run.doubts(&header.endpoints)
    }

    pub(crate) async fn list(&self, folder: &str) -> Vec<StoredFile> {
        self.unless_failed(self.cache.storage.list(Some(folder)).await)
    }

    pub(crate) async fn read(&self, path: &str) -> Option<Vec<u8>> {
        self.unless_failed(self.cache.storage.read(path).await)
    }

    fn unless_failed<T: Default>(&self, outcome: Result<T, String>) -> T {
        outcome.inspect_err(|message| warn_of_failure(&*self.run, &self.changes, message)).unwrap_or_default()
    }

    pub(crate) fn write(&self, path: &str, file: Vec<u8>) {
        if self.is_read_only() || self.changes.has_failed.get() {
            return;
        }
        let bytes = file.len() as u64;
        self.usage.update(|used| CacheUse { written_bytes: used.written_bytes + bytes, ..used });
        self.cache.room.update(|room| room.saturating_sub(bytes));
        self.watch(self.cache.storage.write(path, file), true);
        self.changes.unchecked_bytes.update(|unchecked| unchecked + bytes);
        if self.changes.unchecked_bytes.get() > self.cache.max_bytes / 8 {
            self.evict();
        }
    }

    pub(crate) fn touch(&self, path: &str) {
        self.watch(self.cache.storage.touch(path), false);
    }

    fn evict(&self) {
        let cache = self.cache.clone();
        self.changes.unchecked_bytes.set(0);
        self.watch(Box::pin(async move { cache.evict().await }), true);
    }

    /// A folder that cannot be changed can still be read, so only some failures matter.
    fn watch(&self, change: StorageTask<()>, matters: bool) {
        let (run, changes) = (Rc::clone(&self.run), Rc::clone(&self.changes));
        changes.pending.update(|pending| pending + 1);
        self.run.spawn(Box::pin(async move {
            if let (Err(message), true) = (change.await, matters) {
                warn_of_failure(&*run, &changes, &message);
            }
            changes.pending.update(|pending| pending - 1);
            changes.ended.notify();
        }));
    }

    pub(crate) fn note_unreadable(&self, why: Unreadable, path: &str, files: &Files) {
        let what = match why {
            Unreadable::Missing => return,
            Unreadable::Newer => "was written by a newer version of Tributary, and was not used",
            Unreadable::Damaged => {
                self.remove(files.paths.clone());
                "is damaged, and was not used"
            }
        };
        self.run.warn(Warning::new("cache-damaged", format!("the cache's file {path} {what}")));
    }

    /// An answer can be made again from its patterns.
    pub(crate) fn note_too_large(&self, header: &Header) {
        if let (Some(endpoint), false) = (header.endpoints.first(), header.kind == EntryKind::Answer) {
            let what = format!(
                "sent more than the cache's limit of {} bytes, so it was not kept",
                self.cache.max_bytes
            );
            self.run.warn(Warning::about("cache-failed", endpoint, what));
        }
    }
}
