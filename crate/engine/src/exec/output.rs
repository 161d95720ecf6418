//! From solutions to what each form of query returns.

use super::describe::describe;
use super::scope::Scope;
use crate::solutions::{Batches, Output, TermPattern, generate};
use futures::{FutureExt, TryStreamExt};
use std::rc::Rc;
use tributary_base::Result;
use tributary_base::parts::in_describe;
use tributary_rows::{Dictionary, Kind, RowSet, Rows, TermId, UNBOUND};
use tributary_syntax::{Query, QueryForm, Slot, VarKind, Verb};

/// Which columns of the answer's rows to show.
pub fn columns(query: &Query) -> Vec<usize> {
    match query.form {
        QueryForm::Select => query.select.projected().map(|var| var.0).collect(),
        QueryForm::Ask => Vec::new(),
        QueryForm::Construct | QueryForm::Describe => vec![0, 1, 2],
    }
}

pub fn answer(scope: Scope) -> Batches {
    let program = Rc::clone(&scope.context.program);
    generate(async move |out| {
        let solutions = scope.stream(&program.root, None);
        match &program.description {
            Some(description) => {
                in_describe(scope.session().load().await?, || {
                    describe(scope.kept(solutions), description, &scope, out).boxed_local()
                })
                .await?
            }
            None if program.query.form == QueryForm::Construct => {
                in_describe(scope.session().load().await?, || construct(solutions, &scope, out).boxed_local())
                    .await?
            }
            None => out.forward(solutions).await?,
        }
        scope.context.remotes.review_numbers().await
    })
}

fn is_triple([subject, predicate, object]: [TermId; 3], terms: &Dictionary) -> bool {
    (terms.is_iri(subject) || terms.kind(subject) == Kind::Blank)
        && terms.is_iri(predicate)
        && object != UNBOUND
}

async fn construct(mut solutions: Batches, scope: &Scope, out: &Output) -> Result<()> {
    let (session, query) = (scope.session(), &scope.context.program.query);
    let term = |slot: &Slot| TermPattern::new(slot, &mut session.terms.borrow_mut());
    let slots = query.template.iter().filter_map(|triple| {
        if let Verb::Slot(verb) = &triple.verb { Some([&triple.subject, verb, &triple.object]) } else { None }
    });
    let template: Vec<[TermPattern; 3]> = slots.map(|slots| slots.map(term)).collect();
    let mentioned = query
        .template
        .iter()
        .fold(tributary_syntax::VarSet::default(), |vars, triple| vars.or(&triple.variables()));
    let blanks: Vec<_> =
        mentioned.iter().filter(|var| query.variables.kind(*var) == VarKind::Blank).collect();
    // It holds two fingerprints of each triple, so that their terms can be freed.
    let (mut seen, mut triples, held) = (RowSet::new(4), Rows::new(3), session.budget.share());
    while let Some(mut rows) = solutions.try_next().await? {
        for index in 0..rows.len() {
            {
                triples.lease.cover(&rows.lease);
                let (row, mut terms) = (rows.row_mut(index), session.terms.borrow_mut());
                blanks.iter().for_each(|var| row[var.0] = terms.blank(false));
                for parts in &template {
                    let triple = terms
                        .under(&triples.lease, |terms| parts.each_ref().map(|term| term.resolve(row, terms)));
                    let [a, b] = [0, u64::MAX / 3].map(|seed| terms.fingerprint(&triple, seed));
                    if is_triple(triple, &terms)
                        && seen.insert(&[a, a >> 32, b, b >> 32].map(|half| half as u32)).1
                    {
                        triples.push(&triple);
                    }
                }
            }
            if triples.len() >= scope.batch_rows() || index + 1 == rows.len() {
                // A graph is a set, so a triple that comes twice does less harm than to run out of memory.
                if seen.bytes() > session.budget.limit() / 4 {
                    seen = RowSet::new(4);
                }
                held.set(seen.bytes())?;
                out.emit(triples.take()).await;
                session.yield_if_due().await?;
            }
        }
    }
    Ok(())
}
