//! The RDF dataset that patterns are matched against here: the merge of some sources, as FROM selects from it.

use super::stored::{Stored, StoredMatches};
use crate::endpoint::Session;
use crate::source::scan::{QuadStream, Scan, Source};
use futures::future::try_join_all;
use futures::{StreamExt, TryStreamExt};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::rc::Rc;
use tributary_base::{Held, Result};
use tributary_plan::cost::presumed_matches;
use tributary_plan::planner::{Pushdown, SourceInfo, TripleFilter, TripleShape};
use tributary_rows::{ANY_GRAPH, Kind, NAMED_GRAPHS, Quad, TermId, UNBOUND};
use tributary_syntax::{PatternKind, Query};

/// So many graphs of FROM NAMED are looked into one by one, which passes over the matches in all the others.
const FEW_GRAPHS: usize = 8;

/// Data in memory, which is matched in place, and sources, which are asked.
#[derive(Clone, Default)]
pub struct Members {
    pub stores: Vec<Rc<Stored>>,
    pub sources: Vec<Rc<dyn Source>>,
}

pub struct Merge {
    pub(super) session: Rc<Session>,
    stores: Vec<Rc<Stored>>,
    sources: Vec<Rc<dyn Source>>,
    /// The members' graphs that make up the default graph.
    default_graphs: Vec<TermId>,
    /// Those of FROM NAMED, if the query has a dataset clause.
    named_graphs: Option<FxHashSet<TermId>>,
    /// What the sources have counted, by graph and pattern.
    counts: RefCell<FxHashMap<(TermId, [TermId; 3]), usize>>,
    held: Held,
}

/// The matches among the stores. A triple that several members or graphs hold comes once.
#[derive(Clone)]
pub struct MergedMatches<'a> {
    current: Option<StoredMatches<'a>>,
    waiting: Vec<StoredMatches<'a>>,
    seen: Option<FxHashSet<Quad>>,
}

impl Merge {
    pub fn new(
        members: Members,
        dataset: Option<&tributary_syntax::Dataset>,
        session: &Rc<Session>,
    ) -> Rc<Self> {
        let ids = |graphs: &[oxrdf::NamedNode]| {
            graphs.iter().map(|iri| session.terms.borrow_mut().iri(iri.as_str())).collect::<Vec<_>>()
        };
        let own_default = if session.options.union_default_graph { ANY_GRAPH } else { UNBOUND };
        Rc::new(Self {
            default_graphs: dataset.map_or(vec![own_default], |dataset| ids(&dataset.default)),
            named_graphs: dataset.map(|dataset| ids(&dataset.named).into_iter().collect()),
            session: Rc::clone(session),
            counts: RefCell::default(),
            held: session.budget.share(),
            stores: members.stores,
            sources: members.sources,
        })
    }

    /// Fails if there is no room for the indexes that the query may have the stores build.
    pub fn charge_for_indexes(&self, query: &Query) -> Result<()> {
        let whole = query.whole();
        let has_graph = whole.any(&|pattern| matches!(pattern.kind, PatternKind::Graph(..)));
        let needs = [
            (NAMED_GRAPHS, has_graph || whole.has_service_variable()),
            (ANY_GRAPH, self.default_graphs == [ANY_GRAPH]),
        ];
        for (graphs, _) in needs.into_iter().filter(|(_, is_needed)| *is_needed) {
            self.stores.iter().try_for_each(|store| store.charge_for(graphs, &self.held))?;
        }
        Ok(())
    }

    /// What the planner is to know of it, having asked about these shapes.
    pub async fn describe(self: &Rc<Self>, shapes: &[TripleShape]) -> Result<SourceInfo> {
        let graph = |shape: &TripleShape| if shape.in_named_graph { ANY_GRAPH } else { UNBOUND };
        let counts =
            try_join_all(shapes.iter().map(|shape| self.count(graph(shape), self.ids_of(shape)))).await?;
        let (mut info, merge) = (SourceInfo::default(), Rc::clone(self));
        shapes
            .iter()
            .zip(counts)
            .for_each(|(shape, count)| _ = info.holdings.insert(shape.clone(), count > 0));
        if !self.is_in_memory() {
            info.offer_filter = Some(Rc::new(move |filter| merge.offer(filter)));
        }
        Ok(info)
    }

    fn ids_of(&self, shape: &TripleShape) -> [TermId; 3] {
        let constant = |term| self.session.terms.borrow_mut().constant(term);
        let [subject, predicate, object] =
            shape.terms.each_ref().map(|term| term.as_ref().map_or(UNBOUND, constant));
        [subject, self.column_for(predicate).unwrap_or(predicate), object]
    }

