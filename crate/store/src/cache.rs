//! A storage with its limits, and what concerns all of it: names, listing and eviction.

use crate::folder::FolderStorage;
use crate::format::{EntryKind, Files, Head, Header, by_segment};
use crate::memory::MemoryStorage;
use crate::storage::Storage;
use futures::{StreamExt, TryStreamExt};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use sha2::{Digest, Sha256};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;
use tributary_base::credentials::split_login;
use tributary_base::{Error, ErrorCode, Result};

pub(crate) const FILES_AT_ONCE: usize = 16;
/// A digest of a secret is taken so often, which makes it slow to guess a password from the name of a folder.
const SECRET_ROUNDS: usize = 20_000;

/// Keeps the verified replies of endpoints from one query to the next. A clone shares them.
#[derive(Clone)]
#[must_use]
pub struct Cache {
    pub(crate) storage: Rc<dyn Storage>,
    pub(crate) max_age_ms: f64,
    pub(crate) max_bytes: u64,
    /// How much can be written before it must be listed again.
    pub(crate) room: Rc<Cell<u64>>,
    secret_digests: Rc<RefCell<FxHashMap<String, String>>>,
    pub(crate) is_read_only: bool,
}

/// What a cache holds of one pattern, query or document.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[non_exhaustive]
pub struct CacheEntry {
    /// What it is.
    pub kind: EntryKind,
    /// Without its login and its parameters. An answer has none.
    pub endpoint: Option<String>,
    /// The start of the pattern or query, for people.
    pub text: String,
    /// How many rows it has.
    pub rows: usize,
    /// For how many keys it has the rows, unless it has all the rows.
    pub keys: Option<usize>,
    /// The size of its files.
    #[cfg_attr(feature = "typescript", ts(type = "number"))]
    pub bytes: u64,
    /// When its oldest part was fetched, in milliseconds since 1970.
    pub fetched_at: Option<f64>,
    /// When it was last used, likewise.
    pub used_at: f64,
}

fn failed(message: String) -> Error {
    Error::new(ErrorCode::CacheFailed, format!("the cache could not be used: {message}"))
}

impl Cache {
    /// A cache in a storage of your own, of at most 1 GiB.
    pub fn new(storage: impl Storage + 'static) -> Self {
        Self {
            storage: Rc::new(storage),
            max_age_ms: f64::INFINITY,
            max_bytes: 1 << 30,
            room: Rc::default(),
            secret_digests: Rc::default(),
            is_read_only: false,
        }
    }

    /// A cache in a folder, of at most 1 GiB. Other programs and the command line can use it at the same time.
    pub fn in_folder(path: impl Into<PathBuf>) -> Self {
        Self::new(FolderStorage(path.into()))
    }

    /// A cache of at most 256 MiB that ends with the program.
    pub fn in_memory() -> Self {
        Self::new(MemoryStorage::default()).with_max_bytes(256 << 20)
    }

    /// What is older is fetched again. By default nothing is.
    pub fn with_max_age(self, age: Duration) -> Self {
        Self { max_age_ms: age.as_secs_f64() * 1000.0, ..self }
    }

    /// Past this size, what was used least recently is dropped.
    pub fn with_max_bytes(self, max_bytes: u64) -> Self {
        Self { max_bytes, room: Rc::default(), ..self }
    }

    /// For queries that are asked once, and are not worth keeping.
    #[doc(hidden)]
    pub fn read_only(self) -> Self {
        Self { is_read_only: true, ..self }
    }

    /// A name for a folder, from which the parts cannot be read back.
    #[doc(hidden)]
    pub fn digest(&self, parts: &[&str], is_secret: bool) -> String {
        let mut hasher = Sha256::new();
        for part in parts {
            hasher.update((part.len() as u64).to_le_bytes());
            hasher.update(part);
        }
        let hex = |digest: &[u8]| digest[..16].iter().map(|byte| format!("{byte:02x}")).collect::<String>();
        let first = hasher.finalize();
        if !is_secret {
            return hex(&first);
        }
        let stretch = || hex(&(0..SECRET_ROUNDS).fold(first, |digest, _| Sha256::digest(digest)));
        self.secret_digests.borrow_mut().entry(hex(&first)).or_insert_with(stretch).clone()
    }

