//! Triples in memory, in the run's ids.

use super::dataset::Dataset;
use crate::endpoint::Session;
use std::cell::RefCell;
use std::rc::Rc;
use tributary_base::{Held, Resident, Result};
use tributary_rows::{
    ANY_GRAPH, Dictionary, Matches, NAMED_GRAPHS, Quad, Store, TermId, Translation, UNBOUND,
};

pub enum Stored {
    /// The run's own data, which shares its dictionary.
    Own(Store),
    /// With the run's dictionary.
    Shared(Dataset, Rc<RefCell<Dictionary>>, RefCell<Translation>),
}

/// Their graph is `UNBOUND`, unless they are from `NAMED_GRAPHS`.
#[derive(Clone)]
pub struct StoredMatches<'a> {
    stored: &'a Stored,
    matches: Matches<'a>,
    has_names: bool,
}

impl Stored {
    pub fn shared(dataset: &Dataset, session: &Session) -> Self {
        dataset.warnings().iter().for_each(|warning| session.warn(warning.clone()));
        Self::Shared(dataset.clone(), Rc::clone(&session.terms), RefCell::default())
    }

    fn store(&self) -> &Store {
        match self {
            Self::Own(store) => store,
            Self::Shared(dataset, ..) => &dataset.0.store,
        }
    }

    /// Counts the indexes that look-ups in `NAMED_GRAPHS` or `ANY_GRAPH` build. Those of a dataset outlive the run.
    pub fn charge_for(&self, graphs: TermId, held: &Held) -> Result<()> {
        let bytes = self.store().bytes_across(graphs);
        let Self::Shared(dataset, ..) = self else { return held.add(bytes) };
        dataset.0.across[usize::from(graphs == ANY_GRAPH)].get_or_init(|| Resident::new(bytes));
        held.add(0)
    }

    #[inline]
    fn store_id(&self, id: TermId) -> Option<TermId> {
        match self {
            Self::Shared(dataset, run, translation) if !matches!(id, UNBOUND | ANY_GRAPH | NAMED_GRAPHS) => {
                translation.borrow().dataset_id(id, &dataset.0.terms, &run.borrow())
            }
            _ => Some(id),
        }
    }

    #[inline]
    fn run_id(&self, id: TermId) -> TermId {
        match self {
            Self::Own(_) => id,
            Self::Shared(dataset, run, translation) => {
                translation.borrow_mut().run_id(id, &dataset.0.terms, &mut run.borrow_mut())
            }
        }
    }

    /// `None` if there are none.
    pub fn matching(&self, graph: TermId, [s, p, o]: [TermId; 3]) -> Option<StoredMatches<'_>> {
        let pattern = [self.store_id(s)?, self.store_id(p)?, self.store_id(o)?];
        let matches = self.store().matching(self.store_id(graph)?, pattern);
        (matches.len() > 0).then_some(StoredMatches {
            stored: self,
            matches,
            has_names: graph == NAMED_GRAPHS,
        })
    }

    /// The predicate that is also called so. `run` is the run's dictionary.
    pub fn aliased(&self, alias: &str, run: &RefCell<Dictionary>) -> Option<TermId> {
        match self {
            Self::Own(_) => run.borrow().aliased(alias),
            Self::Shared(dataset, ..) => dataset.0.terms.aliased(alias).map(|id| self.run_id(id)),
        }
    }

    pub fn has_graph(&self, graph: TermId) -> bool {
        self.store_id(graph).is_some_and(|graph| self.store().has_graph(graph))
    }

    pub fn graph_count(&self) -> usize {
        self.store().graphs().len()
    }

    pub fn graphs(&self) -> impl Iterator<Item = TermId> {
        self.store().graphs().iter().map(|graph| self.run_id(*graph))
    }
}

impl StoredMatches<'_> {
    pub fn skip_over(&mut self, count: usize) {
        self.matches.skip_over(count);
    }
}

impl Iterator for StoredMatches<'_> {
    type Item = Quad;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let [graph, s, p, o] = self.matches.next()?;
        let graph = if self.has_names { self.stored.run_id(graph) } else { UNBOUND };
        Some([graph, self.stored.run_id(s), self.stored.run_id(p), self.stored.run_id(o)])
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.matches.size_hint()
    }
}

impl ExactSizeIterator for StoredMatches<'_> {}
