use super::rows::hash_ids;
use super::{Rows, TermId, UNBOUND};
use crate::syntax::Var;
use hashbrown::HashTable;
use std::rc::Rc;

const END: u32 = u32::MAX;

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
    heads: HashTable<u32>,
    next: Vec<u32>,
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
                indexes.push(Index { mask: common, columns, heads: HashTable::new(), next: Vec::new() });
                indexes.len() - 1
            });
            let index = &mut indexes[at];
            let member = |position: u32| self.rows.row(members[position as usize] as usize);
            index.catch_up(members.len(), member);
            let mut position = index
                .heads
                .find(hash(&index.columns, probe), |head| same(&index.columns, member(*head), probe))
                .map_or(END, |head| *head);
            while position != END && found.len() < most {
                found.push(members[position as usize]);
                position = index.next[position as usize];
            }
        }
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
        let index_bytes = |index: &Index| index.heads.allocation_size() + 4 * index.next.capacity();
        let group_bytes = |group: &Group| {
            4 * group.members.capacity() + group.indexes.iter().map(index_bytes).sum::<usize>()
        };
        self.rows.bytes() + self.groups.iter().map(group_bytes).sum::<usize>()
    }
}

impl Index {
    fn catch_up<'a>(&mut self, members: usize, member: impl Fn(u32) -> &'a [TermId]) {
        let columns = &self.columns;
        for position in self.next.len() as u32..members as u32 {
            let row = member(position);
            let entry = self.heads.entry(
                hash(columns, row),
                |head| same(columns, member(*head), row),
                |head| hash(columns, member(*head)),
            );
            self.next.push(match entry {
                hashbrown::hash_table::Entry::Occupied(mut head) => {
                    std::mem::replace(head.get_mut(), position)
                }
                hashbrown::hash_table::Entry::Vacant(place) => {
                    place.insert(position);
                    END
                }
            });
        }
    }
}

#[inline(always)]
fn hash(columns: &[usize], row: &[TermId]) -> u64 {
    hash_ids(columns.iter().map(|column| row[*column]))
}

#[inline(always)]
fn same(columns: &[usize], a: &[TermId], b: &[TermId]) -> bool {
    columns.iter().all(|column| a[*column] == b[*column])
}
