//! A storage that lasts as long as the program.

use crate::storage::{Storage, StorageTask, StoredFile};
use futures::future::ok;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

#[derive(Default)]
pub struct MemoryStorage {
    files: RefCell<BTreeMap<String, (Vec<u8>, f64)>>,
    /// It has no clock, and only the order of uses matters.
    uses: Cell<f64>,
}

impl MemoryStorage {
    fn next_use(&self) -> f64 {
        self.uses.update(|uses| uses + 1.0);
        self.uses.get()
    }
}

impl Storage for MemoryStorage {
    fn list(&self, folder: Option<&str>) -> StorageTask<Vec<StoredFile>> {
        let (files, start) = (self.files.borrow(), folder.unwrap_or_default());
        let within = files.range(start.to_owned()..).take_while(|(path, _)| path.starts_with(start));
        let listed = within.map(|(path, (bytes, used_at))| StoredFile {
            path: path.clone(),
            bytes: bytes.len() as u64,
            used_at: *used_at,
        });
        Box::pin(ok(listed.collect()))
    }

    fn read(&self, path: &str) -> StorageTask<Option<Vec<u8>>> {
        Box::pin(ok(self.files.borrow().get(path).map(|(bytes, _)| bytes.clone())))
    }

    fn write(&self, path: &str, bytes: Vec<u8>) -> StorageTask<()> {
        self.files.borrow_mut().insert(path.to_owned(), (bytes, self.next_use()));
        Box::pin(ok(()))
    }

    fn touch(&self, path: &str) -> StorageTask<()> {
        self.files.borrow_mut().get_mut(path).into_iter().for_each(|file| file.1 = self.next_use());
        Box::pin(ok(()))
    }

    fn remove(&self, path: &str) -> StorageTask<()> {
        self.files.borrow_mut().remove(path);
        Box::pin(ok(()))
    }
}
