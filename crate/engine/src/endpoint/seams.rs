//! The rows of an answer's pages, in order, and whether each page joins on to the one before.
//!
//! Each page shows the data at another moment, and an edit before it shifts its rows. So it starts with the last few
//! rows of the page before. If those come again, and are not all alike, the two pages meet at the same place in the
//! order: whatever was there throughout is in one or the other. A run of equal rows can hide a shift, so a run at a
//! seam has to be measured by itself.

use super::delivery::halves;
use std::ops::Range;
use tributary_rows::{Dictionary, Kind, RowSet, Rows, TermId, UNBOUND};

pub(super) struct Seams {
    /// The distinct rows, each as its `identity`.
    distinct: RowSet,
    /// The number of the row at each position.
    order: Vec<usize>,
    /// Whether the row at each position came with a blank node.
    is_blank: Vec<bool>,
    /// The positions at seams whose runs have to be measured, each with its row.
    hidden: Vec<(usize, Vec<TermId>)>,
    /// Whether the pattern has an ORDER BY of its own, which may put equal rows apart.
    is_ordered: bool,
    /// Further copies of rows that an earlier page had. They wait until they are known to be real.
    pub repeats: Rows,
    pub pages_with_blank_nodes: usize,
}

/// A blank node has another label in each page and sorts as an unbound cell, so it is taken for one.
fn masked(row: &[TermId], terms: &Dictionary) -> Vec<TermId> {
    row.iter().map(|id| if terms.has_blank(*id) { UNBOUND } else { *id }).collect()
}

/// Two fingerprints: of the row, and of what it has in common with the rows that `=` takes for it, as 1.0 for 1.
fn identity(row: &[TermId], terms: &Dictionary) -> [u32; 4] {
    let (mut row, mut values) = (masked(row, terms), 0u64);
    let exact = terms.fingerprint(&row, 0);
    for id in row.iter_mut().filter(|id| terms.kind(**id) == Kind::Typed) {
        if let Ok(value) = terms.text(*id).parse::<f64>() {
            (*id, values) = (UNBOUND, values.rotate_left(23) ^ !(value + 0.0).to_bits());
        }
    }
    let ([a, b], [c, d]) =
        (halves(exact), halves(if values == 0 { exact } else { terms.fingerprint(&row, values) }));
    [a, b, c, d]
}

impl Seams {
    pub fn new(width: usize, is_ordered: bool) -> Self {
        Self {
            distinct: RowSet::new(4),
            is_blank: Vec::new(),
            order: Vec::new(),
            hidden: Vec::new(),
            is_ordered,
            repeats: Rows::new(width),
            pages_with_blank_nodes: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.order.len()
    }

    pub fn bytes(&self) -> usize {
        self.distinct.bytes() + self.repeats.bytes() + self.order.capacity() * size_of::<usize>()
    }

    fn number_of(&self, row: &[TermId], terms: &Dictionary) -> Option<usize> {
        self.distinct.find(&identity(row, terms))
    }

    /// Notes a page that starts at `offset`, and gives the rows that are safe to deliver now. `None` if it does not
    /// join on.
    pub fn join(&mut self, page: &Rows, offset: usize, terms: &mut Dictionary) -> Option<Rows> {
        let shared = &self.order[offset..];
        let again = page.iter().take(shared.len()).map(|row| self.number_of(row, terms));
        if !again.eq(shared.iter().copied().map(Some)) {
            return None;
        }
        // A server may put a blank node before an unbound cell in one page, and after it in the next.
        let is_in_run = shared.iter().all(|number| *number == shared[0]);
        for (at, row) in (offset..self.len()).zip(page.iter()) {
            if self.is_blank[at] != terms.any_has_blank(row) || (is_in_run && at + 1 == self.len()) {
                terms.keep(row);
                self.hidden.push((at, masked(row, terms)));
            }
        }
        let (earlier, mut safe, mut any_blank) = (self.distinct.len(), Rows::new(page.width()), false);
        for row in page.iter().skip(shared.len()) {
            let (number, _) = self.distinct.insert(&identity(row, terms));
            let has_blank = terms.any_has_blank(row);
            any_blank |= has_blank;
            if number >= earlier || has_blank || self.is_ordered {
                safe.push(row);
            } else if self.order.last() == Some(&number) {
                terms.keep(self.repeats.push(row));
            } else {
                // In a total order, equal rows are side by side.
                return None;
            }
            self.order.push(number);
            self.is_blank.push(has_blank);
        }
        self.pages_with_blank_nodes += usize::from(any_blank);
        safe.lease.cover(&page.lease);
        Some(safe)
    }

    /// The positions and the row of each run that may hide a shift. Rows with blank nodes are asked for again in any case.
    pub fn runs_at_seams(&self) -> Vec<(Range<usize>, &[TermId])> {
        let mut runs: Vec<(Range<usize>, &[TermId])> = Vec::new();
        for &(at, ref row) in &self.hidden {
            if !runs.iter().any(|(run, _)| run.contains(&at)) {
                let is_same = |number: &&usize| **number == self.order[at];
                let before = self.order[..at].iter().rev().take_while(is_same).count();
                runs.push((at - before..at + self.order[at..].iter().take_while(is_same).count(), row));
            }
        }
        runs.retain(|(run, _)| self.without_blank_nodes(run.clone()) > 0);
        runs
    }

    pub fn without_blank_nodes(&self, positions: Range<usize>) -> usize {
        self.is_blank[positions].iter().filter(|is_blank| !**is_blank).count()
    }

    /// Whether a page that starts at `offset` has this run as it was seen, and ends with the row after it.
    pub fn agrees(&self, page: &Rows, offset: usize, run: Range<usize>, terms: &Dictionary) -> bool {
        let seen = self.order[offset..self.len().min(run.end + 1)].iter().copied().map(Some);
        let plain = run.clone().filter(|at| !terms.any_has_blank(page.row(at - offset)));
        page.iter().map(|row| self.number_of(row, terms)).eq(seen)
            && plain.count() == self.without_blank_nodes(run)
    }

    /// How often the row at a position came: by itself, and with the rows that `=` takes for it.
    pub fn copies(&self, position: usize) -> [u64; 2] {
        let identity_at = |at: usize| self.distinct.rows().row(self.order[at]);
        let (row, mut copies) = (identity_at(position), [0, 0]);
        for other in (0..self.len()).filter(|at| !self.is_blank[*at]).map(identity_at) {
            copies[0] += u64::from(other == row);
            copies[1] += u64::from(other[2..] == row[2..]);
        }
        copies
    }
}
