//! Triple patterns over the local data, and VALUES.

use super::context::assign;
use super::{Output, Scope};
use crate::error::Result;
use crate::solutions::{Dictionary, Keys, TermId, UNBOUND};
use crate::syntax::{Slot, Values, VarSet};

/// How many triples are tried between looks at the clock.
const STEPS_PER_BREATH: usize = 1 << 14;

/// A slot with its constants interned.
pub enum Place {
    Term(TermId),
    Var(usize),
    Triple(Box<[Place; 3]>),
}

impl Place {
    pub fn new(slot: &Slot, terms: &mut Dictionary) -> Self {
        match slot {
            Slot::Var(mention) => Self::Var(mention.var.0),
            Slot::Term(term) => Self::Term(terms.constant(term)),
            Slot::Triple(parts) => {
                Self::Triple(Box::new(parts.each_ref().map(|part| Self::new(part, terms))))
            }
        }
    }

    /// The term that it stands for in this row, or `UNBOUND`.
    pub fn resolve(&self, row: &[TermId], terms: &mut Dictionary) -> TermId {
        match self {
            Self::Term(id) => *id,
            Self::Var(column) => row[*column],
            Self::Triple(parts) => {
                let parts = parts.each_ref().map(|part| part.resolve(row, terms));
                terms.triple(parts).unwrap_or(UNBOUND)
            }
        }
    }

    /// Binds the row so that it stands for the term, if it can.
    pub fn unify(&self, id: TermId, row: &mut [TermId], terms: &Dictionary) -> bool {
        match self {
            Self::Term(own) => *own == id,
            Self::Var(column) => assign(&mut row[*column], id),
            Self::Triple(places) => terms
                .parts(id)
                .is_some_and(|ids| places.iter().zip(ids).all(|(place, id)| place.unify(id, row, terms))),
        }
    }
}

struct Triple {
    places: [Place; 3],
    vars: VarSet,
    /// How many triples match its constants.
    matches: usize,
}

fn prepare(slots: &[Slot; 3], scope: &Scope) -> Triple {
    let mut terms = scope.session().terms.borrow_mut();
    let places = slots.each_ref().map(|slot| Place::new(slot, &mut terms));
    let matches = scope
        .context
        .store
        .matching(scope.graph, places.each_ref().map(|place| place.resolve(&scope.seed, &mut terms)))
        .len();
    let mut vars = VarSet::default();
    slots.iter().for_each(|slot| slot.each_mention(&mut |mention| vars.insert(mention.var)));
    Triple { places, vars, matches }
}

/// A guess at the number of solutions.
pub fn estimate(triples: &[[Slot; 3]], scope: &Scope) -> usize {
    triples.iter().map(|slots| prepare(slots, scope).matches).min().unwrap_or(1)
}

/// Next comes a triple that is tied to what is bound, has the fewest free places, and the fewest matches.
fn join_order(mut pending: Vec<Triple>, mut bound: VarSet) -> Vec<Triple> {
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
        let Some(best) = (0..pending.len()).min_by_key(|index| cost(&pending[*index])) else {
            return ordered;
        };
        let triple = pending.remove(best);
        bound.add_all(&triple.vars);
        ordered.push(triple);
    }
}

pub async fn triples(triples: &[[Slot; 3]], scope: &Scope, keys: Option<&Keys>, out: &Output) -> Result<()> {
    let (session, store) = (scope.session(), &scope.context.store);
    let order = join_order(
        triples.iter().map(|slots| prepare(slots, scope)).collect(),
        keys.map(Keys::var_set).unwrap_or_default(),
    );
    // The row as it stands before each triple, and the matches of each that are still to be tried.
    let (mut partial, mut stack) = (scope.rows(), Vec::with_capacity(order.len()));
    let (mut found, mut row, mut steps, full) = (scope.rows(), scope.seed.to_vec(), 0, scope.batch_rows());
    for key in 0..keys.map_or(1, Keys::len) {
        row.copy_from_slice(&scope.seed);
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
                    stack.push(store.matching(scope.graph, pattern));
                    partial.push(&row);
                }
                None if matched => _ = found.push(&row),
                None => {}
            }
            steps += 1;
            if found.len() >= full || steps % STEPS_PER_BREATH == 0 {
                out.emit(found.take()).await;
                session.breathe().await?;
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

pub async fn values(values: &Values, scope: &Scope, out: &Output) -> Result<()> {
    for chunk in values.rows.chunks(scope.batch_rows()) {
        let mut rows = scope.rows();
        for given in chunk {
            let (row, mut terms) = (rows.push(&scope.seed), scope.session().terms.borrow_mut());
            let mut cells = values.variables.iter().zip(given);
            if !cells.all(|(mention, term)| {
                term.as_ref().is_none_or(|term| assign(&mut row[mention.var.0], terms.constant(term)))
            }) {
                rows.pop();
            }
        }
        out.emit(rows).await;
    }
    Ok(())
}
