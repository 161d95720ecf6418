//! Gives each pattern outside SERVICE to the sources that answer it. What stays as triples is local.

use super::paths::{connected_blocks, join, plain_triples, single};
use super::*;
use oxrdf::NamedNode;

/// Where the patterns outside SERVICE are answered.
pub enum Home {
    Local,
    /// One endpoint, which gets the largest pieces that have no SERVICE in them.
    Endpoint {
        target: Target,
        source: usize,
    },
    /// The merge of several graphs. A pattern that `holdings` does not know may be in any of them.
    Merge {
        endpoints: Vec<NamedNode>,
        has_data: bool,
        holdings: Holdings,
    },
}

impl Home {
    pub fn new(endpoints: Vec<NamedNode>, has_data: bool, holdings: Holdings) -> Self {
        match (endpoints.as_slice(), has_data) {
            ([], _) => Self::Local,
            ([only], false) => Self::Endpoint { target: Target::Iri(only.clone()), source: 0 },
            _ => Self::Merge { endpoints, has_data, holdings },
        }
    }

    pub(super) fn endpoints(&self) -> Vec<(Target, usize)> {
        match self {
            Self::Local => Vec::new(),
            Self::Endpoint { target, source } => vec![(target.clone(), *source)],
            Self::Merge { endpoints, .. } => endpoints.iter().cloned().map(Target::Iri).zip(0..).collect(),
        }
    }

    pub(super) fn has_data(&self) -> bool {
        matches!(self, Self::Local | Self::Merge { has_data: true, .. })
    }

    fn holders(&self, probe: &Probe) -> Vec<Holder> {
        let Self::Merge { endpoints, has_data, holdings } = self else { return vec![Holder::Local] };
        let everyone = || {
            has_data
                .then_some(Holder::Local)
                .into_iter()
                .chain((0..endpoints.len()).map(Holder::Endpoint))
                .collect()
        };
        holdings
            .get(probe)
            .or_else(|| holdings.get(&probe.predicate_only()))
            .cloned()
            .unwrap_or_else(everyone)
    }
}

pub fn at_source(body: Pattern, target: &Target, source: usize) -> Pattern {
    let span = body.span;
    let service = Service {
        target: target.clone(),
        silent: false,
        body,
        origin: Origin::Source(source),
        implied: Vec::new(),
        pushed: Vec::new(),
    };
    Pattern::new(PatternKind::Service(Box::new(service)), span)
}

fn calls_out(pattern: &Pattern) -> bool {
    pattern.any(&|inner| inner.as_service().is_some_and(|service| !service.is_vendor_feature()))
}

fn reads_data(pattern: &Pattern) -> bool {
    pattern.any(&|inner| {
        matches!(inner.kind, PatternKind::Triples(_) | PatternKind::Graph(..) | PatternKind::Service(_))
    })
}

