//! From solutions to what each form of query returns.

use super::local::Place;
use super::{Batches, Output, Scope, generate, open};
use crate::endpoint::Warning;
use crate::error::Result;
use crate::plan::Description;
use crate::solutions::{Dictionary, Keys, Kind, RowSet, Rows, TermId, UNBOUND};
use crate::syntax::{QueryForm, Slot, VarKind, Verb};
use futures::TryStreamExt;
use std::rc::Rc;

/// The answer's rows, and which of their columns to show.
pub fn answer(scope: Scope) -> (Batches, Vec<usize>) {
    let program = Rc::clone(&scope.context.program);
    let solutions = open(&program.root, &scope, None);
    let columns = match program.query.form {
        QueryForm::Select => return (solutions, program.query.select.projected().map(|var| var.0).collect()),
        QueryForm::Ask => return (solutions, Vec::new()),
        QueryForm::Construct | QueryForm::Describe => vec![0, 1, 2],
    };
    let triples = generate(async move |out| match &program.description {
        Some(description) => describe(solutions, description, &scope, out).await,
        None => construct(solutions, &scope, out).await,
    });
    (triples, columns)
}

fn is_triple([subject, predicate, object]: [TermId; 3], terms: &Dictionary) -> bool {
    (terms.is_iri(subject) || terms.kind(subject) == Kind::Blank)
        && terms.is_iri(predicate)
        && object != UNBOUND
}

async fn construct(mut solutions: Batches, scope: &Scope, out: &Output) -> Result<()> {
    let (session, query) = (scope.session(), &scope.context.program.query);
    let place = |slot: &Slot| Place::new(slot, &mut session.terms.borrow_mut());
    let slots = query.template.iter().filter_map(|triple| {
        if let Verb::Slot(verb) = &triple.verb { Some([&triple.subject, verb, &triple.object]) } else { None }
    });
    let template: Vec<[Place; 3]> = slots.map(|slots| slots.map(place)).collect();
    let mentioned = query
        .template
        .iter()
        .fold(crate::syntax::VarSet::default(), |vars, triple| vars.or(&triple.variables()));
    let blanks: Vec<_> =
        mentioned.iter().filter(|var| query.variables.kind(*var) == VarKind::Blank).collect();
    let (mut seen, mut triples, held) = (RowSet::new(3), Rows::new(3), session.budget.share());
    while let Some(mut rows) = solutions.try_next().await? {
        for index in 0..rows.len() {
            {
                let (row, mut terms) = (rows.row_mut(index), session.terms.borrow_mut());
                blanks.iter().for_each(|var| row[var.0] = terms.blank(false));
                for places in &template {
                    let triple = places.each_ref().map(|place| place.resolve(row, &mut terms));
                    if is_triple(triple, &terms) && seen.insert(&triple).1 {
                        triples.push(&triple);
                    }
                }
            }
            if triples.len() >= scope.batch_rows() || index + 1 == rows.len() {
                held.set(seen.bytes())?;
                out.emit(triples.take()).await;
                session.breathe().await?;
            }
        }
    }
    Ok(())
}

/// The triples whose subject is a described resource, or a local blank node that they lead to.
async fn describe(
    mut solutions: Batches,
    description: &Description,
    scope: &Scope,
    out: &Output,
) -> Result<()> {
    let session = scope.session();
    let places: Vec<Place> = scope
        .context
        .program
        .query
        .described
        .iter()
        .map(|slot| Place::new(slot, &mut session.terms.borrow_mut()))
        .collect();
    let mut subjects = RowSet::new(1);
    let mut note = |row: &[TermId]| {
        places
            .iter()
            .for_each(|place| _ = subjects.insert(&[place.resolve(row, &mut session.terms.borrow_mut())]))
    };
    note(&scope.seed);
    while let Some(rows) = solutions.try_next().await? {
        rows.iter().for_each(&mut note);
    }
    if subjects.rows().cells().iter().any(|id| session.terms.borrow().is_remote_blank(*id)) {
        session.warn(
            Warning::new(
                "blank-node-described",
                "a blank node from an endpoint cannot be asked about, so it was not described",
            )
            .incomplete(),
        );
    }
    let (mut seen, mut done, held) = (RowSet::new(3), 0, session.budget.share());
    while done < subjects.len() {
        let level = subjects.rows().cells()[done..].iter().copied().filter(|id| *id != UNBOUND);
        let keys = Rc::new(Keys::of_one(description.vars[0], level));
        done = subjects.len();
        let mut batches = open(&description.triples, scope, Some(Rc::clone(&keys)));
        while let Some(rows) = batches.try_next().await? {
            let mut triples = Rows::new(3);
            for triple in rows.iter().map(|row| description.vars.map(|var| row[var.0])) {
                if keys.values.find(&triple[..1]).is_some() && seen.insert(&triple).1 {
                    triples.push(&triple);
                    if session.terms.borrow().kind(triple[2]) == Kind::Blank {
                        subjects.insert(&triple[2..]);
                    }
                }
            }
            held.set(seen.bytes())?;
            out.emit(triples).await;
        }
    }
    Ok(())
}
