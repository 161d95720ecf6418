//! What is known about how many rows an operator has, and how to find out more.
//!
//! No statistics are given, so the first thing sent is a probe: the pattern itself with a LIMIT. If that is
//! not reached, the probe was the whole read. If it is, its rows are still the first of the answer.

use super::remote::Leaf;
use super::{Scope, local};
use crate::plan::{Node, Op, Stage};
use futures::future::select;
use std::pin::pin;
use std::rc::Rc;

/// Few enough to cost little beside the round trip, and not round, so that it is never taken for a cap.
/// The crate's tests have tiny graphs, which must fill a probe too.
pub const PROBE_ROWS: usize = if cfg!(test) { 5 } else { 499 };

/// Sending a key, having it looked up and getting its match back costs about as much as this many rows.
pub const ROWS_PER_KEY: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    /// The rows are here, or local.
    InHand,
    Counted,
    AtLeast,
    /// A request is out that will tell more.
    Awaited,
}

#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub rows: usize,
    pub grade: Grade,
}

impl Size {
    pub const UNKNOWN: Self = Self { rows: PROBE_ROWS, grade: Grade::AtLeast };

    pub fn is_known(self) -> bool {
        self.grade <= Grade::Counted
    }

    pub fn is_small(self) -> bool {
        self.is_known() && self.rows < PROBE_ROWS
    }

    /// Whether reading these rows costs less than sending so many keys.
    pub fn is_cheaper_than(self, keys: usize) -> bool {
        self.is_known() && self.rows <= keys.saturating_mul(ROWS_PER_KEY).max(PROBE_ROWS)
    }

    /// Orders operands from the best to start with to the worst.
    pub fn rank(self) -> (bool, usize) {
        (!self.is_known(), if self.is_known() { self.rows } else { 0 })
    }
}

pub fn size(node: &Rc<Node>, scope: &Scope) -> Size {
    let in_hand = |rows| Size { rows, grade: Grade::InHand };
    match &node.op {
        Op::Triples(triples) => in_hand(local::estimate(triples, scope)),
        Op::Values(values) => in_hand(values.rows.len()),
        Op::GraphNames(_) => in_hand(scope.context.store.graphs().len()),
        Op::Remote(_) => Leaf::planned(node, scope).map_or(Size::UNKNOWN, |leaf| leaf.size()),
        Op::Closure(_) | Op::Graph(_) => {
            Size { rows: PROBE_ROWS * 16, grade: if node.local { Grade::InHand } else { Grade::AtLeast } }
        }
        Op::Union(branches) => {
            branches.iter().map(|branch| size(branch, scope)).fold(in_hand(0), |sum, branch| Size {
                rows: sum.rows.saturating_add(branch.rows),
                grade: sum.grade.max(branch.grade),
            })
        }
        Op::Select(selection) => {
            let input = size(&selection.input, scope);
            match selection.limit.and_then(|limit| usize::try_from(limit).ok()) {
                Some(limit) if limit < PROBE_ROWS && input.grade != Grade::InHand => {
                    Size { rows: limit, grade: Grade::Counted }
                }
                _ => input,
            }
        }
        Op::Sequence(stages) => {
            let sizes: Vec<Vec<Size>> = stages
                .iter()
                .map(|stage| stage.joins().iter().map(|join| size(&join.right, scope)).collect())
                .collect();
            let leading = sizes.first().filter(|_| matches!(stages[0], Stage::Joins(_)));
            let best = leading
                .and_then(|sizes| sizes.iter().copied().min_by_key(|size| size.rank()))
                .unwrap_or(in_hand(1));
            // It is in hand only if all of it is, and worth reading whole only if its smallest part is small.
            match sizes.iter().flatten().map(|size| size.grade).max() {
                Some(Grade::InHand) | None => best,
                Some(_) if best.is_small() => Size { grade: Grade::Counted, ..best },
                Some(grade) => Size {
                    grade: if sizes.iter().flatten().count() == 1 {
                        grade
                    } else {
                        grade.max(Grade::AtLeast)
                    },
                    ..best
                },
            }
        }
    }
}

/// Visits the remote patterns whose sizes bear on a node's.
pub fn each_leaf(node: &Rc<Node>, scope: &Scope, visit: &mut dyn FnMut(&Rc<Leaf>)) {
    match &node.op {
        _ if node.local => {}
        Op::Remote(_) => Leaf::planned(node, scope).iter().for_each(visit),
        Op::Union(branches) => branches.iter().for_each(|branch| each_leaf(branch, scope, visit)),
        Op::Select(selection) => each_leaf(&selection.input, scope, visit),
        Op::Sequence(stages) => {
            stages.iter().flat_map(Stage::joins).for_each(|join| each_leaf(&join.right, scope, visit))
        }
        _ => {}
    }
}

/// Sends the first request of each remote pattern in a node.
pub fn scout(node: &Rc<Node>, scope: &Scope) {
    each_leaf(node, scope, &mut |leaf| leaf.scout(scope));
}

/// Waits until `enough` holds, but no longer than `patience` milliseconds: a pattern that is slow without
/// keys may be quick with them.
pub async fn wait(scope: &Scope, patience: f64, enough: impl Fn() -> bool) {
    if !enough() {
        select(
            pin!(scope.context.remotes.changed.until(|| enough().then_some(()))),
            scope.session().transport.sleep(patience),
        )
        .await;
    }
}
