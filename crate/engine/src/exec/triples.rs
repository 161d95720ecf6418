//! A block of triples that is matched here.

use super::scope::Scope;
use crate::solutions::{Keys, Output};
use crate::source::{LocalPattern, Relation};
use futures::TryStreamExt;
use std::rc::Rc;
use tributary_base::Result;

pub async fn run(
    id: usize,
    mut pattern: LocalPattern,
    scope: &Scope,
    keys: Option<Rc<Keys>>,
    out: &Output,
) -> Result<()> {
    if scope.context.data.merge.is_paged() {
        let reason = "each triple was asked of the fragments server, by key or whole as its counts advised";
        scope.context.explain(id, "", reason);
    }
    for condition in pattern.conditions() {
        let context = Rc::clone(&scope.context);
        let compiled = context.evaluator.compile(&condition, &scope.session().options.functions);
        scope.session().load_parts(compiled.parts.iter().copied()).await;
        let rejects = Box::new(move |row: &[_]| context.evaluator.rejects(&compiled, row));
        pattern.tests.push((condition.mentioned().iter().collect(), rejects));
    }
    let pattern = Rc::new(pattern);
    let mut batches = Rc::clone(&pattern).read(scope.params.clone(), keys);
    loop {
        let rows = batches.try_next().await?;
        scope.context.observed.borrow_mut().tried[id] += pattern.tried.take();
        let Some(rows) = rows else { return Ok(()) };
        out.emit(rows).await;
    }
}