    /// The column of a table that a query names without percent-encoding its letters, unless that IRI has triples too.
    pub(super) fn column_for(&self, predicate: TermId) -> Option<TermId> {
        let terms = &self.session.terms;
        let alias = (predicate != UNBOUND).then(|| terms.borrow().text(predicate).to_owned())?;
        let column = self.stores.iter().find_map(|store| store.aliased(&alias, terms))?;
        (self.stored_count(ANY_GRAPH, [UNBOUND, predicate, UNBOUND]) == 0).then_some(column)
    }

    /// At most. It does without the union of all graphs, which is a copy of the data.
    fn stored_count(&self, graph: TermId, pattern: [TermId; 3]) -> usize {
        if graph != ANY_GRAPH {
            return self.stored_matches(graph, pattern).most();
        }
        let each = self
            .stores
            .iter()
            .flat_map(|store| [UNBOUND, NAMED_GRAPHS].map(|graph| store.matching(graph, pattern)));
        each.flatten().map(|matches| matches.len()).sum()
    }

    /// Exact only if every member that may have a match is.
    fn offer(&self, filter: &Rc<TripleFilter>) -> Pushdown {
        let [subject, predicate, object] = &filter.triple;
        let pattern = self.ids_of(&TripleShape::of(subject, predicate, object, false));
        let holders = self.sources.iter().filter(|source| source.size(ANY_GRAPH, pattern) != Some(0));
        let in_memory = self.stored_count(ANY_GRAPH, pattern) > 0;
        let replies = holders.map(|source| source.offer(filter)).chain(in_memory.then_some(Pushdown::No));
        replies
            .reduce(|all, reply| if all == reply { all } else { Pushdown::Superset })
            .unwrap_or(Pushdown::No)
    }

    pub fn is_in_memory(&self) -> bool {
        self.sources.is_empty()
    }

    /// Whether a pattern is best matched in all the named graphs at once, with the name as one more column.
    pub fn matches_across_graphs(&self) -> bool {
        let all = self.known_graph_count();
        let selects_few = |named: &FxHashSet<_>| named.len() <= FEW_GRAPHS && named.len() * 2 < all;
        self.is_in_memory() && !self.named_graphs.as_ref().is_some_and(selects_few)
    }

    /// Whether FROM NAMED lets the query see the graph.
    pub(super) fn is_selected(&self, graph: TermId) -> bool {
        self.named_graphs.as_ref().is_none_or(|all| all.contains(&graph))
    }

    /// Whether matching a pattern sends requests.
    pub fn is_paged(&self) -> bool {
        self.sources.iter().any(|member| member.is_paged())
    }

    fn graphs_of<'a>(&'a self, active: &'a TermId) -> &'a [TermId] {
        if *active == UNBOUND { &self.default_graphs } else { std::slice::from_ref(active) }
    }

