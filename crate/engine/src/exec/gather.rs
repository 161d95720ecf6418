//! Makes long batches for a step that spends a round trip on each, as an EXISTS within an expression does.

use super::scope::Scope;
use crate::solutions::{Batches, generate};
use futures::TryStreamExt;
use futures::future::{Either, select};
use std::rc::Rc;
use tributary_plan::planner::Formula;

const MOST_ROWS: usize = 1 << 16;

/// The same rows. If one of the formulas sends requests, a batch goes on only once more rows have had a moment to come.
pub fn for_formulas<'a>(
    mut input: Batches,
    mut formulas: impl Iterator<Item = &'a Formula>,
    scope: &Scope,
) -> Batches {
    let is_remote = formulas.any(|formula| formula.exists.iter().any(|test| !test.stages.is_empty()));
    if !is_remote || scope.session().model().wants_few(scope.goal) {
        return input;
    }
    let session = Rc::clone(scope.session());
    generate(async move |out| {
        let held = session.budget.share();
        while let Some(mut rows) = input.try_next().await? {
            let mut deadline = session.transport.sleep(session.parameters.linger_ms);
            while rows.len() < MOST_ROWS
                && let Either::Left((more, _)) = select(input.try_next(), &mut deadline).await
                && let Some(more) = more?
            {
                rows.append(&more);
                held.set(rows.bytes())?;
            }
            out.emit(rows).await;
            held.set(0)?;
        }
        Ok(())
    })
}
