//! The crate is built for size, so the few functions that run for every row are inlined by hand.

use super::{TermId, UNBOUND};
use crate::syntax::{Var, VarSet};
use hashbrown::HashTable;

/// Rows of equal width in one allocation. Between operators, a row has a column for every variable.
#[derive(Clone, Debug, Default)]
pub struct Rows {
    width: usize,
    count: usize,
    cells: Vec<TermId>,
}

impl Rows {
    pub fn new(width: usize) -> Self {
        Self { width, count: 0, cells: Vec::new() }
    }

    pub fn single(row: &[TermId]) -> Self {
        Self { width: row.len(), count: 1, cells: row.to_vec() }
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

    /// Adds the union of `row` with each of the `picks` of `others`. Drops from `picks` those that disagree with it.
    pub fn push_unions(&mut self, row: &[TermId], others: &Self, picks: &mut Vec<u32>) {
        let (width, first, mut kept) = (self.width, self.count, 0);
        self.cells.resize((first + picks.len()) * width, UNBOUND);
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
    }

    pub fn slice(&self, range: std::ops::Range<usize>) -> Self {
        Self {
            width: self.width,
            count: range.len(),
            cells: self.cells[range.start * self.width..range.end * self.width].to_vec(),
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
        std::mem::replace(self, Self { width: self.width, count: 0, cells })
    }

    pub fn bytes(&self) -> usize {
        self.cells.capacity() * size_of::<TermId>()
    }
}

#[inline(always)]
pub(super) fn hash_ids(ids: impl IntoIterator<Item = TermId>) -> u64 {
    let hash = ids.into_iter().fold(0u32, |hash, id| (hash.rotate_left(5) ^ id).wrapping_mul(0x9e37_79b1));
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

    pub fn bytes(&self) -> usize {
        self.rows.bytes() + self.table.allocation_size()
    }
}

/// Distinct, fully bound values of some variables.
///
/// An operator that is given keys must produce, as often as they occur, all its rows that are compatible
/// with one of them. It may produce others too, and nobody will use those.
#[derive(Clone, Debug)]
pub struct Keys {
    pub vars: Vec<Var>,
    pub values: RowSet,
}

impl Keys {
    /// From rows with a column for each of `vars`. Variables that some row leaves unbound restrict nothing.
    pub fn new<'a>(
        vars: &[Var],
        rows: impl Iterator<Item = &'a [TermId]> + Clone,
        wanted: impl Fn(Var) -> bool,
    ) -> Option<Self> {
        let usable =
            |column: &Var| wanted(vars[column.0]) && rows.clone().all(|row| row[column.0] != UNBOUND);
        let columns: Vec<Var> = (0..vars.len()).map(Var).filter(usable).collect();
        let (mut values, mut scratch) = (RowSet::new(columns.len()), Vec::new());
        rows.for_each(|row| _ = values.insert_columns(row, &columns, &mut scratch));
        (!columns.is_empty())
            .then(|| Self { vars: columns.iter().map(|column| vars[column.0]).collect(), values })
    }

    pub fn of_one(var: Var, ids: impl IntoIterator<Item = TermId>) -> Self {
        let mut values = RowSet::new(1);
        ids.into_iter().for_each(|id| _ = values.insert(&[id]));
        Self { vars: vec![var], values }
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn row(&self, index: usize) -> &[TermId] {
        self.values.rows().row(index)
    }

    pub fn iter(&self) -> impl Iterator<Item = &[TermId]> + Clone {
        (0..self.len()).map(|index| self.row(index))
    }

    pub fn var_set(&self) -> VarSet {
        self.vars.iter().copied().collect()
    }

    /// The same keys on fewer variables; `None` if no variable is left.
    pub fn narrowed(&self, vars: &VarSet) -> Option<Self> {
        Self::new(&self.vars, self.iter(), |var| vars.contains(var))
    }

    /// The distinct values of one variable.
    pub fn values_of(&self, var: Var) -> Option<Vec<TermId>> {
        Some(self.narrowed(&[var].into_iter().collect())?.values.rows().cells().to_vec())
    }
}
