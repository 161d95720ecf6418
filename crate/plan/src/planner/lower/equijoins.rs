//! Joins on `FILTER(?a = ?b)`, and on any equality between expressions over the two sides.
//!
//! Each side gets a column with the equality key of its expression, so that the two share a variable and are
//! hashed on it like any others. The FILTER stays, and has the last word.

use super::Demand;
use crate::analysis::{Boundness, resources};
use crate::planner::implied::membership;
use crate::planner::operators::{HashKey, Hashed, KeyLookup, Node, Op};
use crate::planner::state::Planner;
use oxrdf::Literal;
use spargebra::algebra::Function;
use std::rc::Rc;
use tributary_base::parts::{Loaded, in_rewrites};
use tributary_base::{Result, Span};
use tributary_rows::Var;
use tributary_syntax::{Comparison, Expr, Operator, Pattern, Step, VarSet, caseless_comparison};

/// Each costs a pass over the group, and a column.
const MOST_EQUIJOINS: usize = 64;

/// An equality between something over the step `right`, and something over what is before it.
pub(super) struct Equality {
    pub right: usize,
    /// The earlier operand, if one alone binds the left expression and may change places with `right`.
    pub left: Option<usize>,
    /// For the left and the right.
    pub sides: [Expr; 2],
    pub columns: Columns,
}

/// Those of a `HashKey`.
type Columns = (Var, Option<Var>);

/// The two sides of each `=` and `sameTerm` that the conditions demand, both ways round.
fn equated(conditions: &[Expr]) -> impl Iterator<Item = [&Expr; 2]> {
    let is_steady = |expr: &Expr| !expr.mentioned().is_empty() && !expr.has_arbitrary() && !expr.has_exists();
    let pairs = conditions.iter().flat_map(Expr::conjuncts).filter_map(move |expr| match expr {
        Expr::Apply(Operator::Compare(Comparison::Equal) | Operator::SameTerm, sides)
            if sides.iter().all(is_steady) && caseless_comparison(expr, false).is_none() =>
        {
            Some([[&sides[0], &sides[1]], [&sides[1], &sides[0]]])
        }
        _ => None,
    });
    pairs.flatten()
}

/// Whether the variables have the same values in the operand's rows as when all the steps have run.
fn are_settled_by(vars: &VarSet, operand: usize, steps: &[Step], scopes: &[VarSet]) -> bool {
    let Some(pattern) = steps[operand].joined().filter(|_| vars.is_subset(&scopes[operand])) else {
        return false;
    };
    let loose = vars.without(&Boundness::of(pattern).certain);
    scopes.iter().enumerate().all(|(other, scope)| other == operand || !scope.meets(&loose))
}

impl Planner<'_> {
    /// The equalities that the group's FILTERs demand between parts that have nothing else in common.
    pub(super) fn equalities(&mut self, steps: &[Step], given: &VarSet) -> Vec<Equality> {
        let scopes: Vec<VarSet> = steps.iter().map(Step::in_scope).collect();
        let filters =
            steps.iter().enumerate().filter(|(_, step)| step.is_filter() && self.options.optimises());
        let candidates: Vec<_> = filters
            .flat_map(|(at, step)| equated(step.expressions()).map(move |sides| (at, sides)))
            .take(MOST_EQUIJOINS)
            .collect();
        let mut found: Vec<Equality> = Vec::new();
        for (at, sides) in candidates {
            let (steps, scopes, [left_vars, right_vars]) =
                (&steps[..at], &scopes[..at], sides.map(Expr::mentioned));
            let Some(right) = (1..at).find(|operand| are_settled_by(&right_vars, *operand, steps, scopes))
            else {
                continue;
            };
            let run =
                steps[..right].iter().rposition(|step| step.joined().is_none()).map_or(0, |last| last + 1);
            let left = (run..right).find(|operand| are_settled_by(&left_vars, *operand, steps, scopes));
            let before = scopes[..right].iter().fold(VarSet::default(), |all, scope| all.or(scope));
            let is_joined_already = scopes[right].meets(left.map_or(&before, |left| &scopes[left]));
            let is_settled = left.is_some()
                || (left_vars.is_subset(&before)
                    && scopes[right..].iter().all(|scope| !scope.meets(&left_vars)));
            if is_settled && !is_joined_already && !left_vars.or(&right_vars).meets(given) {
                let columns = self.columns(!steps.iter().any(Step::calls_out));
                found.push(Equality { right, left, sides: sides.map(Expr::clone), columns });
            }
        }
        found
    }

    /// The same for the conditions of an OPTIONAL or an EXISTS, whose rows so far may bind `left`.
    pub(super) fn conditional_equality(
        &mut self,
        conditions: &[Expr],
        left: &VarSet,
        right: &Pattern,
        given: &VarSet,
    ) -> Option<Equality> {
        let scope = right.in_scope();
        let sides = equated(conditions).find(|[of_left, of_right]| {
            let (of_left, of_right) = (of_left.mentioned(), of_right.mentioned());
            of_left.is_subset(left) && of_right.is_subset(&scope) && !of_left.or(&of_right).meets(given)
        })?;
        (self.options.optimises() && !scope.meets(left)).then(|| Equality {
            right: 0,
            left: None,
            sides: sides.map(Expr::clone),
            columns: self.columns(!right.calls_out()),
        })
    }

    fn columns(&mut self, is_local: bool) -> Columns {
        (self.fresh(), is_local.then(|| self.fresh()))
    }

    pub(super) fn hash_key(
        &mut self,
        expr: &Expr,
        (column, rounded): Columns,
        span: Span,
        demand: &Demand<'_>,
    ) -> Result<Rc<HashKey>> {
        Ok(Rc::new(HashKey {
            formula: self.formula(expr, span, &VarSet::default(), demand)?,
            column,
            rounded,
        }))
    }

    /// Gives an operand the column for its side of an equality.
    pub(super) fn hashed(
        &mut self,
        input: Rc<Node>,
        pattern: &Pattern,
        expr: &Expr,
        columns: Columns,
        demand: &Demand<'_>,
    ) -> Result<Rc<Node>> {
        let lookup = match expr {
            // Local data is looked up batch by batch, and would be read whole for each that has a number.
            Expr::Var(mention) if !input.local || resources(pattern).contains(mention.var) => {
                Some(KeyLookup::Term(mention.var))
            }
            Expr::Apply(Operator::Call(Function::Str), operands) => match operands[..] {
                [Expr::Var(mention)] if resources(pattern).contains(mention.var) => {
                    Some(KeyLookup::Iri(mention.var))
                }
                _ => None,
            },
            _ => None,
        };
        // The keys are offered when they are known. These stand in for them, so that the endpoint is tested in time.
        let takes = |keys: [Literal; 2]| input.narrowed(&[membership(expr, keys)], self.dialects).is_some();
        let samples = [["a", "b"].map(Literal::from), [1.0, 2.0].map(Literal::from)];
        let is_filtered = input.remote().is_some_and(|remote| remote.repeatable)
            && in_rewrites(Loaded::check()?, || samples.map(takes).contains(&true));
        let hash_key = self.hash_key(expr, columns, input.span, demand)?;
        let added = hash_key.columns();
        let hashed = Hashed { hash_key, input: Rc::clone(&input), lookup, is_filtered };
        let mut node = Node { id: self.next_id(), ..input.with_op(Op::Hashed(Box::new(hashed))) };
        node.possible.extend(added);
        Ok(Rc::new(node))
    }
}
