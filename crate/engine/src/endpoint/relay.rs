//! The rows of a long answer that go to one reader and are not kept, and what is remembered of them in case the request
//! has to be repeated.

use std::collections::VecDeque;
use tributary_rows::{Dictionary, Rows};

/// Stands for a run of rows, in their order.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Checksum {
    pub rows: usize,
    hash: u64,
}

impl Checksum {
    pub fn add(&mut self, fingerprint: u64) {
        self.rows += 1;
        self.hash = (self.hash.rotate_left(23) ^ fingerprint).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }
}

#[derive(Default)]
pub(super) struct Relay {
    /// Each with about the bytes that it holds.
    unread: VecDeque<(Rows, usize)>,
    pub unread_bytes: usize,
    /// Of the first rows, which a repeated request may give in any order.
    pub fingerprints: Vec<u64>,
    /// Of the rest, which it must give in the same order.
    pub checksum: Checksum,
    pub rows: usize,
}

impl Relay {
    pub fn push(&mut self, rows: Rows, most_fingerprints: usize, terms: &Dictionary) {
        for row in rows.iter() {
            let fingerprint = terms.fingerprint(row, 0);
            if self.fingerprints.len() < most_fingerprints && self.checksum.rows == 0 {
                self.fingerprints.push(fingerprint);
            } else {
                self.checksum.add(fingerprint);
            }
        }
        if rows.is_empty() {
            return;
        }
        let bytes = rows.cells().iter().map(|id| terms.text(*id).len()).sum::<usize>() + rows.bytes();
        (self.rows, self.unread_bytes) = (self.rows + rows.len(), self.unread_bytes + bytes);
        self.unread.push_back((rows, bytes));
    }

    /// Moves rows to `taken`, until that has about `most`.
    pub fn take(&mut self, taken: &mut Rows, most: usize) {
        while taken.len() < most
            && let Some((rows, bytes)) = self.unread.pop_front()
        {
            self.unread_bytes -= bytes;
            taken.append(&rows);
        }
    }

    /// What is left once its reader has gone.
    pub fn ended(&self) -> Self {
        Self { rows: self.rows, ..Self::default() }
    }

    /// The texts of terms are counted with the dictionary.
    pub fn bytes(&self) -> usize {
        size_of::<u64>() * self.fingerprints.capacity()
            + self.unread.iter().map(|(rows, _)| rows.bytes()).sum::<usize>()
    }
}
