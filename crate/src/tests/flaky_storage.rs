//! A storage that takes its time on the virtual clock, and can be harmed.

use super::network::Network;
use fastrand::Rng;
use futures::FutureExt;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use tributary_engine::Transport;
use tributary_store::{Storage, StorageTask, StoredFile};

/// Its bytes, and when it was last used.
type File = (Vec<u8>, f64);

#[derive(Clone)]
pub struct FlakyStorage {
    files: Rc<RefCell<BTreeMap<String, File>>>,
    /// How many more files it has room for.
    pub room: Rc<Cell<usize>>,
    network: Rc<Network>,
    rng: Rc<RefCell<Rng>>,
}

impl FlakyStorage {
    pub fn new(network: &Rc<Network>, rng: Rng) -> Self {
        let (room, rng) = (Rc::new(Cell::new(usize::MAX)), Rc::new(RefCell::new(rng)));
        Self { files: Rc::default(), room, network: Rc::clone(network), rng }
    }

    /// Loses, cuts, changes or swaps some files.
    pub fn harm(&self, rng: &mut Rng) {
        let mut files = self.files.borrow_mut();
        let other = files.values().nth(rng.usize(..files.len().max(1))).cloned().unwrap_or_default().0;
        files.retain(|_, (bytes, _)| {
            let at = rng.usize(..bytes.len().max(1));
            match rng.u8(..16) {
                0 => return false,
                1 => bytes.truncate(at),
                2 => bytes.get_mut(at).into_iter().for_each(|byte| *byte ^= 1 << rng.u8(..8)),
                3 => bytes.clone_from(&other),
                _ => {}
            }
            true
        });
    }

    fn later<T: 'static>(&self, outcome: Result<T, String>) -> StorageTask<T> {
        self.network.sleep(self.rng.borrow_mut().f64().powi(4) * 20.0).map(|()| outcome).boxed_local()
    }
}

impl Storage for FlakyStorage {
    fn list(&self, folder: Option<&str>) -> StorageTask<Vec<StoredFile>> {
        let files = self.files.borrow();
        let within = files.iter().filter(|(path, _)| path.starts_with(folder.unwrap_or_default()));
        let listed = within.map(|(path, (bytes, used_at))| StoredFile {
            path: path.clone(),
            bytes: bytes.len() as u64,
            used_at: *used_at,
        });
        self.later(Ok(listed.collect()))
    }

    fn read(&self, path: &str) -> StorageTask<Option<Vec<u8>>> {
        self.later(Ok(self.files.borrow().get(path).map(|(bytes, _)| bytes.clone())))
    }

    fn write(&self, path: &str, bytes: Vec<u8>) -> StorageTask<()> {
        let Some(room) = self.room.get().checked_sub(1) else { return self.later(Err("no room".to_owned())) };
        self.room.set(room);
        self.files.borrow_mut().insert(path.to_owned(), (bytes, self.network.now()));
        self.later(Ok(()))
    }

    fn touch(&self, path: &str) -> StorageTask<()> {
        self.files.borrow_mut().get_mut(path).into_iter().for_each(|file| file.1 = self.network.now());
        self.later(Ok(()))
    }

    fn remove(&self, path: &str) -> StorageTask<()> {
        self.files.borrow_mut().remove(path);
        self.later(Ok(()))
    }
}