    /// An address as it is written to a file. Its parameters may hold a key.
    #[doc(hidden)]
    pub fn label(url: &str) -> String {
        split_login(url).1.split(['?', '#']).next().unwrap_or_default().to_owned()
    }

    async fn segments(&self) -> Result<Vec<(String, Files)>, String> {
        Ok(by_segment(self.storage.list(None).await?).into_iter().collect())
    }

    async fn head(&self, path: &str) -> Result<Option<Head>, String> {
        Ok(Head::of_file(self.storage.read(path).await?, path).ok())
    }

    /// What it holds, whatever its age.
    pub async fn entries(&self) -> Result<Vec<CacheEntry>> {
        let read = async |(path, files): (String, Files)| Ok((self.head(&path).await?, path, files));
        let mut segments =
            futures::stream::iter(self.segments().await.map_err(failed)?).map(read).buffered(FILES_AT_ONCE);
        let mut entries = BTreeMap::<_, (CacheEntry, FxHashSet<u64>)>::new();
        while let Some((head, path, files)) = segments.try_next().await.map_err(failed)? {
            let folder = path.split('/').next().unwrap_or_default().to_owned();
            let view =
                head.as_ref().map(|head| (head.header.conditions.clone(), head.header.key_columns.clone()));
            let (entry, keys) = entries.entry((folder, view)).or_default();
            (entry.bytes, entry.used_at) = (entry.bytes + files.bytes, entry.used_at.max(files.used_at));
            let Some(head) = head else { continue };
            keys.extend(head.key_hashes());
            let Header { kind, endpoints, text, rows, fetched_at, key_columns, .. } = head.header;
            entry.keys = (!key_columns.is_empty()).then_some(keys.len());
            entry.rows = entry.rows.saturating_add(rows as usize);
            entry.fetched_at = Some(fetched_at.min(entry.fetched_at.unwrap_or(f64::INFINITY)));
            entry.endpoint = endpoints.into_iter().next().filter(|_| kind != EntryKind::Answer);
            (entry.kind, entry.text) = (kind, text);
        }
        Ok(entries.into_values().map(|(entry, _)| entry).collect())
    }

    /// Removes all that came from one endpoint or document, or everything.
    pub async fn clear(&self, endpoint: Option<&str>) -> Result<()> {
        let label = endpoint.map(Self::label);
        let clear = async |(path, files): (String, Files)| match &label {
            Some(label) if !self.head(&path).await?.is_some_and(|it| it.header.endpoints.contains(label)) => {
                Ok(())
            }
            _ => self.remove(&files).await,
        };
        let segments = futures::stream::iter(self.segments().await.map_err(failed)?);
        segments.map(Ok).try_for_each_concurrent(FILES_AT_ONCE, clear).await.map_err(failed)
    }

    pub(crate) async fn remove(&self, files: &Files) -> Result<(), String> {
        for path in &files.paths {
            self.storage.remove(path).await?;
        }
        Ok(())
    }

    /// Drops the least recently used segments until the rest fit.
    pub(crate) async fn evict(&self) -> Result<(), String> {
        let mut segments = self.segments().await?;
        segments.sort_by(|a, b| a.1.used_at.total_cmp(&b.1.used_at));
        let mut bytes: u64 = segments.iter().map(|(_, files)| files.bytes).sum();
        for (_, files) in &segments {
            if bytes > self.max_bytes {
                self.remove(files).await?;
                bytes -= files.bytes;
            }
        }
        // Other programs may be writing too.
        self.room.set((self.max_bytes - bytes).min(self.max_bytes / 8));
        Ok(())
    }
}
