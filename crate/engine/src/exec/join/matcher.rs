//! Pairs the left and right rows of a partition, whichever come first.

use crate::exec::compute::{Conditions, keep_beside};
use crate::exec::scope::Scope;
use crate::solutions::{Output, Unmatched};
use std::ops::Range;
use std::rc::Rc;
use tributary_base::{Held, Result};
use tributary_plan::planner::{Join, JoinKind};
use tributary_rows::{JoinTable, PREFETCHED, Rows, UNBOUND, Var};

const TILE: usize = 64;
const CROWDED_ROWS: usize = 32;

/// Which side new rows are from.
#[derive(Clone, Copy)]
enum Side {
    /// They are the waiting rows from `first` on.
    Left {
        first: usize,
    },
    Right,
}

pub struct Partition {
    pub destination: usize,
    /// The ordinals of its keys in the destination, until it is started.
    pub keys: Range<usize>,
    /// The left rows that more right rows may yet come for.
    pub waiting: JoinTable,
    pub matched: Vec<bool>,
    /// The same by key, for a local right side to read.
    pub unmatched: Option<Rc<Unmatched>>,
    pub right: JoinTable,
    /// Whether later left rows may be given to it.
    pub reusable: bool,
    pub has_right_rows: bool,
    pub done: bool,
    held: Held,
}

impl Partition {
    pub fn new(destination: usize, waiting: JoinTable, right: JoinTable, held: Held) -> Self {
        Self {
            destination,
            keys: 0..0,
            waiting,
            matched: Vec::new(),
            unmatched: None,
            right,
            reusable: true,
            has_right_rows: false,
            done: false,
            held,
        }
    }

    pub fn account(&self) -> Result<()> {
        self.held.set(self.waiting.bytes() + self.right.bytes())
    }
}

pub struct Matcher {
    id: usize,
    kind: JoinKind,
    shared: Rc<[Var]>,
    scope: Scope,
    conditions: Conditions,
    /// Merged rows that have yet to pass the conditions, and the waiting row that each came from.
    pairs: Rows,
    origins: Vec<u32>,
    /// Candidates tried since the clock was last read.
    effort: usize,
    batch_rows: usize,
}

impl Matcher {
    pub fn new(join: &Join, shared: &Rc<[Var]>, scope: &Scope) -> Self {
        Self {
            id: join.id,
            kind: join.kind,
            shared: Rc::clone(shared),
            conditions: Conditions::new(&join.conditions, scope),
            pairs: scope.rows(),
            scope: scope.clone(),
            origins: Vec::new(),
            effort: 0,
            batch_rows: scope.batch_rows(),
        }
    }

    pub async fn add_left(&mut self, partition: &mut Partition, rows: Rows, out: &Output) -> Result<()> {
        let first = partition.matched.len();
        partition.waiting.append(&rows);
        partition.matched.resize(first + rows.len(), false);
        if !partition.right.rows().is_empty() {
            self.pair(partition, &rows, Side::Left { first }, out).await?;
        }
        if partition.done {
            self.finish(partition, out).await;
        }
        Ok(())
    }

    /// `keep_rows` says whether more left rows may come.
    pub async fn add_right(
        &mut self,
        partition: &mut Partition,
        rows: Rows,
        keep_rows: bool,
        out: &Output,
    ) -> Result<()> {
        partition.has_right_rows = true;
        self.pair(partition, &rows, Side::Right, out).await?;
        if keep_rows && partition.reusable {
            partition.right.append(&rows);
        }
        partition.account()
    }

    /// Pairs new rows with those of the other side.
    async fn pair(&mut self, partition: &mut Partition, rows: &Rows, side: Side, out: &Output) -> Result<()> {
        let only_tests = matches!(self.kind, JoinKind::Exists | JoinKind::NotExists)
            && self.conditions.is_empty()
            && self.shared.len() <= 64;
        let (mut candidates, mut crowded) = (Vec::new(), Vec::new());
        for index in 0..rows.len() {
            let (others, most) = match side {
                Side::Left { .. } => (&mut partition.right, if only_tests { 1 } else { usize::MAX }),
                Side::Right => (&mut partition.waiting, usize::MAX),
            };
            if index.is_multiple_of(PREFETCHED) {
                others.prefetch(rows, index);
            }
            let row = rows.row(index);
            others.candidates(row, most, &mut candidates);
            if candidates.len() > TILE {
                crowded.push((index, std::mem::take(&mut candidates)));
            } else if !candidates.is_empty() && self.pair_all(partition, (index, row), side, &mut candidates)
            {
                self.flush(partition, rows, out).await?;
            }
            if crowded.len() == CROWDED_ROWS || (index + 1 == rows.len() && !crowded.is_empty()) {
                self.pair_in_tiles(partition, rows, side, std::mem::take(&mut crowded), out).await?;
            }
        }
        self.flush(partition, rows, out).await
    }

