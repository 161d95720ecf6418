//! What the sources of the patterns outside SERVICE have said of themselves. The planner knows nothing else of them.

use super::shapes::{Holdings, TripleShape};
use serde::Serialize;
use std::rc::Rc;
use tributary_base::Span;
use tributary_syntax::{Expr, Origin, Pattern, Service, Slot, Target};

/// The patterns outside SERVICE are matched against the merge of these. There is at least one.
pub struct Catalog(Vec<SourceInfo>);

/// What one source holds, and what work it takes. By default it may hold anything, and gives only triples.
#[derive(Clone, Default)]
pub struct SourceInfo {
    /// Where it takes subqueries, and its number in [`Origin::Source`]. Its dialect says what they may contain.
    pub address: Option<(Target, usize)>,
    /// Offers it a FILTER on the triples that it gives.
    pub offer_filter: Option<Rc<OfferFilter>>,
    pub holdings: Holdings,
    /// Whether it follows RDF-star, and so has quoted triples in place of reifiers.
    pub has_quoted_triples: bool,
    /// Whether it must not be sent a path between two variables, whatever its dialect says.
    pub refuses_open_paths: bool,
}

type OfferFilter = dyn Fn(&Rc<TripleFilter>) -> Pushdown;

/// A FILTER that reads only the variables of one triple pattern, and depends on nothing else.
pub struct TripleFilter {
    /// The triple's position in its basic graph pattern.
    pub index: usize,
    pub triple: [Slot; 3],
    pub condition: Expr,
}

/// A source's reply to the offer of a filter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pushdown {
    /// It gives just the matches that pass, so they are not checked again.
    Exact,
    /// It gives all the matches that pass and perhaps others, so the engine checks each.
    Superset,
    /// It is not given the filter.
    No,
}

/// The sources that hold matches of a triple pattern outside SERVICE. "data" stands for the local data.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct PatternSources {
    /// The triple pattern, as SPARQL.
    pub pattern: String,
    /// Empty if none holds a match.
    pub sources: Vec<String>,
    /// Its place in the query.
    #[serde(flatten)]
    pub span: Span,
}

tributary_base::redact_fields!(PatternSources: pattern, sources);

impl SourceInfo {
    pub fn at(target: Target, number: usize) -> Self {
        Self { address: Some((target, number)), ..Self::default() }
    }

    pub fn iri(&self) -> Option<&str> {
        self.address.as_ref()?.0.iri()
    }

    /// The pattern as a subquery for it. Without one, the pattern is evaluated here over its triples.
    pub(super) fn subquery(&self, pattern: &Pattern) -> Option<Service> {
        let (target, number) = self.address.clone()?;
        Some(Service::new(target, pattern.clone(), Origin::Source(number)))
    }

    pub(super) fn may_hold(&self, shape: &TripleShape) -> bool {
        self.holdings.get(shape).or_else(|| self.holdings.get(&shape.predicate_only())) != Some(&false)
    }
}

impl Catalog {
    /// With no sources, the patterns are matched here against whatever the run has.
    pub fn new(sources: Vec<SourceInfo>) -> Self {
        Self(if sources.is_empty() { vec![SourceInfo::default()] } else { sources })
    }

    pub fn sources(&self) -> &[SourceInfo] {
        &self.0
    }

    pub fn is_merge(&self) -> bool {
        self.0.len() > 1
    }

    pub(super) fn is_in_memory(&self) -> bool {
        self.0.iter().all(|source| source.address.is_none() && source.offer_filter.is_none())
    }

    /// Those that take subqueries.
    pub fn endpoints(&self) -> impl Iterator<Item = &SourceInfo> {
        self.0.iter().filter(|source| source.address.is_some())
    }

    /// The only source, if it takes subqueries. It then gets the largest pieces that have no SERVICE in them.
    pub fn sole_endpoint(&self) -> Option<&SourceInfo> {
        self.endpoints().next().filter(|_| !self.is_merge())
    }

    /// Its own endpoints, and then the others that the query calls.
    pub fn with_called_endpoints(&self, query: &Pattern) -> Vec<String> {
        let own = || self.0.iter().filter_map(SourceInfo::iri);
        let called = query.called_endpoints().into_iter().filter(|iri| own().all(|own| own != *iri));
        own().chain(called).map(str::to_owned).collect()
    }
}
