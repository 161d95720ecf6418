//! Gives an operand what the conditions on its rows imply, now or once the other side's values are known.

use super::Demand;
use crate::analysis::Boundness;
use crate::planner::implied::{implied, is_pure, replace_known};
use crate::planner::offer::{Offer, is_open};
use crate::planner::operators::Node;
use crate::planner::state::Planner;
use oxrdf::Literal;
use std::rc::Rc;
use tributary_base::Result;
use tributary_base::parts::{Loaded, in_rewrites};
use tributary_syntax::{Expr, Pattern, VarSet};

/// Each is offered to each request of the operand.
const MOST_CONDITIONS: usize = 16;

/// Whether a condition implies anything of these variables alone.
fn has_test_of(condition: &Expr, vars: &VarSet) -> bool {
    let is_own = |test: &Expr| !test.mentioned().is_empty() && test.mentioned().is_subset(vars);
    implied(condition, false, &mut |test, _| is_own(test).then(|| test.clone())).is_some()
}

impl Planner<'_> {
    /// The operand, and those of the conditions that its join may send with the other side's values.
    pub(super) fn lower_under<'e>(
        &mut self,
        pattern: &Pattern,
        conditions: impl Iterator<Item = &'e Expr>,
        mut demand: Demand<'_>,
    ) -> Result<(Rc<Node>, Vec<Expr>)> {
        let conditions: Vec<_> = conditions.take(MOST_CONDITIONS).collect();
        if conditions.is_empty() || !self.options.optimises() || !pattern.any(&|it| it.as_service().is_some())
        {
            return Ok((self.lower(pattern, &demand)?, Vec::new()));
        }
        let (own, scope) = (Boundness::of(pattern).certain, pattern.in_scope());
        let is_usable = |condition: &&Expr| {
            condition.mentioned().meets(&own) && !condition.mentioned().meets(&demand.given)
        };
        let conditions: Vec<Expr> = conditions.into_iter().filter(is_usable).cloned().collect();
        // With keys the rows are few already.
        let has_keys = scope.meets(&demand.bound_before);
        let mut two_sided = conditions.clone();
        two_sided.retain(|condition| !has_keys && !condition.mentioned().is_subset(&scope));
        if !two_sided.is_empty() {
            in_rewrites(Loaded::check()?, || {
                two_sided.retain(|condition| self.takes_with_values(pattern, condition, &scope))
            });
        }
        // So that it is probed, and not read whole before the values come.
        two_sided.iter().for_each(|condition| demand.joined_on.add_all(&condition.mentioned().and(&own)));

        let node = self.lower(pattern, &demand)?;
        let narrowed = match conditions.iter().any(|condition| has_test_of(condition, &own)) {
            true => in_rewrites(Loaded::check()?, || node.narrowed(&conditions, self.dialects)),
            false => None,
        };
        if narrowed.is_some() {
            self.record(
                "implied-filter",
                pattern.span,
                true,
                "a FILTER that stays here implies a condition on these rows",
            );
        }
        Ok((narrowed.unwrap_or(node), two_sided))
    }

    /// Tries stand-ins for the other side's values, which also has the endpoint tested in time.
    fn takes_with_values(&self, pattern: &Pattern, condition: &Expr, scope: &VarSet) -> bool {
        let others = condition.mentioned().without(scope);
        let mut is_taken = false;
        pattern.each(&mut |inner| {
            let Some(service) = inner.as_service().filter(|service| is_open(service)) else { return };
            let (offer, own) = (Offer::new(service, self.dialects), inner.in_scope());
            let mut uses_values = false;
            let mut weaken = |test: &Expr, is_negated| {
                let is_offered = |value: Literal| {
                    let mut test = test.clone().negated_if(is_negated);
                    replace_known(&mut test, &others, &mut |_| Expr::Term(value.clone().into()));
                    let read = test.mentioned();
                    !read.is_empty() && read.is_subset(&own) && offer.condition(&test).is_ok()
                };
                let is_sent =
                    is_pure(test) && [Literal::from(1), Literal::from("a")].into_iter().any(is_offered);
                uses_values |= is_sent && test.mentioned().meets(&others);
                is_sent.then(|| test.clone())
            };
            is_taken |= implied(condition, false, &mut weaken).is_some() && uses_values;
        });
        is_taken
    }
}
