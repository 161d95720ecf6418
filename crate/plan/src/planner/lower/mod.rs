//! Algebra to operators, passing down what each part is needed for.

mod conditions;
mod correlated;
mod demand;
mod equijoins;
mod filters;
mod groups;
mod labels;
mod remote;
mod request;
mod select;
mod sequence;
mod top;
mod wide;

use super::catalog::{Catalog, SourceInfo};
use super::operators::{BasicPattern, Closure, Description, Graph, Node, Op};
use super::paths::{self, single};
use super::state::Planner;
use crate::analysis::{Anchor, Boundness, endpoints_needed};
use demand::{Demand, Wanted};
use std::rc::Rc;
use tributary_base::{Result, Span};
use tributary_rows::Var;
use tributary_syntax::dialect::Ability;
use tributary_syntax::{
    Origin, Path, Pattern, PatternKind, Repetition, Select, Slot, Step, TriplePattern, VarSet, Verb,
};

impl Planner<'_> {
    pub(super) fn lower_root(&mut self, select: &Select, catalog: &Catalog) -> Result<Rc<Node>> {
        self.lower(&select.clone().into_pattern(), &Demand::of(catalog, select.projected()))
    }

    pub(super) fn lower_description(&mut self, catalog: &Catalog) -> Description {
        let vars = [(); 3].map(|()| self.fresh());
        let pattern = self.triple(vars[0], Verb::Slot(vars[1].into()), vars[2], Span::default());
        let local =
            Op::Triples(BasicPattern { triples: vec![vars.map(Slot::from)], ..BasicPattern::default() });
        let mut sources = Vec::new();
        let everywhere = self.everywhere(&pattern, local, &Demand::of(catalog, vars), true);
        everywhere.op.each_child(&mut |source| sources.push(Rc::clone(source)));
        Description { sources, vars }
    }

    fn next_id(&mut self) -> usize {
        self.next_id += 1;
        self.next_id - 1
    }

    fn node(&mut self, op: Op, pattern: &Pattern, demand: &Demand<'_>) -> Rc<Node> {
        let (mut local, mut once) = match &op {
            Op::Remote(remote) => (false, remote.silent || remote.select.is_sliced()),
            Op::Select(it) => (true, it.per.is_empty() && (it.limit.is_some() || it.offset > 0)),
            _ => (true, false),
        };
        op.each_child(&mut |child| (local, once) = (local && child.local, once || child.once));
        once |= pattern.as_service().is_none() && has_own_arbitrary(pattern);
        let (certain, needs) =
            (Boundness::of(pattern).certain, endpoints_needed(pattern).or(&demand.inputs_of(pattern)));
        let mut possible = pattern.in_scope();
        if let Wanted::Groups(groups) = &demand.wanted {
            let mut given = VarSet::default();
            op.each_child(&mut |child| given.add_all(&child.possible));
            if let Op::Remote(remote) = &op {
                given.extend(remote.select.projected());
            }
            possible.add_all(&given.and(&groups.columns()));
        }
        Rc::new(Node {
            id: self.next_id(),
            span: pattern.span,
            op,
            possible,
            certain,
            needs,
            anchor: Anchor::of(pattern),
            local,
            once,
        })
    }

    fn lower(&mut self, pattern: &Pattern, demand: &Demand<'_>) -> Result<Rc<Node>> {
        let op = match &pattern.kind {
            PatternKind::Values(values) => Op::Values(values.clone()),
            PatternKind::Triples(triples) => self.lower_triples(triples, demand)?,
            PatternKind::Union(branches) => {
                let demand = demand.for_branches();
                Op::Union(branches.iter().map(|branch| self.lower(branch, &demand)).collect::<Result<_>>()?)
            }
            PatternKind::Group(steps) => Op::Sequence(self.lower_steps(steps, &VarSet::default(), demand)?),
            PatternKind::Graph(name, inner) => Op::Graph(Box::new(self.lower_graph(name, inner, demand)?)),
            PatternKind::Service(service) => return self.lower_service(service, pattern, demand),
            PatternKind::Select(select) => Op::Select(Box::new(self.lower_select(select, demand)?)),
        };
        Ok(self.node(op, pattern, demand))
    }

    fn lower_triples(&mut self, triples: &[TriplePattern], demand: &Demand<'_>) -> Result<Op> {
        if let [triple @ TriplePattern { verb: Verb::Path(Path::Repeat(link, repetition)), .. }] = triples {
            return Ok(Op::Closure(Box::new(self.lower_closure(triple, link, *repetition, demand)?)));
        }
        let (triples, limit) = (
            triples.iter().map(paths::slots_of).collect(),
            demand.limit().filter(|_| self.options.optimises()),
        );
        let distinct_on = (demand.distinct && !demand.is_evaluated && self.options.optimises())
            .then(|| demand.needed.clone());
        Ok(Op::Triples(BasicPattern { triples, filters: demand.filters.to_vec(), limit, distinct_on }))
    }

    fn triple(&self, subject: Var, verb: Verb, object: Var, span: Span) -> Pattern {
        single(TriplePattern { subject: subject.into(), verb, object: object.into(), span })
    }

    fn lower_closure(
        &mut self,
        triple: &TriplePattern,
        link: &Path,
        mut repetition: Repetition,
        demand: &Demand<'_>,
    ) -> Result<Closure> {
        // A link that can be empty is followed as such only from nodes of the graph; a constant need not be one.
        if link.may_be_empty() && repetition == Repetition::OneOrMore {
            repetition = Repetition::ZeroOrMore;
        }
        let [from, to, predicate, other] = [(); 4].map(|()| self.fresh());
        let lower = |planner: &mut Self, mut pattern: Pattern, needed: &[Var]| {
            planner.place(&mut pattern, demand.catalog, demand.in_graph);
            planner.arrange(&mut pattern, demand.in_graph)?;
            let wanted = Demand::of(demand.catalog, needed.iter().copied());
            planner.lower(&pattern, &Demand { distinct: true, in_graph: demand.in_graph, ..wanted })
        };
        let edge = self.triple(from, Verb::Path(link.clone()), to, triple.span);
        let edge = lower(self, edge, &[from, to])?;
        let anchored = matches!(triple.subject, Slot::Term(_)) || matches!(triple.object, Slot::Term(_));
        let ends = [(from, other), (other, from)]
            .map(|(s, o)| self.triple(s, Verb::Slot(predicate.into()), o, triple.span));
        let nodes = (repetition != Repetition::OneOrMore && !anchored)
            .then(|| lower(self, Pattern::union(ends.into(), triple.span), &[from]));
        Ok(Closure { triple: triple.clone(), repetition, from, to, edge, nodes: nodes.transpose()? })
    }

    fn lower_graph(&mut self, name: &Slot, inner: &Pattern, demand: &Demand<'_>) -> Result<Graph> {
        let listed = self.fresh();
        let only_local = paths::plain_triples(inner).is_some();
        let catalog = if only_local { &Catalog::new(Vec::new()) } else { demand.catalog };
        // Virtuoso lists no graph for an empty pattern, so it is asked for those that have a triple.
        let lists = |source: &SourceInfo| self.dialects.form(source.iri(), Ability::ListGraphs).is_some();
        let witness = match catalog.endpoints().all(lists) {
            true => Pattern::group(Vec::new(), inner.span),
            false => {
                let [subject, predicate, object] = [(); 3].map(|()| self.fresh());
                let predicate = required_predicate(inner).unwrap_or(predicate.into());
                self.triple(subject, Verb::Slot(predicate), object, inner.span)
            }
        };
        let listing = Pattern::new(PatternKind::Graph(listed.into(), Box::new(witness)), inner.span);
        let wanted = Demand { distinct: true, ..Demand::of(catalog, [listed]) };
        let names = self.everywhere(&listing, Op::GraphNames(listed), &wanted, false);
        let mut demand = Demand { in_graph: true, wanted: Wanted::All, ..demand.clone() };
        name.each_mention(&mut |mention| demand.needed.insert(mention.var));
        Ok(Graph { name: name.clone(), names, listed, inner: self.lower(inner, &demand)? })
    }

    /// The union of a pattern's matches at every source; `local` answers it from a source's triples.
    fn everywhere(
        &mut self,
        pattern: &Pattern,
        local: Op,
        demand: &Demand<'_>,
        own_blank_nodes: bool,
    ) -> Rc<Node> {
        let (mut local, mut branches) = (Some(local), Vec::new());
        for source in demand.catalog.sources() {
            let Some(service) = source.subquery(pattern) else {
                branches.extend(local.take().map(|local| self.node(local, pattern, demand)));
                continue;
            };
            let mut remote = Box::new(self.remote(&service, demand));
            if own_blank_nodes {
                remote.origin = Origin::Written;
            }
            branches.push(self.node(Op::Remote(remote), &service.into_pattern(pattern.span), demand));
        }
        self.node(Op::Union(branches), pattern, demand)
    }
}

/// A predicate that a graph must have for the pattern to match in it.
fn required_predicate(placed: &Pattern) -> Option<Slot> {
    match &placed.kind {
        PatternKind::Triples(triples) => triples.iter().find_map(|triple| match &triple.verb {
            Verb::Slot(predicate @ Slot::Term(_)) => Some(predicate.clone()),
            _ => None,
        }),
        PatternKind::Group(steps) => steps.iter().filter_map(Step::joined).find_map(required_predicate),
        PatternKind::Service(service) if matches!(service.origin, Origin::Source(_)) => {
            required_predicate(&service.body)
        }
        _ => None,
    }
}

/// Whether the pattern's own expressions, not those of its parts, include RAND() or its like.
fn has_own_arbitrary(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Group(steps) => steps.iter().any(Step::has_arbitrary),
        PatternKind::Select(select) => select.has_arbitrary(),
        _ => false,
    }
}
