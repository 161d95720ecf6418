//! The steps of a group, as a pipeline of operators. Its rows are a stream, so a step that holds cells must keep them.

use super::estimate::cardinality;
use super::group::Group;
use super::join::Upstream;
use super::kept_joins;
use super::range_join::{self, Ranges};
use super::scope::Scope;
use super::start::Start;
use super::{compute, equijoin, gather, labels, lateral, local_order, prefetch, semi_join, sideways};
use crate::solutions::{Batches, Keys};
use futures::StreamExt;
use std::rc::Rc;
use tributary_base::Result;
use tributary_base::parts::{Loaded, in_local};
use tributary_plan::analysis::Anchor;
use tributary_plan::cost::{Operand, join_order};
use tributary_plan::planner::{Join, JoinKind, Stage};
use tributary_rows::Rows;
use tributary_syntax::VarSet;

/// Polling recurses through the pipeline. Moving every so many steps to a task of their own bounds the stack.
const STEPS_PER_TASK: usize = 16;
/// How many steps ahead keys may be sent, and FILTERs are looked for.
const LOOK_AHEAD: usize = 16;

enum Step<'a> {
    Join(&'a Rc<Join>),
    /// One stage that is not a join, or all of a run of BINDs or of FILTERs.
    Other(&'a [Stage]),
}

pub async fn open(stages: &[Stage], scope: &Scope, keys: Option<Rc<Keys>>) -> Result<Batches> {
    let (joins, later) = match stages {
        [Stage::Joins(joins), later @ ..] => (&joins[..], later),
        [first @ Stage::Match(join), later @ ..] if semi_join::can_start(join, scope) => {
            (first.joins(), later)
        }
        _ => {
            let unit = futures::stream::iter([Ok(Rows::single(&scope.seed))]).boxed_local();
            return Ok(apply(unit, VarSet::default(), stages, scope));
        }
    };
    let by_counts = |loaded| in_local(loaded, || local_order::start(joins, later, keys.as_ref(), scope));
    let Start { index, mut rows, expected_rows, anchor } = match Loaded::check().ok().and_then(by_counts) {
        Some(start) => start,
        None => Group::new(joins, later, scope).start(keys).await?,
    };
    if let Stage::Match(join) = &stages[0] {
        scope.context.explain(join.id, "auto", "nothing comes before it, so its pattern starts the group");
        rows = scope.context.counted(join.id, semi_join::or_empty_solution(rows, &join.right, scope));
    }
    let mut plan = Steps { steps: Vec::new(), possible: joins[index].right.possible.clone(), scope };
    plan.add_joins(joins, Some(index));
    plan.add_stages(later);
    Ok(plan.run(rows, expected_rows, anchor))
}

/// Applies steps to rows that may bind `possible`.
pub fn apply(rows: Batches, possible: VarSet, stages: &[Stage], scope: &Scope) -> Batches {
    let mut plan = Steps { steps: Vec::new(), possible, scope };
    plan.add_stages(stages);
    plan.run(rows, None, Anchor::Constant)
}

struct Steps<'a> {
    /// In the order in which they run, each with the variables that the rows before it may bind.
    steps: Vec<(Step<'a>, VarSet)>,
    possible: VarSet,
    scope: &'a Scope,
}

impl<'a> Steps<'a> {
    fn add_stages(&mut self, stages: &'a [Stage]) {
        for run in stages.chunk_by(Stage::runs_with) {
            match &run[0] {
                Stage::Joins(joins) => self.add_joins(joins, None),
                Stage::Match(join) => self.add_join(join),
                _ => self.steps.push((Step::Other(run), self.possible.clone())),
            }
            for stage in run {
                match stage {
                    Stage::Bind(_, var) => self.possible.insert(*var),
                    Stage::Lateral(lateral) => self.possible.add_all(&lateral.right.possible),
                    Stage::HashKey(hash_key) => self.possible.extend(hash_key.columns()),
                    Stage::Labels(labelling) => self.possible.extend(labelling.targets()),
                    _ => {}
                }
            }
        }
    }

    /// `start` is the one whose rows the pipeline begins with.
    fn add_joins(&mut self, joins: &'a [Rc<Join>], start: Option<usize>) {
        let scope = self.scope;
        let operand = |join: &'a Rc<Join>| Operand {
            binds: &join.right.possible,
            needs: &join.right.needs,
            cardinality: cardinality(&join.right, scope),
        };
        let by_counts = |loaded| in_local(loaded, || local_order::order(joins, start, &self.possible, scope));
        let operands: Vec<_> = joins.iter().map(|join| &join.right).collect();
        let as_kept =
            || scope.session().with_cache(|_| kept_joins::order(&operands, start, &self.possible, scope))?;
        let order = match scope.session().options.optimises() && joins.len() > 1 {
            true => Loaded::check().ok().and_then(by_counts).or_else(as_kept).unwrap_or_else(|| {
                join_order(&joins.iter().map(operand).collect::<Vec<_>>(), start, &self.possible)
            }),
            false => (0..joins.len()).collect(),
        };
        order.iter().skip(usize::from(start.is_some())).for_each(|index| self.add_join(&joins[*index]));
        scope.context.observed.borrow_mut().orders.insert(joins[0].id, order);
    }

    fn add_join(&mut self, join: &'a Rc<Join>) {
        self.steps.push((Step::Join(join), self.possible.clone()));
        if join.kind.extends_rows() {
            self.possible.add_all(&join.right.possible);
        }
    }

    fn run(self, mut rows: Batches, expected_rows: Option<usize>, anchor: Anchor) -> Batches {
        let (scope, context) = (self.scope, &self.scope.context);
        let sends_ahead = scope.sole && scope.session().options.optimises();
        for (position, (step, possible)) in self.steps.iter().enumerate() {
            if let Step::Other(stages) = step {
                let formula = |stage: &'a Stage| match stage {
                    Stage::Bind(formula, _) | Stage::Filter(formula) => Some(&**formula),
                    _ => None,
                };
                rows = gather::for_formulas(rows, stages.iter().filter_map(formula), scope);
            }
            rows = match step {
                Step::Join(join) => {
                    if sends_ahead && !join.right.local {
                        rows = prefetch::after(rows, possible, &self.upcoming(position), scope);
                    }
                    let upstream = Upstream {
                        possible: possible.clone(),
                        expected_rows,
                        is_start: position == 0,
                        anchor,
                    };
                    let joined = match Loaded::check() {
                        Ok(loaded) => {
                            in_local(loaded, || self.join_by_ranges(position, rows, upstream, join))
                        }
                        Err(_) => sideways::open(rows, upstream, join, scope),
                    };
                    context.counted(join.id, joined)
                }
                Step::Other(filters @ [Stage::Filter(_), ..]) => {
                    let formula = |stage: &'a Stage| {
                        if let Stage::Filter(formula) = stage { Some(formula) } else { None }
                    };
                    compute::filter(rows, filters.iter().filter_map(formula), scope)
                }
                Step::Other([Stage::Lateral(lateral)]) => {
                    context.counted(lateral.id, lateral::join(scope.kept(rows), lateral, scope))
                }
                Step::Other([Stage::Labels(labelling)]) => {
                    context.counted(labelling.id, labels::fill(scope.kept(rows), labelling, scope))
                }
                Step::Other([Stage::HashKey(hash_key)]) => context.counted(
                    hash_key.formula.id,
                    equijoin::add_keys(rows, hash_key, equijoin::OnError::MatchNothing, scope),
                ),
                Step::Other(binds) => compute::bind(rows, binds, scope),
            };
            if (position + 1).is_multiple_of(STEPS_PER_TASK) {
                rows = context.detached(rows);
            }
        }
        rows
    }

    /// By the ranges in the join's conditions or in the FILTERs after it, if there are any.
    fn join_by_ranges(
        &self,
        position: usize,
        rows: Batches,
        upstream: Upstream,
        join: &'a Rc<Join>,
    ) -> Batches {
        let is_inner = |step: &&Step<'a>| matches!(step, Step::Join(join) if join.kind == JoinKind::Inner);
        let later =
            self.steps[position + 1..].iter().take(LOOK_AHEAD).map(|(step, _)| step).skip_while(is_inner);
        let mut after = later.map_while(|step| if let Step::Other(run) = step { Some(*run) } else { None });
        match Ranges::of(join, &upstream.possible, &mut after, self.scope) {
            Some(ranges) => range_join::open(rows, upstream, join, ranges, self.scope),
            None => sideways::open(rows, upstream, join, self.scope),
        }
    }

    fn upcoming(&self, position: usize) -> Vec<prefetch::Upcoming<'a>> {
        let joins =
            self.steps[position..].iter().take(LOOK_AHEAD).filter_map(|(step, possible)| match step {
                Step::Join(join) => Some((&join.right, possible.and(&join.right.possible))),
                Step::Other(_) => None,
            });
        joins.collect()
    }
}
