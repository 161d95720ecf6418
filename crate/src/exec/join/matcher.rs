//! Pairs the left and right rows of a part, whichever come first.

use crate::error::Result;
use crate::exec::compute::{Computation, keep};
use crate::exec::{Output, Scope};
use crate::plan::{Join, JoinKind};
use crate::solutions::{Held, JoinTable, Rows, UNBOUND, merge_into};
use crate::syntax::Var;
use std::ops::Range;
use std::rc::Rc;

pub struct Part {
    pub lane: usize,
    /// The ordinals of its keys in the lane, until it is started.
    pub keys: Range<usize>,
    /// The left rows that more right rows may yet come for.
    pub waiting: JoinTable,
    pub matched: Vec<bool>,
    pub right: JoinTable,
    /// Whether later left rows may be given to it.
    pub reusable: bool,
    done: bool,
    held: Held,
}

impl Part {
    pub fn new(lane: usize, waiting: JoinTable, right: JoinTable, held: Held) -> Self {
        Self { lane, keys: 0..0, waiting, matched: Vec::new(), right, reusable: true, done: false, held }
    }

    pub fn account(&self) -> Result<()> {
        self.held.set(self.waiting.bytes() + self.right.bytes())
    }
}

pub struct Matcher {
    kind: JoinKind,
    shared: Rc<[Var]>,
    scope: Scope,
    conditions: Vec<Computation>,
    /// Merged rows that have yet to pass the conditions, and the waiting row that each came from.
    pairs: Rows,
    origins: Vec<u32>,
    candidates: Vec<u32>,
    /// Candidates tried since the clock was last read.
    effort: usize,
    batch_rows: usize,
}

impl Matcher {
    pub fn new(join: &Join, shared: &Rc<[Var]>, scope: &Scope) -> Self {
        Self {
            kind: join.kind,
            shared: Rc::clone(shared),
            conditions: join.conditions.iter().map(|formula| Computation::new(formula, scope)).collect(),
            pairs: scope.rows(),
            scope: scope.clone(),
            origins: Vec::new(),
            candidates: Vec::new(),
            effort: 0,
            batch_rows: scope.batch_rows(),
        }
    }

    pub async fn add_left(&mut self, part: &mut Part, rows: Rows, out: &Output) -> Result<()> {
        let first = part.matched.len();
        part.waiting.append(&rows);
        part.matched.resize(first + rows.len(), false);
        let one_is_enough = matches!(self.kind, JoinKind::Exists | JoinKind::NotExists)
            && self.conditions.is_empty()
            && self.shared.len() <= 64;
        let probing = if part.right.rows().is_empty() { 0 } else { rows.len() };
        for (index, row) in rows.iter().enumerate().take(probing) {
            part.right.candidates(row, if one_is_enough { 1 } else { usize::MAX }, &mut self.candidates);
            for at in 0..self.candidates.len() {
                if self.pair(part, first + index, part.right.rows().row(self.candidates[at] as usize)) {
                    self.flush(part, out).await?;
                }
            }
        }
        self.flush(part, out).await?;
        if part.done {
            self.finish(part, out).await;
        }
        Ok(())
    }

    /// `keep_rows` says whether more left rows may come.
    pub async fn add_right(
        &mut self,
        part: &mut Part,
        rows: Rows,
        keep_rows: bool,
        out: &Output,
    ) -> Result<()> {
        for row in rows.iter() {
            part.waiting.candidates(row, usize::MAX, &mut self.candidates);
            for at in 0..self.candidates.len() {
                if self.pair(part, self.candidates[at] as usize, row) {
                    self.flush(part, out).await?;
                }
            }
        }
        if keep_rows && part.reusable {
            part.right.append(&rows);
        }
        self.flush(part, out).await?;
        part.account()
    }

    /// The part's right side has ended, so its waiting rows have met all that they will.
    pub async fn finish(&mut self, part: &mut Part, out: &Output) {
        part.done = true;
        if matches!(self.kind, JoinKind::Optional | JoinKind::Minus | JoinKind::NotExists) {
            let (mut alone, full) = (self.scope.rows(), self.batch_rows);
            for (row, _) in part.waiting.rows().iter().zip(&part.matched).filter(|(_, matched)| !**matched) {
                alone.push(row);
                if alone.len() >= full {
                    out.emit(alone.take()).await;
                }
            }
            out.emit(alone).await;
        }
        part.waiting.clear();
        part.matched = Vec::new();
    }

    /// Tries a waiting row with a right row. True when it is time to flush.
    #[inline]
    fn pair(&mut self, part: &Part, origin: usize, right: &[u32]) -> bool {
        self.effort += 1;
        let left = part.waiting.rows().row(origin);
        let is_decided = !self.kind.extends_rows() && part.matched[origin];
        // MINUS removes a row only for one that it has a variable in common with.
        let is_disjoint = self.kind == JoinKind::Minus
            && self.shared.iter().all(|var| left[var.0] == UNBOUND || right[var.0] == UNBOUND);
        if !is_decided && !is_disjoint {
            if merge_into(self.pairs.push(left), right) {
                self.origins.push(origin as u32)
            } else {
                self.pairs.pop()
            }
        }
        self.origins.len() >= self.batch_rows || self.effort >= 1 << 18
    }

    async fn flush(&mut self, part: &mut Part, out: &Output) -> Result<()> {
        let mut pairs = self.pairs.take();
        for condition in &mut self.conditions {
            let passed = condition.test(&mut pairs, &self.scope).await?;
            keep(&mut pairs, &passed);
            let mut passed = passed.into_iter();
            self.origins.retain(|_| passed.next() == Some(true));
        }
        let mut found = self.scope.rows();
        for origin in self.origins.drain(..).map(|origin| origin as usize) {
            if !std::mem::replace(&mut part.matched[origin], true) && self.kind == JoinKind::Exists {
                found.push(part.waiting.rows().row(origin));
            }
        }
        out.emit(if self.kind.extends_rows() { pairs } else { found }).await;
        if std::mem::take(&mut self.effort) >= self.batch_rows {
            self.scope.session().breathe().await?;
        }
        Ok(())
    }
}
