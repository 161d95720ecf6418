//! A storage in a folder, laid out as the npm package lays it out.

use crate::storage::{Storage, StorageTask, StoredFile};
use std::fs::{self, DirBuilder, DirEntry, File};
use std::io::{ErrorKind, Result};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

pub struct FolderStorage(pub PathBuf);

fn is_hex(text: &str, digits: usize) -> bool {
    text.len() == digits && text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
}

/// The folder may also hold the user's own files, which must never be listed or removed.
fn is_own_file(name: &str) -> bool {
    let (segment, chunk) = name.split_once('-').unwrap_or((name, "0"));
    is_hex(segment, 16) && chunk.parse::<u32>().is_ok()
}

fn unless_absent<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        outcome => outcome.map(Some),
    }
}

fn named_entries(folder: &Path) -> Result<impl Iterator<Item = (String, DirEntry)> + use<>> {
    let entries = unless_absent(fs::read_dir(folder))?.into_iter().flatten().flatten();
    Ok(entries.filter_map(|entry| Some((entry.file_name().into_string().ok()?, entry))))
}

impl FolderStorage {
    fn task<T: 'static>(&self, work: impl FnOnce() -> Result<T>) -> StorageTask<T> {
        Box::pin(std::future::ready(work().map_err(|error| format!("{}: {error}", self.0.display()))))
    }

    fn files_in(&self, folder: &str) -> Result<Vec<StoredFile>> {
        let path = self.0.join(folder);
        if !is_hex(folder, 32) || !unless_absent(fs::symlink_metadata(&path))?.is_some_and(|it| it.is_dir()) {
            return Ok(Vec::new());
        }
        let described = |(name, entry): (String, DirEntry)| {
            let facts = entry.metadata().ok().filter(|facts| facts.is_file() && is_own_file(&name))?;
            let used_at = facts.modified().ok()?.duration_since(UNIX_EPOCH).unwrap_or_default();
            let used_at = used_at.as_secs_f64() * 1000.0;
            Some(StoredFile { path: format!("{folder}/{name}"), bytes: facts.len(), used_at })
        };
        Ok(named_entries(&path)?.filter_map(described).collect())
    }
}

impl Storage for FolderStorage {
    fn list(&self, folder: Option<&str>) -> StorageTask<Vec<StoredFile>> {
        self.task(|| match folder {
            Some(folder) => self.files_in(folder),
            None => {
                let each = named_entries(&self.0)?.map(|(folder, _)| self.files_in(&folder));
                Ok(each.collect::<Result<Vec<_>>>()?.concat())
            }
        })
    }

    fn read(&self, path: &str) -> StorageTask<Option<Vec<u8>>> {
        self.task(|| unless_absent(fs::read(self.0.join(path))))
    }

    fn write(&self, path: &str, bytes: Vec<u8>) -> StorageTask<()> {
        let (folder, name) = path.split_once('/').unwrap_or_default();
        let (folder, mut builder) = (self.0.join(folder), DirBuilder::new());
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        let draft = folder.join(format!(".{name}.{}.tmp", std::process::id()));
        let mut write = || {
            builder.recursive(true).create(&folder)?;
            fs::write(&draft, &bytes).and_then(|()| fs::rename(&draft, folder.join(name)))
        };
        // Another program may have removed the folder, which was empty.
        self.task(|| write().or_else(|_| write()).inspect_err(|_| _ = fs::remove_file(&draft)))
    }

    fn touch(&self, path: &str) -> StorageTask<()> {
        self.task(|| File::options().write(true).open(self.0.join(path))?.set_modified(SystemTime::now()))
    }

    fn remove(&self, path: &str) -> StorageTask<()> {
        let path = self.0.join(path);
        self.task(|| {
            unless_absent(fs::remove_file(&path))?;
            // This fails unless it is empty.
            _ = path.parent().map(fs::remove_dir);
            Ok(())
        })
    }
}
