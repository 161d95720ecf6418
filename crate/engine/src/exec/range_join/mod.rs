//! Joins two sides that a condition ties by order or by place.
//!
//! ```text
//! ?a :at ?x . ?b :at ?y FILTER(?y > ?x && ?y < ?x + 3)
//!
//! right row: the point (-y, y)       left row: the limits (-x, x + 3)
//! ```
//!
//! `ranges` finds such conditions, `coordinates` turns rows into numbers, and `tree` finds the points within a row's
//! limits. The conditions stay, and have the last word. A pair is passed over only if one of them is surely false for it.
//! So a value that cannot be compared meets every row, and its type errors are counted as in any other join.

mod coordinates;
mod ranges;
mod split;
mod tree;

pub use ranges::Ranges;
pub use split::open_in_halves;

use super::compute::{Conditions, keep, keep_beside};
use super::join::{self, Upstream};
use super::look_ahead::LookAhead;
use super::scope::Scope;
use super::sideways;
use crate::solutions::{Batches, Output, generate};
use coordinates::Axes;
use futures::TryStreamExt;
use std::rc::Rc;
use tree::Tree;
use tributary_base::Result;
use tributary_plan::planner::{Join, JoinKind};
use tributary_rows::Rows;

pub fn open(left: Batches, upstream: Upstream, join: &Rc<Join>, ranges: Ranges, scope: &Scope) -> Batches {
    let pair = |left, upstream, join: &Rc<Join>, scope: &Scope| by_tree(left, upstream, join, ranges, scope);
    sideways::open_with(Box::new(pair), left, upstream, join, scope)
}

fn by_tree(left: Batches, upstream: Upstream, join: &Rc<Join>, ranges: Ranges, scope: &Scope) -> Batches {
    let (join, scope) = (Rc::clone(join), scope.clone());
    generate(async move |out| {
        let is_short = |rows| rows < ranges.fewest_left_rows;
        let first = LookAhead::read(left, &is_short, &scope).await?;
        let (count, mut left) = (first.rows.len(), first.replay(&scope));
        if is_short(count) {
            return out.forward(join::open(left, upstream, &join, &scope)).await;
        }
        let (mut right, held) = (scope.rows(), scope.session().budget.share());
        let mut batches = scope.with(|params| params.goal = None).open(&join.right, None);
        while let Some(rows) = batches.try_next().await? {
            right.append(&rows);
            held.set(right.bytes())?;
        }
        let mut axes = Axes::new(&ranges, &scope);
        held.add(right.len() * axes.bytes_per_row())?;
        let tree = Tree::new(axes.points(&mut right).await?, &axes.groups(), axes.keys());
        let (conditions, pairs) = (Conditions::new(&join.conditions, &scope), scope.rows());
        let mut matcher =
            Matcher { join: &join, scope: &scope, right, tree, conditions, pairs, origins: Vec::new() };
        while let Some(mut rows) = left.try_next().await? {
            let limits = axes.limits(&mut rows).await?;
            matcher.match_all(rows, &limits, out).await?;
        }
        Ok(())
    })
}

struct Matcher<'a> {
    join: &'a Join,
    scope: &'a Scope,
    right: Rows,
    tree: Tree,
    conditions: Conditions,
    /// Merged rows that have yet to pass the conditions, and the left row that each came from.
    pairs: Rows,
    origins: Vec<usize>,
}

impl Matcher<'_> {
    /// The rows take turns with a few candidates each, and more in each round, so that a test ends at its first match.
    async fn match_all(&mut self, mut rows: Rows, limits: &[f64], out: &Output) -> Result<()> {
        let (kind, full, width) = (self.join.kind, self.scope.batch_rows(), limits.len() / rows.len());
        let (mut matched, mut candidates) = (vec![false; rows.len()], Vec::new());
        // Each row that may have more candidates, with the place in the tree to go on from.
        let mut open: Vec<(usize, usize)> = (0..rows.len()).map(|index| (index, 0)).collect();
        let mut most = if kind.extends_rows() { full } else { 1 };
        while !open.is_empty() {
            for (index, from) in std::mem::take(&mut open) {
                let rest = self.tree.search(&limits[index * width..][..width], from, most, &mut candidates);
                open.extend(rest.map(|from| (index, from)));
                self.pairs.lease.cover(&rows.lease);
                self.pairs.push_unions(rows.row(index), &self.right, &mut candidates);
                self.origins.resize(self.pairs.len(), index);
                if self.pairs.len() >= full {
                    self.flush(&mut matched, out).await?;
                }
            }
            self.flush(&mut matched, out).await?;
            open.retain(|(index, _)| kind.extends_rows() || !matched[*index]);
            most = full.min(most * 4);
        }
        if kind != JoinKind::Inner {
            matched.iter_mut().for_each(|matched| *matched ^= kind.keeps_unmatched_rows());
            keep(&mut rows, &matched);
            out.emit(rows).await;
        }
        Ok(())
    }

    async fn flush(&mut self, matched: &mut [bool], out: &Output) -> Result<()> {
        let (mut pairs, id, context) = (self.pairs.take(), self.join.id, &self.scope.context);
        context.observed.borrow_mut().tried[id] += pairs.len() as u64;
        let tried = context.observed.borrow().tried[id];
        context.explain(
            id,
            "index",
            format!("only pairs within range of each other were tried, {tried} in all"),
        );
        self.conditions
            .apply(&mut pairs, self.scope, &mut |passed| keep_beside(&mut self.origins, passed))
            .await?;
        self.origins.drain(..).for_each(|origin| matched[origin] = true);
        if self.join.kind.extends_rows() {
            out.emit(pairs).await;
        }
        self.scope.session().yield_if_due().await
    }
}
