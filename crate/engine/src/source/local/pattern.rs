//! A basic graph pattern over a [`Merge`].

use super::merge::Merge;
use super::search::Search;
use super::triple::{Triple, join_order};
use super::{look_ups, nested_loops};
use crate::solutions::{Batches, Keys, generate};
use crate::source::relation::{ReadParams, Relation};
use std::cell::Cell;
use std::rc::Rc;
use tributary_base::Result;
use tributary_plan::cost::Cardinality;
use tributary_plan::planner::BasicPattern;
use tributary_rows::{NAMED_GRAPHS, TermId, UNBOUND, Var};
use tributary_syntax::{Expr, VarSet};

pub struct LocalPattern {
    merge: Rc<Merge>,
    triples: Vec<Rc<Triple>>,
    /// The column for the graph's name, if it is matched in all the named graphs.
    graph_column: Option<Var>,
    /// If one solution is enough for each combination of some variables: those variables.
    pub distinct_on: Option<VarSet>,
    /// How many triples in memory it has tried.
    pub tried: Cell<u64>,
    pub tests: Vec<nested_loops::Test>,
}

impl LocalPattern {
    pub fn new(pattern: &BasicPattern, merge: &Rc<Merge>, params: &ReadParams) -> Self {
        let prepare = |index| {
            let mut triple = Triple::new(pattern, index, &params.seed, &mut merge.session.terms.borrow_mut());
            triple.respell_predicate(|written| merge.column_for(written));
            triple.matches.set(merge.estimate(params.graph, triple.scan.general));
            Rc::new(triple)
        };
        Self {
            merge: Rc::clone(merge),
            triples: (0..pattern.triples.len()).map(prepare).collect(),
            graph_column: None,
            distinct_on: pattern.distinct_on.clone(),
            tried: Cell::new(0),
            tests: Vec::new(),
        }
    }

    /// `GRAPH ?name { pattern }`, for a merge that `matches_across_graphs`.
    pub fn across_graphs(pattern: &BasicPattern, name: Var, merge: &Rc<Merge>, params: &ReadParams) -> Self {
        let params = ReadParams { graph: NAMED_GRAPHS, ..params.clone() };
        Self { graph_column: Some(name), ..Self::new(pattern, merge, &params) }
    }

    /// The FILTERs that its rows will have to pass, if it can try them on the way.
    pub fn conditions(&self) -> Vec<Expr> {
        let filters = self.triples.iter().flat_map(|triple| &triple.scan.filters);
        filters.filter(|_| self.merge.is_in_memory()).map(|filter| filter.condition.clone()).collect()
    }

    fn search(&self, params: &ReadParams, bound: &VarSet) -> Search<'_> {
        let order = join_order(self.triples.clone(), bound.clone());
        Search::new(&self.merge, order, params.graph, self.graph_column)
    }

    /// About how many rows it goes through in memory for one key on the `bound` variables.
    pub fn rows_per_key(&self, params: &ReadParams, bound: &VarSet) -> f64 {
        self.search(params, &VarSet::default()).rows_per_key(&params.seed, bound)
    }

    fn rarest(&self) -> Option<&Rc<Triple>> {
        self.triples.iter().min_by_key(|triple| triple.matches.get())
    }

    /// The constants of its most selective triple. A graph with no match for them has none for the pattern.
    pub fn witness(&self) -> Option<[TermId; 3]> {
        self.rarest().map(|triple| triple.scan.general)
    }

    /// An object may be one person's name or everybody's class, so the triple that would start on it is counted first.
    /// The others are not, since counting can take a store as long as the answer is large.
    async fn confirm_start(&self, graph: TermId) -> Result<()> {
        let is_in_doubt = |triple: &&Rc<Triple>| {
            let [subject, _, object] = triple.scan.general;
            subject == UNBOUND
                && object != UNBOUND
                && self.merge.counted(graph, triple.scan.general).is_none()
        };
        while let Some(triple) = self.rarest().filter(|_| self.triples.len() > 1).filter(is_in_doubt) {
            let count = self.merge.count(graph, triple.scan.general).await?;
            let alike = self.triples.iter().filter(|other| other.scan.general == triple.scan.general);
            alike.for_each(|other| other.matches.set(count));
        }
        Ok(())
    }
}

impl Relation for LocalPattern {
    fn cardinality(&self) -> Cardinality {
        Cardinality::in_hand(self.rarest().map_or(1, |triple| triple.matches.get()))
    }

    fn read(self: Rc<Self>, params: ReadParams, keys: Option<Rc<Keys>>) -> Batches {
        generate(async move |out| {
            let keys = keys.as_deref();
            if keys.is_none() {
                self.confirm_start(params.graph).await?;
            }
            let bound = keys.map(Keys::var_set).unwrap_or_default();
            if !self.merge.is_in_memory() {
                let order = join_order(self.triples.clone(), bound);
                return look_ups::solve(&order, &self.merge, &params, keys, out).await;
            }
            let search = self.search(&params, &bound);
            let needed: Option<Vec<Var>> =
                self.distinct_on.as_ref().map(|vars| vars.and(&search.vars()).iter().collect());
            nested_loops::solve(search, needed.as_deref(), &self.tests, &params, keys, &self.tried, out).await
        })
    }
}
