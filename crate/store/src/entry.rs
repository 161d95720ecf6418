//! What one folder held when a run first looked into it.

use crate::cache::FILES_AT_ONCE;
use crate::format::{Files, Head, Header, by_segment};
use crate::records::Key;
use crate::run_storage::RunStorage;
use crate::segment::Segment;
use futures::StreamExt;
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::rc::Rc;

#[derive(Default)]
pub struct Entry {
    pub folder: String,
    /// What the run may use.
    pub views: Vec<View>,
    /// Set by the run if an answer is made from it.
    pub holds_data: Cell<bool>,
    /// Every segment that could be read, whatever its age.
    pub(crate) all: Vec<Rc<Segment>>,
}

/// The segments that have the same conditions and the same key columns.
pub struct View {
    /// From the oldest to the newest.
    segments: Vec<Rc<Segment>>,
    /// For the hash of each key, the newest segment that has it.
    by_key: FxHashMap<u64, u32>,
}

impl View {
    pub fn header(&self) -> &Header {
        &self.segments[0].header
    }

    fn is_for(&self, conditions: &[String], key_columns: &[u32]) -> bool {
        self.header().conditions == conditions && self.header().key_columns == key_columns
    }

    /// The newest that has, or probably has, the key. For a view without key columns, any key will do.
    pub fn segment_for(&self, key: &Key) -> Option<&Rc<Segment>> {
        let found = match self.header().key_columns.is_empty() {
            true => self.segments.last(),
            false => self.by_key.get(&key.hash).map(|at| &self.segments[*at as usize]),
        };
        found.filter(|segment| !segment.is_lost.get())
    }
}

impl Entry {
    pub(crate) async fn load(folder: String, cache: &RunStorage) -> Self {
        let mut entry = Self { folder, ..Self::default() };
        let read = async |(path, files): (String, Files)| (cache.read(&path).await, path, files);
        let segments = futures::stream::iter(by_segment(cache.list(&entry.folder).await));
        let mut heads = segments.map(read).buffered(FILES_AT_ONCE);
        while let Some((file, path, files)) = heads.next().await {
            match Head::of_file(file, &path) {
                // Its chunks may still be on their way.
                Ok(head) if files.paths.len() <= head.header.chunks as usize => {}
                Ok(head) => entry.add(path, head, files, cache),
                Err(why) => cache.note_unreadable(why, &path, &files),
            }
        }
        entry
    }

    fn add(&mut self, path: String, head: Head, files: Files, cache: &RunStorage) {
        let hashes: Vec<u64> = head.key_hashes().collect();
        let segment = Rc::new(Segment::new(path, head.header, files, hashes.len()));
        self.all.push(Rc::clone(&segment));
        let header = &segment.header;
        if !cache.may_use(header) {
            return;
        }
        let is_alike = |view: &View| view.is_for(&header.conditions, &header.key_columns);
        let at = self.views.iter().position(is_alike).unwrap_or_else(|| {
            self.views.push(View { segments: Vec::new(), by_key: FxHashMap::default() });
            self.views.len() - 1
        });
        let View { segments, by_key } = &mut self.views[at];
        by_key.extend(hashes.into_iter().map(|hash| (hash, segments.len() as u32)));
        segments.push(segment);
    }

    pub fn view(&self, conditions: &[String], key_columns: &[u32]) -> Option<&View> {
        self.views.iter().find(|view| view.is_for(conditions, key_columns))
    }

    /// The segment that has all the rows.
    pub fn whole(&self, conditions: &[String]) -> Option<&Rc<Segment>> {
        self.view(conditions, &[])?.segment_for(&Key::default())
    }

    /// Whether it holds something that the run may not use.
    pub fn has_outdated(&self) -> bool {
        self.all.len() > self.views.iter().map(|view| view.segments.len()).sum()
    }
}
