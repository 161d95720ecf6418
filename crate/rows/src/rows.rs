use crate::lease::Lease;
use crate::term_id::{TermId, UNBOUND};
use hashbrown::HashTable;
use std::ops::Range;

/// A variable of one query, and its column in every row.
///
/// A variable that a subquery does not project is a different `Var` from its namesake outside, so
/// nothing after the parser has to think about scopes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub usize);

/// Rows of equal width in one allocation. Between operators, a row has a column for every variable.
#[derive(Clone, Debug, Default)]
pub struct Rows {
    width: usize,
    count: usize,
    cells: Vec<TermId>,
    /// Keeps their terms from being freed. Whatever takes cells from other `Rows` takes it along, but `push` cannot.
    pub lease: Lease,
}

impl Rows {
    pub fn new(width: usize) -> Self {
        Self { width, ..Self::default() }
    }

    pub fn single(row: &[TermId]) -> Self {
        Self { width: row.len(), count: 1, cells: row.to_vec(), ..Self::default() }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    #[inline(always)]
    pub fn row(&self, index: usize) -> &[TermId] {
        &self.cells[index * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, index: usize) -> &mut [TermId] {
        &mut self.cells[index * self.width..][..self.width]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[TermId]> {
        (0..self.count).map(|index| self.row(index))
    }

    pub fn cells(&self) -> &[TermId] {
        &self.cells
    }

    pub fn cells_mut(&mut self) -> &mut [TermId] {
        &mut self.cells
    }

    /// Adds a copy of the row, and gives it back for changing.
    #[inline(always)]
    pub fn push(&mut self, row: &[TermId]) -> &mut [TermId] {
        debug_assert_eq!(row.len(), self.width);
        // In WebAssembly a call to copy memory costs more than these few cells do.
        for id in row {
            self.cells.push(*id);
        }
        self.count += 1;
        self.row_mut(self.count - 1)
    }

    #[inline(always)]
    pub fn push_from(&mut self, other: &Self, index: usize) {
        self.lease.cover(&other.lease);
        self.push(other.row(index));
    }

    /// Adds the union of `row` with each of the `picks` of `others`. Drops from `picks` those that disagree with it.
    pub fn push_unions(&mut self, row: &[TermId], others: &Self, picks: &mut Vec<u32>) {
        let (width, first, mut kept) = (self.width, self.count, 0);
        self.cells.resize((first + picks.len()) * width, UNBOUND);
        self.lease.cover(&others.lease);
        let row = &row[..width];
        for index in 0..picks.len() {
            let other = &others.row(picks[index] as usize)[..width];
            let (union, mut clash) = (&mut self.cells[(first + kept) * width..][..width], false);
            for column in 0..width {
                let (a, b) = (row[column], other[column]);
                clash |= (a != UNBOUND) & (b != UNBOUND) & (a != b);
                union[column] = a | b;
            }
            picks[kept] = picks[index];
            kept += usize::from(!clash);
        }
        picks.truncate(kept);
        self.count += kept;
        self.cells.truncate(self.count * width);
    }

    /// Adds a copy of `seed` for each of these rows of `narrow`, with the row's cells in the given columns. A row that
    /// disagrees with the seed is left out.
    #[inline(never)]
    pub fn push_widened(&mut self, seed: &[TermId], columns: &[Var], narrow: &Self, numbers: Range<usize>) {
        let (width, seed) = (self.width, &seed[..self.width]);
        self.cells.resize((self.count + numbers.len()) * width, UNBOUND);
        self.lease.cover(&narrow.lease);
        for number in numbers {
            let (wide, mut clash) = (&mut self.cells[self.count * width..][..width], false);
            // An assignment would become a call to copy memory.
            wide.iter_mut().zip(seed).for_each(|(cell, id)| *cell |= id);
            for (var, id) in columns.iter().zip(narrow.row(number)) {
                clash |= (wide[var.0] != UNBOUND) & (*id != UNBOUND) & (wide[var.0] != *id);
                wide[var.0] |= id;
            }
            if clash { wide.fill(UNBOUND) } else { self.count += 1 }
        }
        self.cells.truncate(self.count * width);
    }

    pub fn pop(&mut self) {
        self.truncate(self.count - 1);
    }

    pub fn truncate(&mut self, count: usize) {
        self.count = self.count.min(count);
        self.cells.truncate(self.count * self.width);
    }

    pub fn append(&mut self, other: &Self) {
        self.cells.extend_from_slice(&other.cells);
        self.count += other.count;
        self.lease.cover(&other.lease);
    }

    pub fn slice(&self, range: Range<usize>) -> Self {
        Self {
            width: self.width,
            count: range.len(),
            cells: self.cells[range.start * self.width..range.end * self.width].to_vec(),
            lease: self.lease.clone(),
        }
    }

    /// Keeps the rows that `keep` accepts. It may change them.
    pub fn retain(&mut self, mut keep: impl FnMut(&mut [TermId]) -> bool) {
        let mut kept = 0;
        for index in 0..self.count {
            if keep(self.row_mut(index)) {
                if kept < index {
                    self.cells.copy_within(index * self.width..(index + 1) * self.width, kept * self.width);
                }
                kept += 1;
            }
        }
        self.truncate(kept);
    }

    /// Moves the rows out, leaving none.
    pub fn take(&mut self) -> Self {
        let cells = Vec::with_capacity(self.cells.len());
        std::mem::replace(self, Self { cells, ..Self::new(self.width) })
    }

    pub fn bytes(&self) -> usize {
        self.cells.capacity() * size_of::<TermId>()
    }
}

#[inline(always)]
pub(super) fn mix_ids(ids: impl IntoIterator<Item = TermId>) -> u32 {
    ids.into_iter().fold(0, |hash, id| (hash.rotate_left(5) ^ id).wrapping_mul(0x9e37_79b1))
}

#[inline(always)]
fn hash_ids(ids: impl IntoIterator<Item = TermId>) -> u64 {
    let hash = mix_ids(ids);
    // hashbrown takes its control bits from the top of the word, whatever its size.
    u64::from(hash ^ hash >> 15) * 0x1_0000_0001
}

/// Distinct rows, numbered in the order in which they came.
#[derive(Clone, Debug, Default)]
pub struct RowSet {
    rows: Rows,
    table: HashTable<u32>,
}

impl RowSet {
    pub fn new(width: usize) -> Self {
        Self { rows: Rows::new(width), table: HashTable::new() }
    }

    pub fn find(&self, row: &[TermId]) -> Option<usize> {
        self.table
            .find(hash_ids(row.iter().copied()), |index| self.rows.row(*index as usize) == row)
            .map(|index| *index as usize)
    }

    /// The row's number, and whether it is new.
    pub fn insert(&mut self, row: &[TermId]) -> (usize, bool) {
        if let Some(index) = self.find(row) {
            return (index, false);
        }
        let index = self.rows.len();
        self.rows.push(row);
        let rehash = |index: &u32| hash_ids(self.rows.row(*index as usize).iter().copied());
        self.table.insert_unique(hash_ids(row.iter().copied()), index as u32, rehash);
        (index, true)
    }

    /// Inserts the given columns of a wider row.
    pub fn insert_columns(
        &mut self,
        row: &[TermId],
        vars: &[Var],
        scratch: &mut Vec<TermId>,
    ) -> (usize, bool) {
        scratch.clear();
        scratch.extend(vars.iter().map(|var| row[var.0]));
        self.insert(scratch)
    }

    pub fn rows(&self) -> &Rows {
        &self.rows
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn bytes(&self) -> usize {
        self.rows.bytes() + self.table.allocation_size()
    }
}

#[cfg(test)]
mod tests {
    use super::{RowSet, Rows, Var};
    use crate::term_id::TermId;

    fn rows_of<const WIDTH: usize>(cells: &[[TermId; WIDTH]]) -> Rows {
        Rows { width: WIDTH, count: cells.len(), cells: cells.concat(), ..Rows::default() }
    }

    #[test]
    fn widening_drops_the_rows_that_disagree_with_the_seed() {
        let (narrow, mut wide) = (rows_of(&[[1, 1], [5, 2], [6, 3], [0, 4], [5, 0]]), Rows::new(3));
        wide.push_widened(&[0, 9, 5], &[Var(2), Var(0)], &narrow, 1..5);
        assert_eq!(wide.iter().collect::<Vec<_>>(), [[2, 9, 5], [4, 9, 5], [0, 9, 5]]);
    }

    #[test]
    fn unions_are_made_only_of_rows_that_agree() {
        let (others, mut unions, mut picks) =
            (rows_of(&[[1, 2], [3, 4], [0, 5]]), Rows::new(2), vec![0, 1, 2]);
        unions.push_unions(&[1, 0], &others, &mut picks);
        assert_eq!((unions.cells(), picks), (&[1, 2, 1, 5][..], vec![0, 2]));
    }

    #[test]
    fn a_set_holds_the_row_with_no_columns_once() {
        let mut set = RowSet::new(0);
        assert_eq!([set.insert(&[]), set.insert(&[])], [(0, true), (0, false)]);
    }
}
