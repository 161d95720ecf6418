//! Runs joins in such a way that the cache has the rows of their keys.

use super::estimate::{cardinality, remote_patterns};
use super::scope::Scope;
use crate::solutions::Keys;
use std::rc::Rc;
use tributary_plan::planner::Node;
use tributary_rows::{TermId, Var};
use tributary_syntax::VarSet;

const MOST_OPERANDS: usize = 64;
const KEYS_SAMPLED: usize = 64;

/// What an operand must be given for its rows to come from the cache.
#[derive(Default)]
struct Needs {
    keys: VarSet,
    /// When it was first sent keys. A pattern that came later was sent only those that survived the ones before it.
    since: f64,
}

/// `None` if some of it is not kept at all.
fn needs_of(operand: &Rc<Node>, scope: &Scope) -> Option<Needs> {
    let (mut needs, mut own) = (Needs::default(), VarSet::default());
    let patterns = remote_patterns(operand, scope);
    (operand.needs.is_empty() && (operand.local || !patterns.is_empty())).then_some(())?;
    for pattern in patterns {
        let kept = pattern.kept()?;
        if kept.whole_rows.is_none() {
            let latest = kept.keyed_views().last()?.header();
            needs.keys.add_all(&kept.key_vars(latest).without(&own));
            needs.since = needs.since.max(latest.fetched_at);
        }
        // The branches of a union give one another nothing.
        if !matches!(operand.op, tributary_plan::planner::Op::Union(_)) {
            own.extend(kept.canonical.columns.iter().copied());
        }
    }
    Some(needs)
}

/// An order in which each operand is given the keys that it is kept by. `None` if there is none, or no need for one.
pub fn order(
    operands: &[&Rc<Node>],
    start: Option<usize>,
    bound: &VarSet,
    scope: &Scope,
) -> Option<Vec<usize>> {
    let needs = operands.iter().enumerate().map(|(index, operand)| match Some(index) == start {
        true => Some(Needs::default()),
        false => needs_of(operand, scope),
    });
    let needs: Vec<Needs> = needs.take(MOST_OPERANDS).collect::<Option<_>>()?;
    (needs.len() == operands.len() && needs.iter().any(|each| !each.keys.is_empty())).then_some(())?;
    let (mut order, mut bound): (Vec<usize>, _) = (start.into_iter().collect(), bound.clone());
    while order.len() < operands.len() {
        order.iter().for_each(|index| bound.add_all(&operands[*index].possible));
        let can_follow = |index: &usize| {
            !order.contains(index)
                && operands[*index].possible.meets(&bound)
                && needs[*index].keys.is_subset(&bound)
        };
        let next =
            (0..operands.len()).filter(can_follow).min_by(|a, b| needs[*a].since.total_cmp(&needs[*b].since));
        order.push(next?);
    }
    Some(order)
}

/// The smallest operand that needs no request, and from which the others need none.
pub fn start(operands: &[&Rc<Node>], scope: &Scope) -> Option<usize> {
    let leads = |index: &usize| {
        needs_of(operands[*index], scope).is_some_and(|needs| needs.keys.is_empty())
            && order(operands, Some(*index), &VarSet::default(), scope).is_some()
    };
    (0..operands.len().min(MOST_OPERANDS))
        .filter(leads)
        .min_by_key(|index| cardinality(operands[*index], scope).rank())
}

/// About what share of the keys would have to be sent. `None` unless some rows of the operand are kept by their keys.
pub fn share_not_kept<'k>(
    operand: &Rc<Node>,
    vars: &[Var],
    keys: impl ExactSizeIterator<Item = &'k [TermId]> + Clone,
    scope: &Scope,
) -> Option<f64> {
    let step = keys.len().div_ceil(KEYS_SAMPLED).max(1);
    let (sample, terms) = (Keys::new(vars, keys.step_by(step), |_| true)?, scope.session().terms.borrow());
    let mut most = None;
    for pattern in remote_patterns(operand, scope) {
        let kept = pattern.kept()?;
        if kept.whole_rows.is_none() {
            most = Some(kept.coverage(&sample, &terms)?.1.max(most.unwrap_or(0.0)));
        }
    }
    most
}
