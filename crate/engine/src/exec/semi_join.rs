//! Lets a selective pattern narrow the start of its group, though its join cannot be moved there.
//!
//! In `A OPTIONAL { B } C`, where C shares a variable with B alone, or in `A FILTER EXISTS { C }`, a row of A survives
//! only if C has its key. So C's values can be A's keys, while every step stays in its place.

use super::estimate::Route;
use super::lead::forget_rows;
use super::scope::Scope;
use crate::solutions::{Batches, Keys, generate};
use futures::TryStreamExt;
use std::rc::Rc;
use tributary_base::Result;
use tributary_plan::cost::Access;
use tributary_plan::planner::{Join, JoinKind, Node, Op};
use tributary_rows::{RowSet, Rows, UNBOUND, Var};

/// Whether it may be read an extra time, ahead of its join, and will give the same rows.
fn can_be_read_ahead(node: &Rc<Node>, scope: &Scope) -> bool {
    let mut is_repeatable = !node.once;
    node.each(&mut |inner| match &inner.op {
        Op::Remote(remote) => is_repeatable &= remote.repeatable,
        Op::Select(selection) => is_repeatable &= selection.per.is_empty(),
        _ => {}
    });
    is_repeatable && node.needs.is_empty() && scope.session().options.optimises() && !scope.has_seed()
}

pub fn can_narrow(later: &Join, start: &Node, scope: &Scope) -> bool {
    matches!(later.kind, JoinKind::Inner | JoinKind::Exists)
        && scope.sole
        && !start.local
        && start.is_restricted_by(&start.certain.and(&later.right.certain), false)
        && can_be_read_ahead(&later.right, scope)
}

/// The keys that `later` gives `start`. `None` if it had better be read whole after all.
pub async fn keys_for(start: &Rc<Node>, later: &Rc<Node>, scope: &Scope) -> Result<Option<Rc<Keys>>> {
    let shared = start.certain.and(&later.certain);
    let vars: Vec<Var> = shared.iter().collect();
    let (mut values, mut scratch, held) =
        (RowSet::new(vars.len()), Vec::new(), scope.session().budget.share());
    let mut batches = scope.repeated().open(later, None);
    while let Some(rows) = batches.try_next().await? {
        rows.iter().for_each(|row| _ = values.insert_columns(row, &vars, &mut scratch));
        held.set(values.bytes())?;
    }
    forget_rows(later, scope);
    // A blank node may have another label when its join reads it again.
    let cells = values.rows().cells();
    if cells.contains(&UNBOUND) || scope.session().terms.borrow().any_has_blank(cells) {
        return Ok(None);
    }
    let facts = Route::to(start, &shared, scope).join_facts(start, values.len(), scope);
    if let Access::Scan(_) = scope.session().model().choose_access(&facts) {
        return Ok(None);
    }
    scope.context.explain(
        start.id,
        "",
        "it is sent the keys of a later pattern, which each of its rows must match",
    );
    Ok(Some(Rc::new(Keys { vars, values })))
}

/// An OPTIONAL with nothing before it is its own pattern, unless that has no row at all. So it can start like a join.
pub fn can_start(first: &Join, scope: &Scope) -> bool {
    first.kind == JoinKind::Optional
        && first.conditions.is_empty()
        && !first.right.local
        && can_be_read_ahead(&first.right, scope)
}

/// For such an OPTIONAL: its pattern's `rows`, perhaps only those of some keys, or else the one empty solution.
pub fn or_empty_solution(mut rows: Batches, pattern: &Rc<Node>, scope: &Scope) -> Batches {
    let (pattern, scope) = (Rc::clone(pattern), scope.repeated().with(|params| params.goal = Some(1)));
    generate(async move |out| {
        if let Some(first) = rows.try_next().await? {
            out.emit(first).await;
            return out.forward(rows).await;
        }
        if scope.open(&pattern, None).try_next().await?.is_none() {
            out.emit(Rows::single(&scope.seed)).await;
        }
        Ok(())
    })
}
