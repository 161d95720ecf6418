use crate::dictionary::Dictionary;
use crate::id_table::{IdTable, PREFETCHED};
use crate::rows::{Rows, Var, mix_ids};
use crate::term_id::{TermId, UNBOUND};
use std::hint::black_box;
use std::rc::Rc;

/// Positions in a group count from 1.
const END: u32 = 0;
/// A smaller table stays in the processor's cache.
const FEWEST_WARMED: u32 = 1 << 14;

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
    members: Members,
    indexes: Vec<Index>,
}

/// The numbers of a group's rows. Most tables have one group, which then needs no list.
#[derive(Default)]
struct Members {
    /// It has all the table's rows before this one.
    leading: u32,
    later: Vec<u32>,
}

impl Members {
    #[inline(always)]
    fn len(&self) -> u32 {
        self.leading + self.later.len() as u32
    }

    #[inline(always)]
    fn at(&self, position: u32) -> u32 {
        (position - 1).checked_sub(self.leading).map_or(position - 1, |later| self.later[later as usize])
    }

    #[inline(always)]
    fn push(&mut self, number: u32) {
        if number == self.leading { self.leading += 1 } else { self.later.push(number) }
    }
}

/// Chains of members with equal values, by position in the group.
struct Index {
    mask: u64,
    columns: Vec<usize>,
    heads: IdTable,
    /// It ends at the last member that has a successor, so a key that is unique needs none.
    next: Vec<u32>,
    indexed: u32,
    /// The highest id in the first column. Ids mostly rise, so a term that has only just arrived needs no look-up.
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

    /// Keeps the terms of its rows for ever, so that their lease holds back no others.
    pub fn keep_terms(&mut self, terms: &mut Dictionary) {
        terms.keep_rows(&mut self.rows);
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
                found.extend(
                    (1..=members.len()).take(most - found.len()).map(|position| members.at(position)),
                );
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
                    indexed: 0,
                    newest: UNBOUND,
                });
                indexes.len() - 1
            });
            let index = &mut indexes[at];
            let member = |position: u32| self.rows.row(members.at(position) as usize);
            if index.indexed < members.len() {
                index.catch_up(members.len(), member);
            }
            if probe[index.columns[0]] > index.newest {
                continue;
            }
            let hash = hash(&index.columns, probe);
            let place = index.find_from(index.heads.home(hash), hash, probe, member);
            let mut position = place.map_or(END, |place| index.heads.at(place));
            while position != END && found.len() < most {
                found.push(members.at(position));
                position = index.after(position);
            }
        }
    }

    /// Reads what `candidates` will read for the next few of these probes, so that the waits for memory overlap.
    #[inline(never)]
    pub fn prefetch(&self, probes: &Rows, first: usize) {
        let Some(Group { members, indexes, .. }) = self.groups.first() else { return };
        let Some(index) = indexes.first().filter(|index| index.indexed >= FEWEST_WARMED) else { return };
        let (mut hashes, mut places, mut count) = ([0; PREFETCHED], [0; PREFETCHED], 0);
        for number in first..probes.len().min(first + PREFETCHED) {
            let probe = probes.row(number);
            hashes[count] = hash(&index.columns, probe);
            count += usize::from(probe[index.columns[0]] <= index.newest);
        }
        index.heads.prefetch_slots(&hashes[..count], &mut places);
        black_box(places[..count].iter().fold(0, |sum, place| {
            let position = index.heads.at(*place).max(1);
            sum ^ index.after(position) ^ self.rows.row(members.at(position) as usize)[index.columns[0]]
        }));
    }

    #[inline(always)]
    fn group_new_rows(&mut self) {
        for number in self.grouped..self.rows.len() {
            let mask = mask_of(&self.vars, self.rows.row(number));
            let at = self.groups.iter().position(|group| group.mask == mask).unwrap_or_else(|| {
                self.groups.push(Group { mask, members: Members::default(), indexes: Vec::new() });
                self.groups.len() - 1
            });
            self.groups[at].members.push(number as u32);
        }
        self.grouped = self.rows.len();
    }

    pub fn bytes(&self) -> usize {
        let index_bytes = |index: &Index| index.heads.bytes() + 4 * index.next.capacity();
        let group_bytes = |group: &Group| {
            4 * group.members.later.capacity() + group.indexes.iter().map(index_bytes).sum::<usize>()
        };
        self.rows.bytes() + self.groups.iter().map(group_bytes).sum::<usize>()
    }
}

impl Index {
    /// The place of the chain of members that agree with the row, or else the free place where it belongs.
    #[inline(always)]
    fn find_from<'a>(
        &self,
        start: usize,
        hash: u32,
        row: &[TermId],
        member: impl Fn(u32) -> &'a [TermId],
    ) -> Result<usize, usize> {
        let columns = &self.columns;
        // No two ids have the same hash.
        self.heads.find_from(start, hash, |head| columns.len() == 1 || same(columns, member(head), row))
    }

    #[inline(always)]
    fn after(&self, position: u32) -> u32 {
        self.next.get(position as usize - 1).copied().unwrap_or(END)
    }

    #[inline(never)]
    fn catch_up<'a>(&mut self, members: u32, member: impl Fn(u32) -> &'a [TermId] + Copy) {
        let (mut hashes, mut places) = ([0; PREFETCHED], [0; PREFETCHED]);
        while self.indexed < members {
            let positions = self.indexed + 1..members.min(self.indexed + PREFETCHED as u32) + 1;
            for (own, position) in hashes.iter_mut().zip(positions.clone()) {
                *own = hash(&self.columns, member(position));
            }
            self.heads.reserve(positions.len());
            self.heads.prefetch_slots(&hashes[..positions.len()], &mut places);
            for ((position, hash), start) in positions.zip(&hashes).zip(&places) {
                let row = member(position);
                match self.find_from(*start, *hash, row, member) {
                    Ok(place) => {
                        self.next.resize(position as usize - 1, END);
                        self.next.push(self.heads.replace(place, position));
                    }
                    Err(free) => self.heads.insert(free, *hash, position),
                }
                self.newest = self.newest.max(row[self.columns[0]]);
                self.indexed = position;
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

#[cfg(test)]
mod tests {
    use super::JoinTable;
    use crate::rows::{Rows, Var};
    use crate::term_id::UNBOUND;
    use std::rc::Rc;

    #[test]
    fn the_candidates_are_the_rows_that_agree_wherever_both_are_bound() {
        let vars: Rc<[Var]> = Rc::new([Var(0), Var(1)]);
        let (mut table, mut found) = (JoinTable::new(&vars, 2), Vec::new());
        // At first the keys are unique and bound; later they repeat, and some are unbound.
        let row = |n: u32| if n < 300 { [n + 1, n % 5 + 1] } else { [n * 7 % 311, n % 6] };
        for first in (0..900).step_by(100) {
            (first..first + 100).for_each(|n| table.append(&Rows::single(&row(n))));
            for probe in (0..900).step_by(7).map(row).chain([[UNBOUND; 2], [999, 1]]) {
                let agrees = |n: &u32| row(*n).iter().zip(probe).all(|(a, b)| *a == b || a * b == UNBOUND);
                table.candidates(&probe, usize::MAX, &mut found);
                found.sort_unstable();
                assert_eq!(found, (0..first + 100).filter(agrees).collect::<Vec<_>>(), "{probe:?}");
            }
        }
    }
}
