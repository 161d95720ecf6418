//! The local store as a source.

use super::relation::{Opening, Relation, Source};
use crate::cost::Cardinality;
use crate::endpoint::{Failure, Session};
use crate::error::Result;
use crate::plan::TripleShape;
use crate::solutions::{Batches, Keys, Output, Place, Store, UNBOUND, generate};
use crate::syntax::{Query, Slot, VarSet};
use futures::future::LocalBoxFuture;
use std::rc::Rc;

/// How many triples are tried between looks at the clock.
const STEPS_BETWEEN_YIELDS: usize = 1 << 14;

pub struct LocalSource<'a> {
    pub store: &'a Store,
    pub session: &'a Session,
}

impl Source for LocalSource<'_> {
    fn holds<'a>(
        &'a self,
        shapes: &'a [TripleShape],
        query: &'a Query,
    ) -> LocalBoxFuture<'a, Result<Vec<bool>, Failure>> {
        let holds = |shape: &TripleShape| {
            let mut terms = self.session.terms.borrow_mut();
            let pattern =
                shape.terms.each_ref().map(|term| term.as_ref().map_or(UNBOUND, |term| terms.constant(term)));
            let graphs = if shape.in_named_graph || query.dataset.is_some() {
                self.store.graphs()
            } else {
                &[UNBOUND]
            };
            graphs.iter().any(|graph| self.store.matching(*graph, pattern).len() > 0)
        };
        Box::pin(std::future::ready(Ok(shapes.iter().map(holds).collect())))
    }
}

/// A basic graph pattern over the local store.
pub struct LocalPattern {
    store: Rc<Store>,
    session: Rc<Session>,
    triples: Vec<Triple>,
}

struct Triple {
    places: [Place; 3],
    vars: VarSet,
    /// How many triples match its constants.
    matches: usize,
}

impl LocalPattern {
    pub fn new(triples: &[[Slot; 3]], store: &Rc<Store>, session: &Rc<Session>, opening: &Opening) -> Self {
        let mut terms = session.terms.borrow_mut();
        let prepare = |slots: &[Slot; 3]| {
            let places = slots.each_ref().map(|slot| Place::new(slot, &mut terms));
            let constants = places.each_ref().map(|place| place.resolve(&opening.seed, &mut terms));
            let mut vars = VarSet::default();
            slots.iter().for_each(|slot| slot.each_mention(&mut |mention| vars.insert(mention.var)));
            Triple { places, vars, matches: store.matching(opening.graph, constants).len() }
        };
        Self {
            store: Rc::clone(store),
            session: Rc::clone(session),
            triples: triples.iter().map(prepare).collect(),
        }
    }
}

impl Relation for LocalPattern {
    fn cardinality(&self) -> Cardinality {
        Cardinality::in_hand(self.triples.iter().map(|triple| triple.matches).min().unwrap_or(1))
    }

    fn read(self: Rc<Self>, opening: Opening, keys: Option<Rc<Keys>>) -> Batches {
        generate(async move |out| solve(&self, &opening, keys.as_deref(), out).await)
    }
}

/// Next comes a triple that is tied to what is bound, has the fewest free places, and the fewest matches.
fn join_order(mut pending: Vec<&Triple>, mut bound: VarSet) -> Vec<&Triple> {
    let mut ordered = Vec::new();
    loop {
        let cost = |triple: &Triple| {
            let is_free = |place: &&Place| matches!(place, Place::Var(column) if !bound.contains(crate::syntax::Var(*column)));
            let free = triple.places.iter().filter(is_free).count();
            if triple.matches <= 1 || free == 0 {
                (0, triple.matches)
            } else if triple.vars.meets(&bound) {
                (free, triple.matches)
            } else {
                (4, triple.matches)
            }
        };
        let Some(best) = (0..pending.len()).min_by_key(|index| cost(pending[*index])) else {
            return ordered;
        };
        let triple = pending.remove(best);
        bound.add_all(&triple.vars);
        ordered.push(triple);
    }
}

/// Nested loops over the store's indexes, once for each key.
async fn solve(pattern: &LocalPattern, opening: &Opening, keys: Option<&Keys>, out: &Output) -> Result<()> {
    let LocalPattern { session, store, triples } = pattern;
    let order = join_order(triples.iter().collect(), keys.map(Keys::var_set).unwrap_or_default());
    // The row as it stands before each triple, and the matches of each that are still to be tried.
    let (mut partial, mut stack) = (opening.rows(), Vec::with_capacity(order.len()));
    let (mut found, mut row, mut steps, full) =
        (opening.rows(), opening.seed.to_vec(), 0, opening.batch_rows());
    for key in 0..keys.map_or(1, Keys::len) {
        row.copy_from_slice(&opening.seed);
        keys.iter()
            .flat_map(|keys| keys.vars.iter().zip(keys.row(key)))
            .for_each(|(var, id)| row[var.0] = *id);
        let mut matched = true;
        loop {
            match order.get(stack.len()).filter(|_| matched) {
                Some(next) => {
                    let pattern = next
                        .places
                        .each_ref()
                        .map(|place| place.resolve(&row, &mut session.terms.borrow_mut()));
                    stack.push(store.matching(opening.graph, pattern));
                    partial.push(&row);
                }
                None if matched => _ = found.push(&row),
                None => {}
            }
            steps += 1;
            if found.len() >= full || steps % STEPS_BETWEEN_YIELDS == 0 {
                out.emit(found.take()).await;
                session.yield_if_due().await?;
            }
            let Some(matches) = stack.last_mut() else { break };
            matched = false;
            if let Some(triple) = matches.next() {
                row.copy_from_slice(partial.row(stack.len() - 1));
                let terms = session.terms.borrow();
                matched = order[stack.len() - 1]
                    .places
                    .iter()
                    .zip(triple)
                    .all(|(place, id)| place.unify(id, &mut row, &terms));
            } else {
                stack.pop();
                partial.pop();
            }
        }
    }
    out.emit(found).await;
    Ok(())
}
