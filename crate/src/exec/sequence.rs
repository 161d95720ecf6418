//! The steps of a group, and the order of its joins.

use super::prefetch::send_keys_ahead;
use super::size::{self, Grade, Size, each_leaf, size};
use super::{Batches, Scope, compute, counted, detached, join};
use crate::plan::{Join, Op, Stage};
use crate::solutions::{Keys, Rows};
use crate::syntax::VarSet;
use futures::StreamExt;
use std::rc::Rc;

/// A count stops here: it is only needed to tell which side is the smaller.
const COUNT_BOUND: usize = 60_000;
/// How long the choice of where to start waits for a slow probe.
const PATIENCE_MS: f64 = 2000.0;
const HEAD_STARTS: usize = 4;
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
    let later = rest.iter().flat_map(Stage::joins);
    let driver = match ready_driver(joins, scope, keys.as_deref()) {
        Some(driver) => {
            // After local rows, the first request can carry keys straight away; a probe would only add to it.
            let order = join_order(joins, Some(driver), &VarSet::default(), scope);
            let remote =
                order[1..].iter().map(|index| &joins[*index]).chain(later).filter(|join| !join.right.local);
            remote.skip(usize::from(joins[driver].right.local)).for_each(|join| scout(join, scope));
            driver
        }
        None => {
            joins.iter().chain(later).for_each(|join| scout(join, scope));
            choose_driver(joins, rest, scope).await
        }
    };
    let first = &joins[driver].right;
    let known = size(first, scope);
    let upstream = Upstream {
        possible: first.possible.clone(),
        expected_rows: (known.is_known() && keys.is_none()).then_some(known.rows),
    };
    let order = join_order(joins, Some(driver), &VarSet::default(), scope);
    let others = order[1..].iter().map(|index| &joins[*index]).chain(rest.iter().flat_map(Stage::joins));
    let batches = send_keys_ahead(
        super::open(first, scope, keys),
        first,
        others.filter(|join| !join.right.local).skip(1),
        scope,
    );
    Pipeline { batches, upstream, scope, length: 0 }.joins(joins, order, 1).stages(rest).batches
}

pub fn apply(batches: Batches, upstream: Upstream, stages: &[Stage], scope: &Scope) -> Batches {
    Pipeline { batches, upstream, scope, length: 0 }.stages(stages).batches
}

fn scout(join: &Join, scope: &Scope) {
    each_leaf(&join.right, scope, &mut |leaf| leaf.scout(scope));
}

fn can_start(join: &Join, scope: &Scope) -> bool {
    join.right
        .needs
        .iter()
        .all(|var| scope.is_seeded(var) || scope.endpoints.iter().any(|(known, _)| *known == var))
}

fn starters<'a>(joins: &'a [Rc<Join>], scope: &'a Scope) -> impl Iterator<Item = usize> + 'a {
    (0..joins.len()).filter(|index| can_start(&joins[*index], scope))
}

fn smallest(joins: &[Rc<Join>], scope: &Scope) -> (usize, Size) {
    let sizes = starters(joins, scope).map(|index| (index, size(&joins[index].right, scope)));
    sizes.min_by_key(|(_, size)| size.rank()).unwrap_or((0, Size::UNKNOWN))
}

/// The operand to start from, if that is clear without asking anyone.
fn ready_driver(joins: &[Rc<Join>], scope: &Scope, keys: Option<&Keys>) -> Option<usize> {
    if !scope.session().options.optimises() {
        return Some(0);
    }
    let vars = keys.map(Keys::var_set).unwrap_or_default();
    let keyed = starters(joins, scope).filter(|index| joins[*index].right.is_restricted_by(&vars, false));
    keyed.min_by_key(|index| !joins[*index].right.certain.meets(&vars)).or_else(|| {
        let (index, size) = smallest(joins, scope);
        (size.is_small() || starters(joins, scope).count() < 2 || joins.iter().all(|join| join.right.local))
            .then_some(index)
    })
}

/// Starts from the first operand that proves small. If none does, has them estimated, and reads them meanwhile:
/// the smallest and any of about its size will be read whole anyway, and the others are then cancelled.
async fn choose_driver(joins: &[Rc<Join>], later: &[Stage], scope: &Scope) -> usize {
    let settled =
        || starters(joins, scope).all(|index| size(&joins[index].right, scope).grade != Grade::Awaited);
    size::wait(scope, PATIENCE_MS, || smallest(joins, scope).1.is_small() || settled()).await;
    let (guess, best) = smallest(joins, scope);
    let mut probed = false;
    each_leaf(&joins[guess].right, scope, &mut |leaf| probed |= leaf.was_probed());
    if best.is_small() || !(probed || best.is_known()) {
        return guess;
    }
    if scope.goal.is_some_and(|goal| goal < size::PROBE_ROWS) {
        return guess;
    }
    let all = || joins.iter().chain(later.iter().flat_map(Stage::joins));
    all().for_each(|join| each_leaf(&join.right, scope, &mut |leaf| leaf.count(COUNT_BOUND, scope)));
    let mut head_start = Vec::new();
    for index in starters(joins, scope).take(HEAD_STARTS) {
        each_leaf(&joins[index].right, scope, &mut |leaf| {
            head_start.extend(leaf.was_probed().then(|| leaf.scan(scope)))
        });
    }
    size::wait(scope, PATIENCE_MS, settled).await;
    let (driver, best) = smallest(joins, scope);
    for join in all() {
        each_leaf(&join.right, scope, &mut |leaf| {
            let is_driver = Rc::ptr_eq(join, &joins[driver]) && !matches!(join.right.op, Op::Sequence(_));
            if leaf.was_probed() && (is_driver || (best.is_known() && leaf.is_worth_reading(best.rows))) {
                leaf.keep_reading(leaf.scan(scope));
            }
        });
    }
    driver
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
    // A SERVICE variable counts as supplied only by what was written, or moved, before its SERVICE.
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