    /// Rows with very many partners take turns, a few partners at a time. A batch then repeats the same few
    /// terms, and costs far less to hand over than one with thousands.
    async fn pair_in_tiles(
        &mut self,
        partition: &mut Partition,
        rows: &Rows,
        side: Side,
        crowded: Vec<(usize, Vec<u32>)>,
        out: &Output,
    ) -> Result<()> {
        let most = crowded.iter().map(|(_, candidates)| candidates.len()).max().unwrap_or(0);
        let mut tile = Vec::new();
        for start in (0..most).step_by(TILE) {
            for (index, candidates) in crowded.iter().filter(|(_, candidates)| start < candidates.len()) {
                candidates[start..candidates.len().min(start + TILE)].clone_into(&mut tile);
                if self.pair_all(partition, (*index, rows.row(*index)), side, &mut tile) {
                    self.flush(partition, rows, out).await?;
                }
            }
        }
        Ok(())
    }

    /// True when it is time to flush.
    fn pair_all(
        &mut self,
        partition: &Partition,
        (index, row): (usize, &[u32]),
        side: Side,
        candidates: &mut Vec<u32>,
    ) -> bool {
        self.effort += candidates.len();
        let (others, origin) = match side {
            Side::Left { first } => (partition.right.rows(), Some(first + index)),
            Side::Right => (partition.waiting.rows(), None),
        };
        if !self.kind.extends_rows() {
            candidates.retain(|other| {
                let other = *other as usize;
                !partition.matched[origin.unwrap_or(other)] && !self.is_disjoint(row, others.row(other))
            });
        }
        self.pairs.push_unions(row, others, candidates);
        if let Some(origin) = origin {
            candidates.fill(origin as u32);
        }
        self.origins.extend_from_slice(candidates);
        self.origins.len() >= self.batch_rows || self.effort >= 1 << 18
    }

    /// The partition's right side has ended, so its waiting rows have met all that they will.
    pub async fn finish(&mut self, partition: &mut Partition, out: &Output) {
        partition.done = true;
        if self.kind.keeps_unmatched_rows() {
            let (mut alone, full) = (self.scope.rows(), self.batch_rows);
            for index in (0..partition.matched.len()).filter(|index| !partition.matched[*index]) {
                alone.push_from(partition.waiting.rows(), index);
                if alone.len() >= full {
                    out.emit(alone.take()).await;
                }
            }
            out.emit(alone).await;
        }
        partition.waiting.clear();
        (partition.matched, partition.unmatched) = (Vec::new(), None);
    }

    /// MINUS removes a row only for one that it has a variable in common with.
    fn is_disjoint(&self, a: &[u32], b: &[u32]) -> bool {
        self.kind == JoinKind::Minus
            && self.shared.iter().all(|var| a[var.0] == UNBOUND || b[var.0] == UNBOUND)
    }

    /// `rows` are the new ones that the pairs were made with.
    async fn flush(&mut self, partition: &mut Partition, rows: &Rows, out: &Output) -> Result<()> {
        let mut pairs = self.pairs.take();
        pairs.lease.cover(&rows.lease);
        self.scope.context.observed.borrow_mut().tried[self.id] += self.effort as u64;
        self.conditions
            .apply(&mut pairs, &self.scope, &mut |passed| keep_beside(&mut self.origins, passed))
            .await?;
        let mut found = self.scope.rows();
        if self.kind != JoinKind::Inner {
            for origin in self.origins.iter().map(|origin| *origin as usize) {
                if std::mem::replace(&mut partition.matched[origin], true) {
                    continue;
                }
                partition.unmatched.iter().for_each(|unmatched| unmatched.remove(origin));
                if self.kind == JoinKind::Exists {
                    found.push_from(partition.waiting.rows(), origin);
                }
            }
        }
        self.origins.clear();
        out.emit(if self.kind.extends_rows() { pairs } else { found }).await;
        if std::mem::take(&mut self.effort) >= self.batch_rows {
            self.scope.session().yield_if_due().await?;
        }
        Ok(())
    }
}
