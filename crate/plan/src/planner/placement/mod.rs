//! Gives each pattern outside SERVICE to the sources that answer it. What stays as triples is local.

mod graphs;
pub mod labels;
mod lateral;
mod pieces;
mod quoted;
mod where_clause;

use super::catalog::{Catalog, PatternSources, SourceInfo};
use super::offer::Offer;
use super::paths::{connected_blocks, is_open_closure, join, plain_triples, single};
use super::shapes::TripleShape;
use super::state::Planner;
use oxrdf::NamedNode;
use tributary_base::Span;
use tributary_syntax::dialect::{Ability, Quirk, hint};
use tributary_syntax::{
    Mention, Path, Pattern, PatternKind, Select, Service, Slot, Step, StepKind, TriplePattern, Values, Verb,
    XSD,
};

fn reads_data(pattern: &Pattern) -> bool {
    pattern.any(&|inner| {
        matches!(inner.kind, PatternKind::Triples(_) | PatternKind::Graph(..) | PatternKind::Service(_))
    })
}

impl Planner<'_> {
    /// Gives the author's own text to the only source, if that can take it. It then gets that server's answer.
    pub(super) fn place_whole(&mut self, pattern: &mut Pattern, catalog: &Catalog) -> bool {
        let Some(source) = catalog.sole_endpoint() else { return false };
        let is_whole = !pattern.calls_out() && self.is_understood(pattern, source);
        if is_whole && reads_data(pattern) {
            *pattern = merge_of(pattern, &[source], false);
        }
        is_whole
    }

    /// Whether a part of a query goes to the only source as it is. Otherwise the source is offered it step by step.
    fn goes_as_written(&mut self, pattern: &Pattern, catalog: &Catalog) -> bool {
        let Some(source) = catalog.sole_endpoint() else { return false };
        let is_own_feature = |inner: &Pattern| match &inner.kind {
            PatternKind::Triples(triples) => triples.iter().any(tributary_syntax::dialect::is_server_syntax),
            PatternKind::Select(select) => select.reuses_a_name(&self.query.variables),
            _ => inner.as_service().is_some(),
        };
        let has_own_functions =
            pattern.extension_calls().iter().any(|(name, _)| !name.as_str().starts_with(XSD));
        if self.in_fallback
            || pattern.any(&is_own_feature)
            || has_own_functions
            || !self.query.source.extensions.named_subqueries.is_empty()
            || !self.query.source.extensions.unnamed_reifiers.is_empty()
        {
            return true;
        }
        let block = if let PatternKind::Graph(_, inner) = &pattern.kind { inner } else { pattern };
        let PatternKind::Triples(triples) = &block.kind else { return false };
        source
            .subquery(pattern)
            .is_some_and(|service| Offer::new(&service, self.dialects).block(triples).is_ok())
    }

    pub(super) fn place(&mut self, pattern: &mut Pattern, catalog: &Catalog, in_graph: bool) {
        let span = pattern.span;
        if !pattern.calls_out()
            && self.goes_as_written(pattern, catalog)
            && self.place_whole(pattern, catalog)
        {
            return;
        }
        if let PatternKind::Graph(name, inner) = &pattern.kind
            && self.options.optimises()
            && catalog.is_in_memory()
            && let Some(outer) = graphs::distributed(name, inner)
        {
            *pattern = outer;
        }
        match &mut pattern.kind {
            PatternKind::Service(service) if service.internal.is_some() => {
                // It is asked of the only endpoint, or of the first that offers it.
                let offers = |source: &&SourceInfo| {
                    catalog.endpoints().count() == 1
                        || source
                            .iri()
                            .and_then(|iri| self.dialects.of(iri)?.service(service.target.iri()?))
                            .is_some()
                };
                if let Some(host) = catalog.endpoints().find(offers) {
                    *pattern = merge_of(pattern, &[host], false);
                }
            }
            PatternKind::Group(steps) => {
                pattern.written = None;
                self.place_steps(steps, catalog, in_graph)
            }
            PatternKind::Triples(triples) => {
                *pattern = self.place_triples(&std::mem::take(triples), None, catalog, in_graph, span)
            }
            PatternKind::Graph(name, inner) => match plain_triples(inner) {
                Some(triples) if !in_graph => {
                    *pattern = self.place_triples(triples, Some(name), catalog, true, span)
                }
                _ => pattern.each_child_mut(&mut |inner| self.place(inner, catalog, true)),
            },
            _ => pattern.each_child_mut(&mut |child| self.place(child, catalog, in_graph)),
        }
    }

    /// Whether the endpoint can be trusted with the pattern as it is. If not, it is sent the parts.
    fn is_understood(&self, pattern: &Pattern, endpoint: &SourceInfo) -> bool {
        let has = |quirk| self.dialects.has(endpoint.iri(), quirk);
        let is_select = |pattern: &Pattern, test: &dyn Fn(&Select) -> bool| matches!(&pattern.kind, PatternKind::Select(select) if test(select));
        let ends_in_values = is_select(pattern, &|select| select.values.is_some());
        let reuses_names =
            || pattern.any(&|inner| is_select(inner, &|select| select.reuses_a_name(&self.query.variables)));
        // In a fallback, the author wrote the calls inside this endpoint's SERVICE.
        let takes_call = |(function, _): (&NamedNode, _)| {
            self.in_fallback || self.dialects.may_send_function(endpoint.iri(), function.as_str())
        };
        !(ends_in_values && has(Quirk::RejectsTrailingValues))
            && (has(Quirk::LooseScopes) || !reuses_names())
            && (!pattern.has_lateral() || (has(Quirk::Lateral) && !self.query.select.pattern.calls_out()))
            && pattern.extension_calls().into_iter().all(takes_call)
            && (!pattern.any_triple(&is_open_closure)
                || (!endpoint.refuses_open_paths
                    && self.dialects.form(endpoint.iri(), Ability::OpenPaths).is_some()))
    }

    fn place_steps(&mut self, steps: &mut Vec<Step>, catalog: &Catalog, in_graph: bool) {
        lateral::keep_minus_connected(steps, &mut self.query.variables);
        pieces::order_by_inputs(steps);
        // From here on a label service is an OPTIONAL, since it adds to rows and drops none.
        for (written_at, pattern) in labels::take_labels(steps) {
            let Some(service) = pattern.as_label_service() else { continue };
            let (at, span) = (labels::position_for(service, written_at, steps), pattern.span);
            if labels::resolutions(service).next().is_some() || catalog.endpoints().next().is_none() {
                steps.insert(at, Step { kind: StepKind::Optional(pattern, Vec::new()), span });
            }
        }
        if catalog.sole_endpoint().is_some() {
            *steps = pieces::cut(std::mem::take(steps));
            pieces::keep_procedures_with_their_patterns(steps);
        }
        steps
            .iter_mut()
            .for_each(|step| step.each_child_mut(&mut |child| self.place(child, catalog, in_graph)));
    }

    fn place_triples(
        &mut self,
        triples: &[TriplePattern],
        graph: Option<&Slot>,
        catalog: &Catalog,
        in_graph: bool,
        span: Span,
    ) -> Pattern {
        let within_graph = |pattern| within(graph, pattern, span);
        let (triples, mut parts) = self.place_quoted(triples, graph, catalog, in_graph, span);
        let mut local = Vec::new();
        // No one server evaluates these triples, so hints about them have no reader.
        for triple in triples.iter().filter(|triple| hint(triple).is_none()) {
            triple.each_mention(&mut |mention| self.query.variables.expose(mention.var));
            let holders = self.holders_of(triple, catalog, in_graph);
            let plain = matches!(triple.verb, Verb::Slot(_));
            if plain && matches!(holders[..], [only] if only.address.is_none()) {
                local.push(triple.clone());
            } else if plain {
                parts.push(merge_of(&within_graph(single(triple.clone())), &holders, catalog.is_merge()));
            } else if let Some(placed) = self.place_path(triple, &holders, catalog).filter(|_| !in_graph) {
                parts.push(placed);
            } else if matches!(triple.verb, Verb::Path(Path::Repeat(..))) {
                parts.push(single(triple.clone()));
            } else {
                let mut expanded = Vec::new();
                self.expand(triple, &mut expanded);
                for mut part in expanded {
                    self.place(&mut part, catalog, in_graph);
                    match plain_triples(&part) {
                        Some(triples) => local.extend_from_slice(triples),
                        None => parts.push(part),
                    }
                }
            }
        }
        parts.splice(0..0, connected_blocks(local).into_iter().map(within_graph));
        join(parts, span)
    }

    /// A path at the one source that holds its links, if that can follow it.
    fn place_path(
        &mut self,
        triple: &TriplePattern,
        holders: &[&SourceInfo],
        catalog: &Catalog,
    ) -> Option<Pattern> {
        let (Verb::Path(path), [SourceInfo { address: Some(_), .. }], span) =
            (&triple.verb, holders, triple.span)
        else {
            return None;
        };
        // With no steps, a path matches every node of every source, or else its constant end.
        let no_steps = match (path, &triple.subject, &triple.object) {
            _ if !path.may_be_empty() => None,
            (Path::Repeat(..), Slot::Term(end), Slot::Var(other))
            | (Path::Repeat(..), Slot::Var(other), Slot::Term(end)) => {
                Some(Values { variables: vec![*other], rows: [vec![Some(end.clone())]].into() })
            }
            _ => return None,
        };
        // In a merge, the nodes along the way tell a path's own duplicates from those of a repeated triple.
        let mut parts = Vec::new();
        match catalog.is_merge() {
            true => self.expand(triple, &mut parts),
            false => parts.push(single(triple.clone())),
        }
        let placed = merge_of(&join(parts, span), holders, catalog.is_merge());
        let (service, whole) = (placed.as_service()?, std::slice::from_ref(triple));
        let offer = Offer::new(service, self.dialects);
        if let Err(refusal) = offer.form(Ability::Paths).and_then(|_| offer.inner_joins(whole)) {
            self.record("push-path", span, false, &refusal.to_string());
            return None;
        }
        // Oxigraph leaves that end out unless its own data has it.
        Some(match no_steps {
            Some(values) => {
                distinct_union(vec![Pattern::new(PatternKind::Values(values), span), placed], span)
            }
            None => placed,
        })
    }

    fn holders_of<'c>(
        &mut self,
        triple: &TriplePattern,
        catalog: &'c Catalog,
        in_graph: bool,
    ) -> Vec<&'c SourceInfo> {
        if !catalog.is_merge() {
            return vec![&catalog.sources()[0]];
        }
        let mut holders: Vec<&SourceInfo> = Vec::new();
        for shape in TripleShape::all_of(triple, in_graph) {
            for source in catalog.sources().iter().filter(|source| source.may_hold(&shape)) {
                holders.extend(holders.iter().all(|known| !std::ptr::eq(*known, source)).then_some(source));
            }
        }
        if self.placed_at.insert((triple.span.from, triple.span.to)) {
            let pattern = self.query.printer().readable().triple(triple).fragment();
            let sources = holders.iter().map(|holder| holder.iri().unwrap_or("data").to_owned()).collect();
            self.placed.push(PatternSources { pattern, sources, span: triple.span });
        }
        holders
    }
}

fn within(graph: Option<&Slot>, pattern: Pattern, span: Span) -> Pattern {
    match graph {
        Some(name) => Pattern::new(PatternKind::Graph(name.clone(), Box::new(pattern)), span),
        None => pattern,
    }
}

/// The matches of a triple pattern in the merge of its holders: a triple that two of them hold counts once.
fn merge_of(pattern: &Pattern, holders: &[&SourceInfo], reads_merge: bool) -> Pattern {
    let span = pattern.span;
    let at = |holder: &&SourceInfo| match holder.subquery(pattern) {
        Some(service) => Service { reads_merge, ..service }.into_pattern(span),
        None => pattern.clone(),
    };
    match holders {
        [] => {
            let variables = pattern.in_scope().iter().map(Mention::from).collect();
            Pattern::new(PatternKind::Values(Values { variables, rows: [].into() }), span)
        }
        [only] => at(only),
        _ => distinct_union(holders.iter().map(at).collect(), span),
    }
}

fn distinct_union(branches: Vec<Pattern>, span: Span) -> Pattern {
    let union = Pattern::union(branches, span);
    let vars = union.in_scope();
    Select { distinct: true, ..Select::of(union, vars.iter()) }.into_pattern()
}
