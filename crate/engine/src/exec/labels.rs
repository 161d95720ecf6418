//! Adds labels to rows: their terms go to the label service, and its answers fill what is unbound.

use super::scope::Scope;
use crate::solutions::{Batches, Keys, TermPattern, from_rewrites, generate};
use futures::TryStreamExt;
use futures::future::{Either, select, try_join_all};
use std::rc::Rc;
use tributary_base::{Held, Result};
use tributary_plan::planner::{LabelLookup, Labelling};
use tributary_rows::{RowSet, Rows, TermId, UNBOUND};

/// Rows are gathered until there are this many, or until their source pauses for this long.
const MOST_ROWS: usize = 10_000;
const LINGER_MS: f64 = 30.0;

/// The answers of one look-up so far, so that no term is asked about twice.
struct Labels<'a> {
    lookup: &'a LabelLookup,
    subjects: Vec<TermPattern>,
    terms: RowSet,
    /// For each term, a cell for each of the look-up's columns.
    answers: Rows,
    held: Held,
}

pub fn fill(input: Batches, labelling: &Rc<Labelling>, scope: &Scope) -> Batches {
    from_rewrites(|| filled(input, labelling, scope))
}

fn filled(mut input: Batches, labelling: &Rc<Labelling>, scope: &Scope) -> Batches {
    let (labelling, scope) = (Rc::clone(labelling), scope.clone());
    generate(async move |out| {
        let mut all: Vec<_> = labelling.lookups.iter().map(|lookup| Labels::new(lookup, &scope)).collect();
        // Under a LIMIT the first few rows may be all that need labels.
        let (mut waiting, mut wanted, mut ended) =
            (scope.rows(), scope.goal.unwrap_or(MOST_ROWS).min(MOST_ROWS), false);
        while !ended || !waiting.is_empty() {
            while !ended && waiting.len() < wanted {
                let pause = if waiting.is_empty() {
                    Box::pin(futures::future::pending())
                } else {
                    scope.session().transport.sleep(LINGER_MS)
                };
                let Either::Left((rows, _)) = select(input.try_next(), pause).await else { break };
                match rows? {
                    Some(rows) => waiting.append(&rows),
                    None => ended = true,
                }
            }
            let mut rows = waiting.slice(0..wanted.min(waiting.len()));
            waiting = waiting.slice(rows.len()..waiting.len());
            try_join_all(all.iter_mut().map(|labels| labels.look_up(&rows, &scope))).await?;
            all.iter().for_each(|labels| labels.fill(&mut rows, &scope));
            out.emit_in_batches(&rows, scope.batch_rows()).await;
            wanted = (4 * wanted).min(MOST_ROWS);
        }
        Ok(())
    })
}

impl<'a> Labels<'a> {
    fn new(lookup: &'a LabelLookup, scope: &Scope) -> Self {
        let term = |(slot, _): &(_, _)| TermPattern::new(slot, &mut scope.session().terms.borrow_mut());
        Self {
            lookup,
            subjects: lookup.subjects.iter().map(term).collect(),
            terms: RowSet::new(1),
            answers: Rows::new(lookup.columns.len()),
            held: scope.session().budget.share(),
        }
    }

    /// The terms of a row that lack a label, each with the variables to fill.
    fn unlabelled(&self, row: &[TermId], scope: &Scope) -> Vec<(TermId, &'a [tributary_syntax::Var])> {
        let subjects = self.subjects.iter().zip(&self.lookup.subjects);
        subjects
            .filter(|(_, (_, targets))| targets.iter().any(|target| row[target.0] == UNBOUND))
            .map(|(term, (_, targets))| {
                (term.resolve(row, &mut scope.session().terms.borrow_mut()), &targets[..])
            })
            .filter(|(term, _)| *term != UNBOUND)
            .collect()
    }

    async fn look_up(&mut self, rows: &Rows, scope: &Scope) -> Result<()> {
        let (known, none) = (self.terms.len(), vec![UNBOUND; self.answers.width()]);
        for row in rows.iter() {
            for (term, _) in self.unlabelled(row, scope) {
                if self.terms.insert(&[term]).1 {
                    self.answers.push(&none);
                }
            }
        }
        self.held.set(self.terms.bytes() + self.answers.bytes())?;
        if self.terms.len() == known {
            return Ok(());
        }
        let keys = Keys::of_one(self.lookup.key, self.terms.rows().cells()[known..].iter().copied());
        let unseeded = scope.unseeded().with(|params| (params.goal, params.sole) = (None, true));
        let mut replies = unseeded.open(&self.lookup.node, Some(Rc::new(keys)));
        while let Some(found) = replies.try_next().await? {
            for row in found.iter() {
                let Some(number) = self.terms.find(&[row[self.lookup.key.0]]) else { continue };
                let cells = self.answers.row_mut(number).iter_mut().zip(&self.lookup.columns);
                cells.for_each(|(cell, column)| *cell = row[column.0]);
            }
        }
        Ok(())
    }

    fn fill(&self, rows: &mut Rows, scope: &Scope) {
        for index in 0..rows.len() {
            let row = rows.row_mut(index);
            for (term, targets) in self.unlabelled(row, scope) {
                let Some(number) = self.terms.find(&[term]) else { continue };
                for (target, label) in targets.iter().zip(self.answers.row(number)) {
                    if row[target.0] == UNBOUND {
                        row[target.0] = *label;
                    }
                }
            }
        }
    }
}
