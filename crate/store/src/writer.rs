//! Writes a segment as its rows come. Unless it is committed, it leaves nothing.

use crate::entry::Entry;
use crate::format::{EntryKind, Head, Header, chunk_path, new_path, seal};
use crate::records::{Key, Record, write_cells};
use crate::run::RunCache;
use std::rc::Rc;
use std::task::Context;
use tributary_rows::{Dictionary, Rows};

const CHUNK_BYTES: usize = 1 << 20;
/// A longer body is not put with the header, which every run that looks into the folder reads.
const MOST_INLINE_BYTES: usize = 16 << 10;

/// A [`Writer`], for code that is loaded whether or not there is a cache.
pub trait Recorder {
    fn push(&mut self, rows: &Rows, terms: &Dictionary);
    /// The rows from here on have blank nodes of their own.
    fn next_reply(&mut self);
    /// Drops the rows so far.
    fn restart(&mut self);
    /// Some of its rows are this old.
    fn backdate(&mut self, fetched_at: f64);
    /// If not, the task is woken when the storage has caught up.
    fn has_room(&self, context: &Context<'_>) -> bool;
    /// Vouches that the rows are all that there are.
    fn commit(self: Box<Self>);
}

pub struct Writer {
    cache: Rc<RunCache>,
    entry: Rc<Entry>,
    pub header: Header,
    /// The cells to store.
    columns: Vec<usize>,
    keys: Vec<u8>,
    path: String,
    body: Vec<u8>,
    bytes: u64,
}

impl Writer {
    pub fn new(cache: &Rc<RunCache>, entry: &Rc<Entry>, header: Header, columns: Vec<usize>) -> Self {
        let mut writer = Self {
            header: Header { fetched_at: cache.now(), strictness: cache.policy.strictness, ..header },
            cache: Rc::clone(cache),
            entry: Rc::clone(entry),
            columns,
            keys: Vec::new(),
            path: String::new(),
            body: Vec::new(),
            bytes: 0,
        };
        writer.restart();
        writer
    }

    pub fn add_key(&mut self, key: &Key) {
        Record::Row { key_hash: key.hash, cells: &key.cells }.write(&mut self.keys);
    }

    /// For a body that is not rows.
    pub fn push_bytes(&mut self, bytes: &[u8]) {
        for piece in bytes.chunks(CHUNK_BYTES) {
            self.body.extend_from_slice(piece);
            self.flush_past(CHUNK_BYTES);
        }
    }

    /// Of the chunks so far.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Commits it, and gives the paths of its files.
    pub fn finish(&mut self) -> Vec<String> {
        self.flush_past(if self.header.chunks > 0 { 1 } else { MOST_INLINE_BYTES });
        if self.is_too_large() {
            self.cache.note_too_large(&self.header);
        }
        if self.is_too_large() || !self.cache.may_keep(&self.header) {
            return Vec::new();
        }
        let [keys, body] = [&mut self.keys, &mut self.body].map(std::mem::take);
        let head = Head { header: std::mem::take(&mut self.header), keys, body };
        self.cache.write(&self.path, head.to_file(&self.path));
        if head.header.key_columns.is_empty() {
            let is_replaced = |old: &Header| {
                old.conditions == head.header.conditions && old.strictness <= head.header.strictness
            };
            let replaced = self.entry.all.iter().filter(|old| is_replaced(&old.header));
            self.cache.remove(replaced.flat_map(|old| old.paths()));
        }
        (0..head.header.chunks)
            .map(|chunk| chunk_path(&self.path, chunk))
            .chain([self.path.clone()])
            .collect()
    }

    fn is_too_large(&self) -> bool {
        // An answer must not push out the patterns that it can be made from.
        self.bytes > self.cache.cache.max_bytes / if self.header.kind == EntryKind::Answer { 4 } else { 1 }
    }

    fn flush_past(&mut self, most: usize) {
        if self.body.len() < most {
            return;
        }
        self.bytes += self.body.len() as u64;
        if self.is_too_large() {
            self.remove_chunks();
        } else {
            let path = chunk_path(&self.path, self.header.chunks);
            self.cache.write(&path, seal(&self.body, &path, self.header.nonce));
            self.header.chunks += 1;
        }
        self.body.clear();
    }

    fn remove_chunks(&mut self) {
        let chunks = 0..std::mem::take(&mut self.header.chunks);
        self.cache.remove(chunks.map(|chunk| chunk_path(&self.path, chunk)));
    }
}

impl Recorder for Writer {
    fn push(&mut self, rows: &Rows, terms: &Dictionary) {
        let (mut key, mut cells) = (Key::default(), Vec::new());
        for row in rows.iter().take(if self.is_too_large() { 0 } else { usize::MAX }) {
            key.set(self.header.key_columns.iter().map(|at| row[self.columns[*at as usize]]), terms);
            write_cells(&mut cells, row, &self.columns, terms);
            Record::Row { key_hash: key.hash, cells: &cells }.write(&mut self.body);
            self.flush_past(CHUNK_BYTES);
        }
        self.header.rows += rows.len() as u64;
    }

    fn next_reply(&mut self) {
        if self.header.rows > 0 {
            Record::NextReply.write(&mut self.body);
        }
    }

    fn restart(&mut self) {
        self.remove_chunks();
        self.body.clear();
        (self.header.nonce, self.header.rows, self.bytes) = (rand::random(), 0, 0);
        self.path = new_path(&self.entry.folder, self.cache.now(), self.header.nonce);
    }

    fn backdate(&mut self, fetched_at: f64) {
        self.header.fetched_at = self.header.fetched_at.min(fetched_at);
    }

    fn has_room(&self, context: &Context<'_>) -> bool {
        self.cache.has_room(context)
    }

    fn commit(mut self: Box<Self>) {
        self.finish();
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.remove_chunks();
    }
}
