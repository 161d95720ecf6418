//! A join that has no keys, only conditions between its sides, waits for its left side. The values of that side then
//! go into the conditions, and what those imply goes into the right side's requests.

use super::compute::CompiledFormula;
use super::estimate::remote_patterns;
use super::join::{self, Upstream};
use super::look_ahead::LookAhead;
use super::scope::Scope;
use crate::endpoint::test_abilities;
use crate::solutions::{Batches, from_rewrites, generate};
use std::rc::Rc;
use tributary_base::Result;
use tributary_plan::planner::{Join, Node, Remote, connected, implied, replace_known};
use tributary_rows::{RowSet, Rows, TermId, UNBOUND};
use tributary_syntax::dialect::{BASELINE, Dialects};
use tributary_syntax::{Comparison, Expr, Operator, VarSet, is_printable};

/// A longer left side is joined as it comes.
const MOST_ROWS: usize = 20_000;
/// The most values for which one test is repeated.
const MOST_ALTERNATIVES: usize = 16;

/// Joins the left rows with the right side, as that is once it has been narrowed.
pub type Pairing = Box<dyn FnOnce(Batches, Upstream, &Rc<Join>, &Scope) -> Batches>;

pub fn open(left: Batches, upstream: Upstream, join: &Rc<Join>, scope: &Scope) -> Batches {
    open_with(Box::new(join::open), left, upstream, join, scope)
}

pub fn open_with(
    pair: Pairing,
    left: Batches,
    upstream: Upstream,
    join: &Rc<Join>,
    scope: &Scope,
) -> Batches {
    let has_keys = upstream.possible.meets(&join.right.possible);
    let relates = |condition: &Expr| condition.mentioned().meets(&upstream.possible);
    if has_keys || !scope.sole || scope.has_seed() || !join.two_sided.iter().any(relates) {
        return pair(left, upstream, join, scope);
    }
    let (join, scope) = (Rc::clone(join), scope.clone());
    from_rewrites(|| {
        generate(async move |out| {
            let wants_more = |rows| rows <= MOST_ROWS && !is_read(&join.right, &scope);
            let mut left = LookAhead::read(left, &wants_more, &scope).await?;
            let right = match !left.rows.is_empty() && wants_more(left.rows.len()) {
                true => narrowed(&mut left.rows, &upstream.possible, &join, &scope).await?,
                false => None,
            };
            let join = right.map_or(Rc::clone(&join), |right| Rc::new(Join { right, ..(*join).clone() }));
            out.forward(pair(left.replay(&scope), upstream, &join, &scope)).await
        })
    })
}

fn is_read(right: &Rc<Node>, scope: &Scope) -> bool {
    remote_patterns(right, scope).iter().all(|pattern| pattern.is_being_scanned())
}

async fn narrowed(
    rows: &mut Rows,
    possible: &VarSet,
    join: &Join,
    scope: &Scope,
) -> Result<Option<Rc<Node>>> {
    // A later step could still give a value to a variable that some row lacks.
    let known: VarSet = possible.iter().filter(|var| rows.iter().all(|row| row[var.0] != UNBOUND)).collect();
    let mut tests = Vec::new();
    for condition in &join.two_sided {
        implied(condition, false, &mut |test, is_negated| {
            tests.push((test.clone(), is_negated));
            None
        });
    }
    let mut instances = Vec::new();
    for (test, is_negated) in tests {
        instances.push(instantiated(&test, is_negated, rows, &known, scope).await?);
    }
    let mut instances = instances.into_iter();
    let conditions =
        join.two_sided.iter().map(|condition| implied(condition, false, &mut |_, _| instances.next()?));
    let conditions: Vec<Expr> = conditions.flatten().collect();

    let dialects = tested_dialects(&join.right, scope).await?;
    let right = join.right.narrowed(&conditions, &dialects).filter(|_| !is_read(&join.right, scope));
    if right.is_some() {
        remote_patterns(&join.right, scope).iter().for_each(|pattern| pattern.stop_speculating());
        scope.context.explain(
            join.right.id,
            "",
            "it was sent the conditions with the other side's values in them",
        );
    }
    Ok(right)
}