    pub(super) fn stored_matches(&self, graph: TermId, pattern: [TermId; 3]) -> MergedMatches<'_> {
        let mut merged = MergedMatches { current: None, waiting: Vec::new(), seen: None };
        for member in &self.stores {
            for matches in self.graphs_of(&graph).iter().filter_map(|graph| member.matching(*graph, pattern))
            {
                merged.waiting.extend(merged.current.replace(matches));
            }
        }
        merged.seen = (!merged.waiting.is_empty()).then(FxHashSet::default);
        merged
    }

    /// From all the sources that may have a match, as they come.
    pub(super) fn scan(&self, scan: &Scan) -> QuadStream {
        let mut all = Vec::new();
        for source in &self.sources {
            for &graph in self.graphs_of(&scan.graph) {
                // A triple that is in several graphs counts once here, and would count for each at the source.
                let limit = scan.limit.filter(|_| graph != ANY_GRAPH);
                if source.size(graph, scan.general) != Some(0) {
                    all.push(Rc::clone(source).scan(Scan { graph, limit, ..scan.clone() }));
                }
            }
        }
        let session = Rc::clone(&self.session);
        futures::stream::select_all(all)
            .map(move |quads| quads.or_else(|error| session.forgive(error).map(|()| Vec::new())))
            .boxed_local()
    }

    /// How many triples of the sources match, if each can tell or has been asked.
    pub(super) fn counted(&self, graph: TermId, pattern: [TermId; 3]) -> Option<usize> {
        let mut total = Some(0usize);
        for source in &self.sources {
            for graph in self.graphs_of(&graph) {
                total = total.and_then(|total| Some(total.saturating_add(source.size(*graph, pattern)?)));
            }
        }
        total.or_else(|| self.counts.borrow().get(&(graph, pattern)).copied())
    }

    /// How many triples match, without asking.
    pub(super) fn estimate(&self, graph: TermId, pattern: [TermId; 3]) -> usize {
        let in_any_graph = || self.counted(ANY_GRAPH, pattern).filter(|_| graph != UNBOUND);
        let in_sources = self.counted(graph, pattern).or_else(in_any_graph).unwrap_or_else(|| {
            let is_literal = !matches!(self.session.terms.borrow().kind(pattern[2]), Kind::Iri | Kind::Blank);
            presumed_matches(pattern.map(|id| id != UNBOUND), is_literal)
        });
        self.stored_count(graph, pattern).saturating_add(in_sources)
    }

    /// About how many triples match. Zero only if none does.
    pub(super) async fn count(&self, graph: TermId, pattern: [TermId; 3]) -> Result<usize> {
        if self.counted(graph, pattern).is_none() {
            let mut counts = Vec::new();
            for source in &self.sources {
                counts.extend(
                    self.graphs_of(&graph).iter().map(|graph| Rc::clone(source).count(*graph, pattern)),
                );
            }
            let forgiving = counts.into_iter().map(async |count| {
                // The pattern is still asked for then, and the other members answer.
                count.await.or_else(|error| self.session.forgive(error).map(|()| 1))
            });
            let total = try_join_all(forgiving).await?.into_iter().fold(0, usize::saturating_add);
            self.counts.borrow_mut().insert((graph, pattern), total);
        }
        Ok(self.estimate(graph, pattern))
    }

    /// Whether a triple of any graph has this object.
    pub async fn mentions(&self, object: TermId) -> Result<bool> {
        Ok(self.count(ANY_GRAPH, [UNBOUND, UNBOUND, object]).await? > 0)
    }

    /// Whether a member has the graph, whatever FROM NAMED says.
    pub async fn has_graph(&self, graph: TermId) -> Result<bool> {
        Ok(self.stores.iter().any(|member| member.has_graph(graph))
            || self.count(graph, [UNBOUND; 3]).await? > 0)
    }

    /// Without asking.
    pub fn known_graph_count(&self) -> usize {
        self.stores.iter().map(|member| member.graph_count()).sum::<usize>() + self.sources.len()
    }

    /// The named graphs, or those of them that are `wanted`. Graphs with no match for `witness` may be left out, which
    /// spares a source from giving all its quads.
    pub async fn named_graphs(
        &self,
        wanted: Option<Vec<TermId>>,
        witness: Option<[TermId; 3]>,
    ) -> Result<Vec<TermId>> {
        let mut names = Vec::new();
        if let Some(candidates) =
            wanted.or_else(|| Some(self.named_graphs.as_ref()?.iter().copied().collect()))
        {
            for graph in candidates.into_iter().filter(|graph| self.is_selected(*graph)) {
                if witness.is_some() || self.has_graph(graph).await? {
                    names.push(graph);
                }
            }
        } else {
            names.extend(self.stores.iter().flat_map(|member| member.graphs()));
            let mut pieces = self.scan(&Scan::of(ANY_GRAPH, witness.unwrap_or([UNBOUND; 3])));
            let mut found = FxHashSet::default();
            while let Some(quads) = pieces.try_next().await? {
                let graphs = quads.iter().map(|quad| quad[0]);
                names.extend(graphs.filter(|graph| *graph != UNBOUND && found.insert(*graph)));
                self.session.yield_if_due().await?;
            }
        }
        names.sort_unstable();
        names.dedup();
        Ok(names)
    }
}

impl MergedMatches<'_> {
    /// How many there are at most.
    pub fn most(&self) -> usize {
        self.current.iter().chain(&self.waiting).map(ExactSizeIterator::len).sum()
    }

    /// The one that is so many places on, counting those that several members hold each time.
    pub fn sample(mut self, mut place: usize) -> Option<Quad> {
        self.current.iter_mut().chain(&mut self.waiting).find_map(|matches| {
            let count = matches.len();
            matches.skip_over(place);
            place = place.saturating_sub(count);
            matches.next()
        })
    }
}

impl Iterator for MergedMatches<'_> {
    type Item = Quad;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.current.as_mut()?.next() {
                Some(quad) if self.seen.as_mut().is_none_or(|seen| seen.insert(quad)) => return Some(quad),
                Some(_) => {}
                None => self.current = self.waiting.pop(),
            }
        }
    }
}
