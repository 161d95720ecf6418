//! The entries that one run has looked into.

use crate::entry::Entry;
use crate::run_storage::RunStorage;
use async_lock::OnceCell;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::ops::Deref;
use std::rc::Rc;

pub struct RunCache {
    storage: RunStorage,
    entries: RefCell<FxHashMap<String, Rc<OnceCell<Rc<Entry>>>>>,
}

impl Deref for RunCache {
    type Target = RunStorage;

    fn deref(&self) -> &RunStorage {
        &self.storage
    }
}

impl RunCache {
    pub fn new(storage: RunStorage) -> Self {
        Self { storage, entries: RefCell::default() }
    }

    /// It is read once, so the run sees nothing that is written later.
    pub async fn entry(&self, folder: String) -> Rc<Entry> {
        let cell = Rc::clone(self.entries.borrow_mut().entry(folder.clone()).or_default());
        Rc::clone(cell.get_or_init(async || Rc::new(Entry::load(folder, self).await)).await)
    }

    /// The entries that it has looked into.
    pub fn entries(&self) -> Vec<Rc<Entry>> {
        self.entries.borrow().values().filter_map(|cell| cell.get().cloned()).collect()
    }

    /// Removes what the entries held when the run looked into them.
    pub fn drop_earlier(&self) {
        self.remove(self.entries().iter().flat_map(|entry| &entry.all).flat_map(|old| old.paths()));
    }
}
