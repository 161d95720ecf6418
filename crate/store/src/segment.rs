//! Reads the body of a segment, whole or by its keys.

use crate::format::{Files, Head, Header, Unreadable, chunk_path, unseal};
use crate::records::{Key, Record};
use crate::run_storage::RunStorage;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use tributary_base::Held;

/// A segment of no more chunks stays in memory until it has been used, for all its keys, which may come in any order.
const MOST_CHUNKS_HELD: u32 = 4;

pub struct Segment {
    pub header: Header,
    pub(crate) path: String,
    pub(crate) files: Files,
    pub(crate) unserved_keys: Cell<usize>,
    /// Set once a file of it has proved unreadable.
    pub(crate) is_lost: Cell<bool>,
    /// Its keys, and then the pieces of its body.
    blocks: RefCell<Vec<Option<Rc<Block>>>>,
    is_touched: Cell<bool>,
}

/// Whole records.
pub struct Block {
    bytes: Vec<u8>,
    index: OnceCell<Index>,
    held: Held,
}

#[derive(Default)]
struct Index {
    /// The hash of each row's key, and where the row starts.
    rows: Vec<(u64, usize)>,
    /// Where a reply ends.
    marks: Vec<usize>,
}

impl Block {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn record(&self, place: usize) -> Option<Record<'_>> {
        Record::read(&mut self.bytes.get(place..)?)
    }

    fn records(&self) -> impl Iterator<Item = (usize, Record<'_>)> {
        let mut rest = &self.bytes[..];
        std::iter::from_fn(move || Some((self.bytes.len() - rest.len(), Record::read(&mut rest)?)))
    }

    /// Where its records start, in order. With `keys`, the rows are those whose keys have the same hashes.
    pub fn places(&self, keys: Option<&[&Key]>) -> Vec<usize> {
        let Some(keys) = keys else { return self.records().map(|(at, _)| at).collect() };
        let Index { rows, marks } = self.index.get_or_init(|| {
            let Index { mut rows, mut marks } = Index::default();
            self.records().for_each(|(at, record)| match record {
                Record::Row { key_hash, .. } => rows.push((key_hash, at)),
                Record::NextReply => marks.push(at),
            });
            rows.sort_unstable();
            Index { rows, marks }
        });
        let of_key = |key: &&Key| {
            let hash = key.hash;
            rows[rows.partition_point(|row| row.0 < hash)..].iter().take_while(move |row| row.0 == hash)
        };
        let mut places: Vec<usize> = keys.iter().flat_map(of_key).map(|row| row.1).collect();
        places.extend(marks);
        places.sort_unstable();
        places.dedup();
        places
    }
}

impl Segment {
    pub(crate) fn new(path: String, header: Header, files: Files, keys: usize) -> Self {
        Self {
            header,
            path,
            files,
            unserved_keys: Cell::new(keys),
            is_lost: Cell::new(false),
            blocks: RefCell::default(),
            is_touched: Cell::new(false),
        }
    }

    pub fn path(&self) -> &str {
        &self.path
    }

    /// Of all its files.
    pub fn paths(&self) -> Vec<String> {
        self.files.paths.clone()
    }

    /// How many pieces its body has.
    pub fn pieces(&self) -> u32 {
        self.header.chunks.max(1)
    }

    /// `None` if it cannot be read.
    pub async fn piece(&self, number: u32, cache: &RunStorage) -> Option<Rc<Block>> {
        self.block(number + 1, cache).await
    }

    /// Whether it has the rows of all these keys. Their hashes alone could take one key for another.
    pub async fn has_keys(&self, keys: &[&Key], cache: &RunStorage) -> bool {
        let Some(own) = self.block(0, cache).await else { return false };
        let is_at =
            |at, key: &Key| matches!(own.record(at), Some(Record::Row { cells, .. }) if cells == key.cells);
        keys.iter().all(|key| own.places(Some(&[key])).into_iter().any(|at| is_at(at, key)))
    }

    /// Notes that it has given so many keys their rows.
    pub fn note_use(&self, keys: usize, cache: &RunStorage) {
        self.unserved_keys.update(|unserved| unserved.saturating_sub(keys));
        if self.unserved_keys.get() == 0 {
            self.blocks.take();
        }
        if !self.is_touched.replace(true) {
            cache.touch(&self.path);
        }
    }

    async fn block(&self, number: u32, cache: &RunStorage) -> Option<Rc<Block>> {
        if let Some(Some(block)) = self.blocks.borrow().get(number as usize) {
            return Some(Rc::clone(block));
        }
        let bytes = match self.read(number, cache).await {
            Ok(bytes) => bytes,
            Err(why) => {
                self.is_lost.set(true);
                cache.note_unreadable(why, &self.path, &self.files);
                return None;
            }
        };
        let block = Rc::new(Block { bytes, index: Default::default(), held: cache.budget.share() });
        let is_worth_holding = self.header.chunks <= MOST_CHUNKS_HELD;
        let has_room = cache.budget.used() < cache.budget.limit() / 3;
        // Its index takes about half as much again.
        if is_worth_holding && has_room && block.held.set(block.bytes.len() * 3 / 2).is_ok() {
            let mut blocks = self.blocks.borrow_mut();
            blocks.resize(self.pieces() as usize + 1, None);
            blocks[number as usize] = Some(Rc::clone(&block));
        }
        Some(block)
    }

    async fn read(&self, block: u32, cache: &RunStorage) -> Result<Vec<u8>, Unreadable> {
        if block > 0 && self.header.chunks > 0 {
            let path = chunk_path(&self.path, block - 1);
            return unseal(cache.read(&path).await, &path, self.header.nonce);
        }
        let head = Head::of_file(cache.read(&self.path).await, &self.path)?;
        match block {
            _ if head.header.nonce != self.header.nonce => Err(Unreadable::Missing),
            0 => Ok(head.keys),
            _ => Ok(head.body),
        }
    }
}
