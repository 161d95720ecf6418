//! The files of a segment. Each is [`MAGIC`], its content, and a checksum.
//!
//! `NAME` holds the [`Header`] as postcard writes it, the keys, and the body if that is short. A longer body is in the
//! chunks `NAME-0`, `NAME-1` and so on. The name is the time of writing, and a random number.

use crate::records::Record;
use crate::storage::StoredFile;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use twox_hash::XxHash64;

/// The number is the version of the format.
const MAGIC: &[u8] = b"tributary cache 1\n";
const CHECKSUM_BYTES: usize = 8;
const TIME_DIGITS: usize = 11;

/// What an entry of a cache is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[non_exhaustive]
pub enum EntryKind {
    /// The rows of a pattern at an endpoint.
    Pattern,
    /// The whole answer of a query.
    Answer,
    /// A fetched document.
    Document,
    /// What a server has shown of itself, a page of an unfinished read, or a file that cannot be read.
    #[default]
    Other,
}

/// What a segment holds. Its fields and their order are a part of the format.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Header {
    pub kind: EntryKind,
    /// Where its rows came from, and what they are. Both are for people, and hold no secret.
    pub endpoints: Vec<String>,
    pub text: String,
    /// The FILTERs that its rows have passed.
    pub conditions: Vec<String>,
    /// None for all the rows.
    pub key_columns: Vec<u32>,
    /// Whatever else its writer needs to read it back.
    pub notes: Vec<String>,
    /// When the oldest of its rows was asked for, in milliseconds since 1970.
    pub fetched_at: f64,
    /// How strictly it was checked for a cap. More is stricter.
    pub strictness: u8,
    pub rows: u64,
    pub key_bytes: u64,
    pub chunks: u32,
    /// Seeds the checksums of the chunks, so that no other writer's can pass for them.
    pub nonce: u64,
}

pub enum Unreadable {
    Missing,
    Damaged,
    Newer,
}

/// A file that has been moved fails its check too.
fn checksum(content: &[u8], path: &str, nonce: u64) -> [u8; CHECKSUM_BYTES] {
    XxHash64::oneshot(XxHash64::oneshot(nonce, path.as_bytes()), content).to_le_bytes()
}

pub fn seal(content: &[u8], path: &str, nonce: u64) -> Vec<u8> {
    [MAGIC, content, &checksum(content, path, nonce)].concat()
}

pub fn unseal(file: Option<Vec<u8>>, path: &str, nonce: u64) -> Result<Vec<u8>, Unreadable> {
    let file = file.ok_or(Unreadable::Missing)?;
    let is_any_version = |rest: &[u8]| matches!(rest, [b'1'..=b'9', b'0'..=b'9' | b'\n', ..]);
    match file.strip_prefix(MAGIC).map(<[u8]>::split_last_chunk) {
        Some(Some((content, sum))) if *sum == checksum(content, path, nonce) => Ok(content.to_vec()),
        None if file.strip_prefix(&MAGIC[..MAGIC.len() - 2]).is_some_and(is_any_version) => {
            Err(Unreadable::Newer)
        }
        _ => Err(Unreadable::Damaged),
    }
}

/// The first file of a segment.
pub struct Head {
    pub header: Header,
    pub keys: Vec<u8>,
    pub body: Vec<u8>,
}

impl Head {
    pub fn key_hashes(&self) -> impl Iterator<Item = u64> {
        let mut rest = &self.keys[..];
        std::iter::from_fn(move || match Record::read(&mut rest)? {
            Record::Row { key_hash, .. } => Some(key_hash),
            Record::NextReply => None,
        })
    }

    pub fn to_file(&self, path: &str) -> Vec<u8> {
        let header = Header { key_bytes: self.keys.len() as u64, ..self.header.clone() };
        let header = postcard::to_allocvec(&header).unwrap_or_default();
        seal(&[&header[..], &self.keys, &self.body].concat(), path, 0)
    }

    pub fn of_file(file: Option<Vec<u8>>, path: &str) -> Result<Self, Unreadable> {
        let content = unseal(file, path, 0)?;
        let (header, rest) = postcard::take_from_bytes::<Header>(&content).or(Err(Unreadable::Damaged))?;
        let (keys, body) = rest.split_at_checked(header.key_bytes as usize).ok_or(Unreadable::Damaged)?;
        Ok(Self { header, keys: keys.to_vec(), body: body.to_vec() })
    }
}

pub fn new_path(folder: &str, now_ms: f64, nonce: u64) -> String {
    format!("{folder}/{:0TIME_DIGITS$x}{:05x}", now_ms as u64 % (1 << 44), nonce >> 44)
}

pub fn chunk_path(segment: &str, chunk: u32) -> String {
    format!("{segment}-{chunk}")
}

/// When a segment was begun.
pub fn written_at(path: &str) -> f64 {
    let time = path.split_once('/').and_then(|(_, name)| name.get(..TIME_DIGITS));
    time.and_then(|digits| u64::from_str_radix(digits, 16).ok()).unwrap_or(0) as f64
}

/// The files that belong to one segment, which may be unfinished.
#[derive(Clone, Default)]
pub struct Files {
    pub paths: Vec<String>,
    pub bytes: u64,
    pub used_at: f64,
}

/// By the path of each segment, and so from the oldest to the newest within a folder.
pub fn by_segment(files: Vec<StoredFile>) -> BTreeMap<String, Files> {
    let mut segments = BTreeMap::<String, Files>::new();
    for StoredFile { path, bytes, used_at } in files {
        let files = segments.entry(path.split('-').next().unwrap_or_default().to_owned()).or_default();
        (files.bytes, files.used_at) = (files.bytes + bytes, files.used_at.max(used_at));
        files.paths.push(path);
    }
    segments
}