/// The plan may presume on an endpoint, since it is held to that. What is offered later may not.
async fn tested_dialects(right: &Rc<Node>, scope: &Scope) -> Result<Dialects> {
    let (session, mut dialects, mut iris) =
        (scope.session(), scope.context.program.dialects.clone(), Vec::new());
    right.each(&mut |node| {
        iris.extend(node.remote().filter(|it| it.open.is_some()).and_then(Remote::endpoint))
    });
    for iri in iris {
        let endpoint = session.endpoint(iri)?;
        if !scope.context.data.documents.includes(&endpoint) {
            test_abilities(session, &endpoint).await;
        }
        dialects.learn(iri, Some(endpoint.abilities().unwrap_or(BASELINE)));
    }
    Ok(dialects)
}

/// What the test says of the right side, for any of these rows.
async fn instantiated(
    test: &Expr,
    is_negated: bool,
    rows: &mut Rows,
    known: &VarSet,
    scope: &Scope,
) -> Result<Option<Expr>> {
    let mut parts = Vec::new();
    replace_known(&mut test.clone(), known, &mut |part| {
        parts.push(part.clone());
        part.clone()
    });
    if !scope.context.functions.is_pure(test) || test.mentioned().is_subset(known) {
        return Ok(None);
    }
    let mut columns = Vec::new();
    for expr in parts {
        columns.push(CompiledFormula::of_part(&expr, scope).outcomes(rows, scope).await?.values);
    }
    if columns.is_empty() {
        return Ok(Some(test.clone().negated_if(is_negated)));
    }
    let mut tuples = RowSet::new(columns.len());
    for index in 0..rows.len() {
        tuples.insert(&Vec::from_iter(columns.iter().map(|column| column[index])));
    }
    let mut tuples: Vec<&[TermId]> = tuples.rows().iter().collect();
    if let Some(is_looser) = looser_bound(test, is_negated, known) {
        tuples = loosest(&tuples, is_looser, scope);
    }
    let terms = scope.session().terms.borrow();
    let is_sendable = |id: &TermId| *id != UNBOUND && is_printable(terms.to_term(*id).as_ref());
    if tuples.len() > MOST_ALTERNATIVES || !tuples.iter().all(|tuple| tuple.iter().all(is_sendable)) {
        return Ok(None);
    }
    let instance = |tuple: &&[TermId]| {
        let (mut test, mut values) = (test.clone(), tuple.iter());
        replace_known(&mut test, known, &mut |part| {
            values.next().map_or(part.clone(), |id| Expr::Term(terms.to_term(*id)))
        });
        test.negated_if(is_negated)
    };
    Ok(connected(Operator::Or, tuples.iter().map(instance).collect()))
}

/// For a test of order against a known bound: how a bound compares with another that it lets more rows pass than.
fn looser_bound(test: &Expr, is_negated: bool, known: &VarSet) -> Option<Comparison> {
    use Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual};
    let Expr::Apply(Operator::Compare(order @ (Less | LessOrEqual | Greater | GreaterOrEqual)), sides) = test
    else {
        return None;
    };
    let bound = sides.iter().position(|side| side.mentioned().meets(known))?;
    let is_plain = sides[bound].mentioned().is_subset(known) && !sides[1 - bound].mentioned().meets(known);
    let is_lower_bound = matches!(order, Less | LessOrEqual) ^ (bound == 1) ^ is_negated;
    is_plain.then_some(if is_lower_bound { LessOrEqual } else { GreaterOrEqual })
}

/// The bounds that no other of their type is as loose as. An error is no bound, as no row passes it.
fn loosest<'a>(bounds: &[&'a [TermId]], is_looser: Comparison, scope: &Scope) -> Vec<&'a [TermId]> {
    let covers =
        |a: &[TermId], b: &[TermId]| scope.context.evaluator.holds_within_type(a[0], is_looser, b[0]);
    let mut kept: Vec<&[TermId]> = Vec::new();
    for bound in bounds.iter().filter(|bound| bound[0] != UNBOUND) {
        if kept.len() <= MOST_ALTERNATIVES && !kept.iter().any(|other| covers(other, bound)) {
            kept.retain(|other| !covers(bound, other));
            kept.push(bound);
        }
    }
    kept
}
