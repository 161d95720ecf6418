//! The steps of a group, and the order of its joins.

use super::driver::Operands;
use super::prefetch::send_keys_ahead;
use super::size::{Size, scout, size};
use super::{Batches, Scope, compute, counted, detached, join, labels};
use crate::plan::{Join, Stage};
use crate::solutions::{Keys, Rows};
use crate::syntax::VarSet;
use futures::StreamExt;
use std::rc::Rc;

const STAGES_PER_TASK: usize = 16;

/// What is known of the rows that reach a step.
#[derive(Clone, Default)]
pub struct Upstream {
    pub possible: VarSet,
    pub expected_rows: Option<usize>,
}

pub async fn open(stages: &[Stage], scope: &Scope, keys: Option<Rc<Keys>>) -> Batches {
    let Some((Stage::Joins(joins), rest)) = stages.split_first() else {
        let unit = futures::stream::iter([Ok(Rows::single(&scope.seed))]).boxed_local();
        return apply(unit, Upstream::default(), stages, scope);
    };
    let operands = Operands { joins, later: rest, scope };
    let ready = operands.ready_driver(keys.as_deref());
    let driver = match ready {
        Some(driver) => driver,
        None => operands.choose_driver().await,
    };
    let first = &joins[driver].right;
    let order = join_order(joins, Some(driver), &VarSet::default(), scope);
    let others = order[1..].iter().map(|index| &joins[*index]).chain(rest.iter().flat_map(Stage::joins));
    let remote = others.filter(|join| !join.right.local);
    if ready.is_some() {
        // After local rows, the first request can carry keys straight away; a probe would only add to it.
        remote.clone().skip(usize::from(first.local)).for_each(|join| scout(&join.right, scope));
    }
    let known = size(first, scope);
    let upstream = Upstream {
        possible: first.possible.clone(),
        expected_rows: (known.is_known() && keys.is_none()).then_some(known.rows),
    };
    let batches = send_keys_ahead(super::open(first, scope, keys), first, remote.skip(1), scope);
    Pipeline { batches, upstream, scope, length: 0 }.joins(joins, order, 1).stages(rest).batches
}

pub fn apply(batches: Batches, upstream: Upstream, stages: &[Stage], scope: &Scope) -> Batches {
    Pipeline { batches, upstream, scope, length: 0 }.stages(stages).batches
}

/// Next is always an operand that can run, shares a variable with what has been joined, and is smallest.
fn join_order(joins: &[Rc<Join>], driver: Option<usize>, bound: &VarSet, scope: &Scope) -> Vec<usize> {
    if !scope.session().options.optimises() || joins.len() == 1 {
        return (0..joins.len()).collect();
    }
    let mut pending: Vec<(usize, Size)> = (0..joins.len())
        .filter(|index| Some(*index) != driver)
        .map(|index| (index, size(&joins[index].right, scope)))
        .collect();
    let (mut order, mut bound): (Vec<usize>, _) = (driver.into_iter().collect(), bound.clone());
    // A SERVICE variable or an input counts as supplied only by what was written, or moved, before its SERVICE.
    let is_supplied = |index: usize, order: &[usize]| {
        let needs = &joins[index].right.needs;
        needs.is_empty()
            || (0..index)
                .all(|earlier| order.contains(&earlier) || !joins[earlier].right.possible.meets(needs))
    };
    loop {
        order.last().iter().for_each(|last| bound.add_all(&joins[**last].right.possible));
        let cost = |(index, size): &(usize, Size)| {
            (!is_supplied(*index, &order), !joins[*index].right.possible.meets(&bound), size.rank())
        };
        let Some(best) = (0..pending.len()).min_by_key(|at| cost(&pending[*at])) else { return order };
        order.push(pending.remove(best).0);
    }
}

struct Pipeline<'a> {
    batches: Batches,
    upstream: Upstream,
    scope: &'a Scope,
    length: usize,
}

impl Pipeline<'_> {
    fn then(self, step: impl FnOnce(Batches, &Upstream) -> Batches) -> Self {
        let batches = step(self.batches, &self.upstream);
        let length = self.length + 1;
        Self {
            batches: if length.is_multiple_of(STAGES_PER_TASK) {
                detached(&self.scope.context, batches)
            } else {
                batches
            },
            length,
            ..self
        }
    }

    fn stages(mut self, stages: &[Stage]) -> Self {
        let scope = self.scope;
        for run in stages.chunk_by(|a, b| matches!((a, b), (Stage::Bind(..), Stage::Bind(..)))) {
            self = match &run[0] {
                Stage::Joins(joins) => {
                    let order = join_order(joins, None, &self.upstream.possible, scope);
                    self.joins(joins, order, 0)
                }
                Stage::Match(join) => self.join(join),
                Stage::Filter(formula) => self.then(|input, _| {
                    counted(formula.id, &scope.context, compute::filter(input, formula, scope))
                }),
                Stage::Labels(labelling) => {
                    self.upstream.possible.extend(labelling.targets());
                    self.then(|input, _| {
                        counted(labelling.id, &scope.context, labels::fill(input, labelling, scope))
                    })
                }
                Stage::Bind(..) => {
                    let bindings: Vec<_> = run
                        .iter()
                        .filter_map(|stage| {
                            if let Stage::Bind(formula, var) = stage { Some((formula, *var)) } else { None }
                        })
                        .collect();
                    self.upstream.possible.extend(bindings.iter().map(|(_, var)| *var));
                    self.then(|input, _| compute::bind(input, &bindings, scope))
                }
            };
        }
        self
    }

    /// The first `done` of `order` are already in the pipeline.
    fn joins(self, joins: &[Rc<Join>], order: Vec<usize>, done: usize) -> Self {
        self.scope.context.observed.borrow_mut().orders.insert(joins[0].id, order.clone());
        order.into_iter().skip(done).fold(self, |pipeline, index| pipeline.join(&joins[index]))
    }

    fn join(self, join: &Rc<Join>) -> Self {
        let scope = self.scope;
        let mut joined = self.then(|input, upstream| {
            counted(join.id, &scope.context, join::open(input, upstream.clone(), join, scope))
        });
        if join.kind.extends_rows() {
            joined.upstream.possible.add_all(&join.right.possible);
        }
        joined
    }
}
