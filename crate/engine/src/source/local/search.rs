//! Extends a row by one triple after another, and chooses each by how many matches it has for that very row.
//!
//! In `?a :city ?c . ?b :city ?c . ?a :knows ?b`, a person has fewer friends than neighbours, so `:knows` is followed and
//! the other `:city` only checked. In a village it may be the other way round.

use super::merge::{Merge, MergedMatches};
use super::triple::Triple;
use crate::endpoint::Session;
use crate::solutions::assign;
use std::rc::Rc;
use tributary_rows::{NAMED_GRAPHS, Quad, TermId, UNBOUND, Var};
use tributary_syntax::VarSet;

/// The next triple is chosen among this many, which keeps a very long pattern linear.
const MOST_COMPARED: usize = 32;
/// How many paths through the data an estimate follows.
const WALKS: usize = 8;

pub struct Search<'a> {
    merge: &'a Merge,
    graph: TermId,
    graph_column: Option<Var>,
    /// Those that are entered come first.
    triples: Vec<Counted<'a>>,
    /// For each that is entered: the place that it was taken from, and its matches that are still to be tried.
    entered: Vec<(usize, MergedMatches<'a>)>,
}

/// A triple with its last look-up, which holds until another of its variables is bound.
struct Counted<'a> {
    triple: Rc<Triple>,
    last: Option<((TermId, [TermId; 3]), usize, MergedMatches<'a>)>,
}

impl<'a> Counted<'a> {
    fn look_up(
        &mut self,
        merge: &'a Merge,
        graph: TermId,
        pattern: [TermId; 3],
    ) -> (usize, &MergedMatches<'a>) {
        self.last.take_if(|(asked, ..)| *asked != (graph, pattern));
        let (_, count, matches) = self.last.get_or_insert_with(|| {
            let matches = merge.stored_matches(graph, pattern);
            ((graph, pattern), matches.most(), matches)
        });
        (*count, matches)
    }
}

impl<'a> Search<'a> {
    /// `order` decides between triples with as many matches.
    pub fn new(merge: &'a Merge, order: Vec<Rc<Triple>>, graph: TermId, graph_column: Option<Var>) -> Self {
        let triples = order.into_iter().map(|triple| Counted { triple, last: None }).collect();
        Self { merge, graph, graph_column, triples, entered: Vec::new() }
    }

    pub fn session(&self) -> &'a Session {
        &self.merge.session
    }

    pub fn vars(&self) -> VarSet {
        let names = self.graph_column.into_iter().collect();
        self.triples.iter().fold(names, |vars: VarSet, counted| vars.or(&counted.triple.vars))
    }

    /// Whether every triple is entered.
    pub fn is_complete(&self) -> bool {
        self.entered.len() == self.triples.len()
    }

    /// Those of the last triple entered.
    pub fn last_vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.triples[self.entered.len() - 1].triple.vars.iter()
    }

    /// Whether the variable bears on a triple that is yet to be entered.
    pub fn will_read(&self, var: Var) -> bool {
        self.graph_column == Some(var)
            || self.triples[self.entered.len()..].iter().any(|counted| counted.triple.vars.contains(var))
    }

    /// Starts on the matches of one more triple. False if none is left, so that the row is a solution.
    pub fn enter(&mut self, row: &[TermId]) -> bool {
        let depth = self.entered.len();
        if depth == self.triples.len() {
            return false;
        }
        let graph = match self.graph_column.map(|name| row[name.0]) {
            None => self.graph,
            Some(UNBOUND) => NAMED_GRAPHS,
            Some(name) => name,
        };
        let place = if depth + 1 == self.triples.len() { depth } else { self.choose(graph, row) };
        self.triples.swap(depth, place);
        let next = &mut self.triples[depth];
        let pattern = next.triple.resolve(row, &mut self.merge.session.terms.borrow_mut());
        self.entered.push((place, next.look_up(self.merge, graph, pattern).1.clone()));
        true
    }

    /// The place of the triple with the fewest matches, of those that the row has a value for.
    fn choose(&mut self, graph: TermId, row: &[TermId]) -> usize {
        let places = self.entered.len()..self.triples.len().min(self.entered.len() + MOST_COMPARED);
        let (mut fewest, mut best) = (usize::MAX, None);
        for place in places.clone() {
            let counted = &mut self.triples[place];
            let pattern = counted.triple.resolve(row, &mut self.merge.session.terms.borrow_mut());
            let is_tied = pattern != counted.triple.scan.general;
            let count = match is_tied {
                true => counted.look_up(self.merge, graph, pattern).0,
                false => counted.triple.matches.get(),
            };
            if count <= 1 {
                return place;
            } else if is_tied && count < fewest {
                (fewest, best) = (count, Some(place));
            }
        }
        // Another makes a cross product, which pays only if it leaves the best one less to look for.
        let (tied, mut best) = (best, best.unwrap_or(places.start));
        for place in places {
            let triple = &self.triples[place].triple;
            if triple.matches.get() < fewest
                && tied.is_none_or(|tied| self.triples[tied].triple.vars.meets(&triple.vars))
            {
                (fewest, best) = (triple.matches.get(), place);
            }
        }
        best
    }

    /// Gives up what is left of the last triple entered.
    pub fn leave(&mut self) {
        if let Some((place, _)) = self.entered.pop() {
            self.triples.swap(self.entered.len(), place);
        }
    }

    /// The next match of the last triple entered.
    #[inline]
    pub fn next_match(&mut self) -> Option<Quad> {
        self.entered.last_mut()?.1.next()
    }

    /// Binds the row so that it stands for that match, if it can.
    #[inline]
    pub fn unify(&self, [graph, triple @ ..]: Quad, row: &mut [TermId]) -> bool {
        let is_in_graph = |name: Var| assign(&mut row[name.0], graph) && self.merge.is_selected(row[name.0]);
        self.graph_column.is_none_or(is_in_graph)
            && self.triples[self.entered.len() - 1].triple.unify(triple, row, &self.session().terms.borrow())
    }

    /// About how many rows it goes through for a typical key on the `bound` variables.
    pub fn rows_per_key(&mut self, seed: &[TermId], bound: &VarSet) -> f64 {
        let bound = bound.and(&self.vars());
        let mut total = 0.0;
        for walk in 0..WALKS {
            let (mut row, mut key) = (seed.to_vec(), seed.to_vec());
            let in_all = self.walk(walk, &mut row);
            bound.iter().for_each(|var| key[var.0] = row[var.0]);
            total += match key == seed {
                _ if bound.is_empty() => in_all,
                true => in_all.min(1.0),
                false => self.walk(walk, &mut key),
            };
        }
        total / WALKS as f64
    }

    /// Follows one match of each triple for as long as it can. Gives how many rows would get that far if all matches
    /// were like those.
    fn walk(&mut self, walk: usize, row: &mut [TermId]) -> f64 {
        let mut rows = None;
        while self.enter(row) {
            let matches = self.entered[self.entered.len() - 1].1.clone();
            // Steps of the golden ratio spread evenly, and do not fall in with a period of the data.
            let share = ((walk + WALKS * self.entered.len()) as f64 * 0.618_034).fract();
            let count = matches.most() as f64;
            let Some(quad) = matches.sample((share * count) as usize) else { break };
            rows = Some(rows.unwrap_or(1.0) * count);
            if !self.unify(quad, row) {
                break;
            }
        }
        (0..self.entered.len()).for_each(|_| self.leave());
        rows.unwrap_or(0.0)
    }
}
