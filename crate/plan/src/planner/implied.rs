//! What a FILTER implies for one operand, when it cannot go to that operand whole.
//!
//! ```text
//! FILTER((?a = 1 && ?y = 2) || (?a = 3 && ?y = 4))     for the side that binds ?y:   ?y = 2 || ?y = 4
//! FILTER(?y >= ?born)                                  once the other side has come:  ?y >= 1815
//! ```
//!
//! The FILTER stays, and has the last word. So the request may keep too many rows, and its tests need no recheck.

use super::offer::Offer;
use super::operators::{Join, Node, Op, Remote, Selection, Stage};
use oxrdf::Term;
use std::rc::Rc;
use tributary_syntax::dialect::Dialects;
use tributary_syntax::{Expr, Operator, Pattern, Select, Step, VarSet};

/// Gives, for one test and whether it is negated, a condition that follows from it.
pub type Weaken<'a> = &'a mut dyn FnMut(&Expr, bool) -> Option<Expr>;

/// A condition that every row passes that passes `condition`, made of what `weaken` gives for its single tests.
/// It is called for each of those, in order.
pub fn implied(condition: &Expr, is_negated: bool, weaken: Weaken<'_>) -> Option<Expr> {
    let (needs_all, operands) = match condition {
        Expr::Apply(Operator::Not, operand) => return implied(&operand[0], !is_negated, weaken),
        Expr::Apply(Operator::And, operands) => (!is_negated, operands),
        Expr::Apply(Operator::Or, operands) => (is_negated, operands),
        test => return weaken(test, is_negated),
    };
    let parts: Vec<_> = operands.iter().map(|operand| implied(operand, is_negated, weaken)).collect();
    let is_whole = parts.iter().all(Option::is_some);
    let parts = parts.into_iter().flatten().collect();
    if needs_all {
        connected(Operator::And, parts)
    } else {
        connected(Operator::Or, parts).filter(|_| is_whole)
    }
}

pub fn connected(connective: Operator, mut operands: Vec<Expr>) -> Option<Expr> {
    if operands.len() > 1 { Some(Expr::Apply(connective, operands)) } else { operands.pop() }
}

/// The test that an expression equals one of the constants.
pub fn membership(expr: &Expr, constants: impl IntoIterator<Item = impl Into<Term>>) -> Expr {
    let constants = constants.into_iter().map(|constant| Expr::Term(constant.into()));
    Expr::Apply(Operator::In, [expr.clone()].into_iter().chain(constants).collect())
}

/// Whether an expression has the same value wherever and however often it is evaluated, at no cost to anyone else.
pub fn is_pure(expr: &Expr) -> bool {
    let is_foreign = |part: &Expr| {
        part.as_extension_call().is_some_and(|(name, _)| !name.as_str().starts_with(tributary_syntax::XSD))
    };
    !expr.has_arbitrary() && !expr.has_exists() && !expr.any(is_foreign)
}

/// Replaces each largest part of a test that reads only `known` variables.
pub fn replace_known(test: &mut Expr, known: &VarSet, replace: &mut dyn FnMut(&Expr) -> Expr) {
    let read = test.mentioned();
    if !read.is_empty() && read.is_subset(known) {
        *test = replace(test);
    } else if let Expr::Apply(_, operands) = test {
        operands.iter_mut().for_each(|operand| replace_known(operand, known, replace));
    }
}

impl Node {
    /// The same node with what the conditions imply in its requests, if any endpoint takes some of that.
    pub fn narrowed(&self, conditions: &[Expr], dialects: &Dialects) -> Option<Rc<Self>> {
        let mut is_changed = false;
        let mut narrow = |node: &Rc<Self>| {
            let narrowed = node.narrowed(conditions, dialects);
            is_changed |= narrowed.is_some();
            narrowed.unwrap_or_else(|| Rc::clone(node))
        };
        let op = match &self.op {
            _ if self.local || conditions.is_empty() => return None,
            Op::Remote(remote) => {
                let remote = self.narrowed_request(remote, conditions, dialects)?;
                return Some(Rc::new(self.with_op(Op::Remote(Box::new(remote)))));
            }
            Op::Union(branches) => Op::Union(branches.iter().map(narrow).collect()),
            Op::Select(selection)
                if selection.grouping.is_none() && selection.limit.is_none() && selection.offset == 0 =>
            {
                Op::Select(Box::new(Selection { input: narrow(&selection.input), ..(**selection).clone() }))
            }
            // A row that an OPTIONAL or a MINUS lost would add rows, so only the inner joins are narrowed.
            Op::Sequence(stages) => {
                let mut inner =
                    |join: &Rc<Join>| Rc::new(Join { right: narrow(&join.right), ..(**join).clone() });
                let stage = |stage: &Stage| match stage {
                    Stage::Joins(joins) => Stage::Joins(joins.iter().map(&mut inner).collect()),
                    other => other.clone(),
                };
                Op::Sequence(stages.iter().map(stage).collect())
            }
            _ => return None,
        };
        is_changed.then(|| Rc::new(self.with_op(op)))
    }

    fn narrowed_request(&self, remote: &Remote, conditions: &[Expr], dialects: &Dialects) -> Option<Remote> {
        let offer = Offer::new(remote.open.as_ref().filter(|_| remote.fallback.is_none())?, dialects);
        let mut weaken = |test: &Expr, is_negated| {
            let (read, test) = (test.mentioned(), test.clone().negated_if(is_negated));
            let is_own = !read.is_empty() && read.is_subset(&remote.certain) && is_pure(&test);
            (is_own && offer.condition(&test).is_ok()).then_some(test)
        };
        let mut steps = vec![remote.select.pattern.clone().into_step()];
        for condition in conditions.iter().filter_map(|condition| implied(condition, false, &mut weaken)) {
            steps.extend(
                offer.condition(&condition).ok().map(|offered| Step::filter(offered.test, self.span)),
            );
        }
        (steps.len() > 1).then(|| {
            let pattern = Pattern::group(steps, self.span);
            Remote { select: Select { pattern, ..remote.select.clone() }, ..remote.clone() }
        })
    }
}
