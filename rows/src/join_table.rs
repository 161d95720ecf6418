use super::rows::mix_ids;
use super::{Rows, TermId, UNBOUND};
use crate::Var;
use crate::id_table::{GROUP, IdTable};
use std::hint::black_box;
use std::rc::Rc;

/// Positions in a group count from 1.
const END: u32 = 0;
/// A smaller table stays in the processor's cache.
const FEWEST_WARMED: usize = 1 << 14;

/// One side of a hash join, in which any row may leave any join variable unbound.
///
/// Rows are grouped by which join variables they bind. A probe meets each group on the variables that both
/// bind, through an index that is built when it is first needed.
pub struct JoinTable {
    vars: Rc<[Var]>,
    rows: Rows,
    grouped: usize,
    groups: Vec<Group>,
}

struct Group {
    mask: u64,
    members: Vec<u32>,
    indexes: Vec<Index>,
}

/// Chains of members with equal values, by position in the group.
struct Index {
    mask: u64,
    columns: Vec<usize>,
    heads: IdTable,
    next: Vec<u32>,
    /// The highest id in the first column. Ids rise, so a term that has only just arrived needs no look-up.
    newest: TermId,
}

#[inline(always)]
fn mask_of(vars: &[Var], row: &[TermId]) -> u64 {
    vars.iter()
        .take(64)
        .enumerate()
        .fold(0, |mask, (bit, var)| mask | u64::from(row[var.0] != UNBOUND) << bit)
}

impl JoinTable {
    pub fn new(vars: &Rc<[Var]>, width: usize) -> Self {
        Self { vars: Rc::clone(vars), rows: Rows::new(width), grouped: 0, groups: Vec::new() }
    }

    pub fn rows(&self) -> &Rows {
        &self.rows
    }

    pub fn append(&mut self, rows: &Rows) {
        self.rows.append(rows);
    }

    pub fn clear(&mut self) {
        *self = Self::new(&self.vars, self.rows.width());
    }

    /// Replaces `found` with the numbers of at most `most` rows that agree with `probe` on the join variables.
    #[inline(never)]
    pub fn candidates(&mut self, probe: &[TermId], most: usize, found: &mut Vec<u32>) {
        self.group_new_rows();
        found.clear();
        let mask = mask_of(&self.vars, probe);
        for Group { mask: own, members, indexes } in &mut self.groups {
            let common = mask & *own;
            if common == 0 {
                found.extend(members.iter().take(most - found.len()));
                continue;
            }
            let at = indexes.iter().position(|index| index.mask == common).unwrap_or_else(|| {
                let columns = self
                    .vars
                    .iter()
                    .take(64)
                    .enumerate()
                    .filter(|(bit, _)| common >> bit & 1 == 1)
                    .map(|(_, var)| var.0)
                    .collect();
                indexes.push(Index {
                    mask: common,
                    columns,
                    heads: IdTable::default(),
                    next: Vec::new(),
                    newest: UNBOUND,
                });
                indexes.len() - 1
            });
            let index = &mut indexes[at];
            let member = |position: u32| self.rows.row(members[position as usize - 1] as usize);
            index.catch_up(members.len(), member);
            if probe[index.columns[0]] > index.newest {
                continue;
            }
            let mut position = index.find(probe, member).map_or(END, |place| index.heads.at(place));
            while position != END && found.len() < most {
                found.push(members[position as usize - 1]);
                position = index.next[position as usize - 1];
            }
        }
    }

    /// Reads what `candidates` will read for the next few of these probes, so that the waits for memory overlap.
    #[inline(never)]
    pub fn warm(&self, probes: &Rows, first: usize) {
        let Some(Group { members, indexes, .. }) = self.groups.first() else { return };
        let Some(index) = indexes.first().filter(|index| index.next.len() >= FEWEST_WARMED) else { return };
        let mut found = [END; GROUP];
        let mut count = 0;
        for number in first..probes.len().min(first + GROUP) {
            let probe = probes.row(number);
            found[count] = hash(&index.columns, probe);
            count += usize::from(probe[index.columns[0]] <= index.newest);
        }
        let found = &mut found[..count];
        index.heads.warm(found);
        let mut sum = 0;
        for position in &mut *found {
            let at = position.saturating_sub(1) as usize;
            sum ^= index.next[at];
            *position = members[at];
        }
        for number in &*found {
            sum ^= self.rows.row(*number as usize)[index.columns[0]];
        }
        black_box(sum);
    }

    fn group_new_rows(&mut self) {
        for number in self.grouped..self.rows.len() {
            let mask = mask_of(&self.vars, self.rows.row(number));
            match self.groups.iter_mut().find(|group| group.mask == mask) {
                Some(group) => group.members.push(number as u32),
                None => self.groups.push(Group { mask, members: vec![number as u32], indexes: Vec::new() }),
            }
        }
        self.grouped = self.rows.len();
    }

    pub fn bytes(&self) -> usize {
        let index_bytes = |index: &Index| index.heads.bytes() + 4 * index.next.capacity();
        let group_bytes = |group: &Group| {
            4 * group.members.capacity() + group.indexes.iter().map(index_bytes).sum::<usize>()
        };
        self.rows.bytes() + self.groups.iter().map(group_bytes).sum::<usize>()
    }
}

impl Index {
    /// The place of the chain of members that agree with the row, or else the free place where it belongs.
    #[inline(always)]
    fn find<'a>(&self, row: &[TermId], member: impl Fn(u32) -> &'a [TermId]) -> Result<usize, usize> {
        let columns = &self.columns;
        // No two ids have the same hash.
        self.heads.find(hash(columns, row), |head| columns.len() == 1 || same(columns, member(head), row))
    }

    #[inline(always)]
    fn catch_up<'a>(&mut self, members: usize, member: impl Fn(u32) -> &'a [TermId] + Copy) {
        while self.next.len() < members {
            let positions = self.next.len() as u32 + 1..members.min(self.next.len() + GROUP) as u32 + 1;
            let mut hashes = [0; GROUP];
            for (own, position) in hashes.iter_mut().zip(positions.clone()) {
                *own = hash(&self.columns, member(position));
            }
            self.heads.warm(&mut hashes[..positions.len()]);
            for position in positions {
                let row = member(position);
                let earlier = match self.find(row, member) {
                    Ok(place) => self.heads.replace(place, position),
                    Err(free) => {
                        self.heads.insert(free, hash(&self.columns, row), position);
                        END
                    }
                };
                self.next.push(earlier);
                self.newest = self.newest.max(row[self.columns[0]]);
            }
        }
    }
}

#[inline(always)]
fn hash(columns: &[usize], row: &[TermId]) -> u32 {
    mix_ids(columns.iter().map(|column| row[*column]))
}

#[inline(always)]
fn same(columns: &[usize], a: &[TermId], b: &[TermId]) -> bool {
    columns.iter().all(|column| a[*column] == b[*column])
}