impl Planner<'_> {
    pub(super) fn place(&mut self, pattern: &mut Pattern, home: &Home, in_graph: bool) {
        match home {
            Home::Endpoint { target, source } => self.place_whole(pattern, target, *source),
            _ => self.place_each(pattern, home, in_graph),
        }
    }

    fn place_whole(&mut self, pattern: &mut Pattern, target: &Target, source: usize) {
        // Virtuoso rejects a trailing VALUES.
        if !calls_out(pattern)
            && !matches!(&pattern.kind, PatternKind::Select(select) if select.values.is_some())
        {
            if reads_data(pattern) {
                *pattern = at_source(pattern.take(), target, source);
            }
            return;
        }
        let mut labels = Vec::new();
        if let PatternKind::Group(steps) = &mut pattern.kind {
            let is_labels = |step: &mut Step| {
                step.joined().and_then(Pattern::as_service).is_some_and(Service::is_label_service)
            };
            labels = steps.extract_if(.., is_labels).collect();
            *steps = std::mem::take(steps).into_iter().flat_map(split_unconnected).collect();
            keep_vendor_features_with_their_patterns(steps);
        }
        pattern.each_child_mut(&mut |child| self.place_whole(child, target, source));
        if let PatternKind::Group(steps) = &mut pattern.kind {
            labels.into_iter().for_each(|labels| self.attach_labels(labels, steps, target, source));
        }
    }

    /// The label service only labels what the same request binds, so it goes with each piece that needs it.
    fn attach_labels(&self, labels: Step, steps: &mut Vec<Step>, target: &Target, source: usize) {
        let mut done = VarSet::default();
        let named = labels.mentioned();
        for step in steps.iter_mut() {
            let (StepKind::Join(piece) | StepKind::Optional(piece, _)) = &mut step.kind else { continue };
            let PatternKind::Service(service) = &mut piece.kind else { continue };
            let scope = service.body.in_scope();
            let fresh = scope.without(&done);
            let has_all_named = fresh.meets(&named) && !done.meets(&named);
            if service.origin == Origin::Source(source)
                && (has_all_named || !label_variables(&fresh, &self.query.variables).is_empty())
            {
                service.body =
                    Pattern::group(vec![service.body.take().into_step(), labels.clone()], piece.span);
                done.add_all(&scope);
            }
        }
        if let Some(alone) = labels.joined().filter(|_| done.is_empty() && !named.is_empty()) {
            steps.insert(
                steps.partition_point(|step| !step.is_filter()),
                at_source(alone.clone(), target, source).into_step(),
            );
        }
    }

    fn place_each(&mut self, pattern: &mut Pattern, home: &Home, in_graph: bool) {
        let span = pattern.span;
        match &mut pattern.kind {
            PatternKind::Triples(triples) => {
                *pattern = self.place_triples(&std::mem::take(triples), None, home, in_graph, span)
            }
            PatternKind::Graph(name, inner) => match plain_triples(inner) {
                Some(triples) if !in_graph => {
                    *pattern = self.place_triples(triples, Some(name), home, true, span)
                }
                _ => {
                    self.place_each(inner, home, true);
                    pattern.written = None;
                }
            },
            _ => pattern.each_child_mut(&mut |child| self.place_each(child, home, in_graph)),
        }
    }

    fn place_triples(
        &mut self,
        triples: &[TriplePattern],
        graph: Option<&Slot>,
        home: &Home,
        in_graph: bool,
        span: Span,
    ) -> Pattern {
        let within_graph = |pattern: Pattern| match graph {
            Some(name) => Pattern::new(PatternKind::Graph(name.clone(), Box::new(pattern)), span),
            None => pattern,
        };
        let (mut parts, mut local) = (Vec::new(), Vec::new());
        for triple in triples {
            triple.each_mention(&mut |mention| self.query.variables.expose(mention.var));
            let holders = self.holders_of(triple, home, in_graph);
            let plain = matches!(triple.verb, Verb::Slot(_));
            if plain && holders == [Holder::Local] {
                local.push(triple.clone());
            } else if plain
                || (!in_graph && matches!(holders[..], [Holder::Endpoint(_)]) && stays_on_its_links(triple))
            {
                parts.push(merge_of(within_graph(single(triple.clone())), &holders, home));
            } else if matches!(triple.verb, Verb::Path(Path::Repeat(..))) {
                parts.push(single(triple.clone()));
            } else {
                let mut expanded = Vec::new();
                self.expand(triple, &mut expanded);
                for mut part in expanded {
                    self.place_each(&mut part, home, in_graph);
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

    fn holders_of(&mut self, triple: &TriplePattern, home: &Home, in_graph: bool) -> Vec<Holder> {
        let mut holders = Vec::new();
        for holder in Probe::all_of(triple, in_graph).iter().flat_map(|probe| home.holders(probe)) {
            if !holders.contains(&holder) {
                holders.push(holder);
            }
        }
        if let Home::Merge { endpoints, .. } = home
            && self.placed.iter().all(|placed| placed.span != triple.span)
        {
            let name = |holder: &Holder| match holder {
                Holder::Local => "data".to_owned(),
                Holder::Endpoint(index) => endpoints[*index].as_str().to_owned(),
            };
            let pattern = self.query.printer().readable().triple(triple).fragment();
            self.placed.push(PatternSources {
                pattern,
                sources: holders.iter().map(name).collect(),
                span: triple.span,
            });
        }
        holders
    }
}

/// The matches of a triple pattern in the merge of its holders: a triple that two of them hold counts once.
fn merge_of(pattern: Pattern, holders: &[Holder], home: &Home) -> Pattern {
    let (span, vars, endpoints) = (pattern.span, pattern.in_scope(), home.endpoints());
    let at = |holder: &Holder| match holder {
        Holder::Local => pattern.clone(),
        Holder::Endpoint(index) => at_source(pattern.clone(), &endpoints[*index].0, *index),
    };
    match holders {
        [] => Pattern::new(
            PatternKind::Values(Values {
                variables: vars.iter().map(Mention::from).collect(),
                rows: [].into(),
            }),
            span,
        ),
        [only] => at(only),
        _ => Select {
            distinct: true,
            ..Select::of(Pattern::union(holders.iter().map(at).collect(), span), vars.iter())
        }
        .into_pattern(),
    }
}

/// A path of no steps between variables matches every node of every source, not only its links' holder's.
fn stays_on_its_links(triple: &TriplePattern) -> bool {
    let anchored = matches!(triple.subject, Slot::Term(_)) || matches!(triple.object, Slot::Term(_));
    match &triple.verb {
        Verb::Path(Path::Repeat(..)) if anchored => true,
        Verb::Path(path) => !path.may_be_empty(),
        Verb::Slot(_) => true,
    }
}

/// Triples that meet only through a SERVICE would be a cross product at the home endpoint.
fn split_unconnected(step: Step) -> Vec<Step> {
    match step.kind {
        StepKind::Join(Pattern { kind: PatternKind::Triples(triples), .. })
            if !triples.iter().any(TriplePattern::is_hint) =>
        {
            connected_blocks(triples).into_iter().map(Pattern::into_step).collect()
        }
        _ => vec![step],
    }
}

/// A vendor's service reads the bindings around it, so the leading steps that it is among go as one piece.
fn keep_vendor_features_with_their_patterns(steps: &mut Vec<Step>) {
    let any_child = |step: &Step, test: &dyn Fn(&Pattern) -> bool| {
        let mut found = false;
        step.each_child(&mut |child| found |= test(child));
        found
    };
    let leading = steps.iter().take_while(|step| !any_child(step, &calls_out)).count();
    let is_special = |pattern: &Pattern| {
        pattern.uses_vendor_feature()
            || matches!(&pattern.kind, PatternKind::Triples(triples) if triples.iter().any(TriplePattern::is_hint))
    };
    if steps[..leading].iter().any(|step| any_child(step, &is_special)) {
        let span = steps[0].span.cover(steps[leading - 1].span);
        let piece = Pattern::group(steps.drain(..leading).collect(), span);
        steps.insert(0, piece.into_step());
    }
}
