//! Sends neighbouring patterns for one endpoint as one request.
//!
//! Patterns that are joined must share a variable, or the endpoint would be asked for a cross product. An
//! OPTIONAL, MINUS or BIND must concern the earlier pattern alone. Two SERVICE clauses never join on a blank
//! node, since each has a reply of its own; merged, they are told not to.

use super::filter_early::append;
use super::steps::{Item, OuterScope, concerns_only, items};
use crate::analysis::Boundness;
use crate::analysis::endpoints_needed_by;
use crate::planner::offer::{Answer, Offer, Refusal, ability_for, is_open};
use crate::planner::paths::plain_triples;
use crate::planner::state::Planner;
use spargebra::algebra::Function;
use tributary_syntax::dialect::Ability;
use tributary_syntax::{Expr, Origin, Pattern, PatternKind, Service, Slot, Step, StepKind, Verb};

const RULE: &str = "merge-services";

impl Planner<'_> {
    pub(super) fn merge_branches(&mut self, pattern: &mut Pattern) {
        let PatternKind::Union(branches) = &pattern.kind else { return };
        let Some(first) = branches[0].as_service() else { return };
        let body_of = |branch: &Pattern| {
            branch
                .as_service()
                .filter(|other| reads_with(first, other) && other.is_exact())
                .map(|other| other.body.clone())
        };
        if let Some(bodies) = branches.iter().map(body_of).collect() {
            let service = Service { body: Pattern::union(bodies, pattern.span), ..first.clone() };
            let answer = Offer::new(&service, self.dialects).nest(&service.body);
            if self.accepted(RULE, pattern.span, answer).is_some() {
                *pattern = service.into_pattern(pattern.span);
            }
        }
    }

    /// A GRAPH whose whole pattern goes to one source goes there too, since no other has a graph that matches.
    pub(super) fn merge_graph(&mut self, pattern: &mut Pattern) {
        let PatternKind::Graph(name, inner) = &pattern.kind else { return };
        let Some(service) = inner.as_service().filter(|service| reads_with(service, service)) else { return };
        let is_named_within = matches!(name, Slot::Var(name) if service.body.mentioned().contains(name.var));
        let needs_a_triple =
            service.body.required_triples().iter().any(|triple| matches!(triple.verb, Verb::Slot(_)));
        if is_named_within || !needs_a_triple {
            return;
        }
        let answer = match plain_triples(&service.body) {
            Some(_) => Ok(()),
            None => Offer::new(service, self.dialects).form(Ability::Graphs).map(drop),
        };
        if self.accepted(RULE, pattern.span, answer).is_some() {
            let body =
                Pattern::new(PatternKind::Graph(name.clone(), Box::new(service.body.clone())), pattern.span);
            *pattern = Service { body, ..service.clone() }.into_pattern(pattern.span);
        }
    }

    /// `clauses` says whether SERVICE clauses are merged too, and not only patterns outside them. That comes
    /// last, since a FILTER cannot always follow them in afterwards.
    pub(super) fn merge_services(
        &mut self,
        steps: Vec<Step>,
        around: &OuterScope,
        clauses: bool,
    ) -> Vec<Step> {
        let mut done: Vec<Item> = Vec::new();
        for item in items(steps) {
            done.push(item);
            let mut at = done.len() - 1;
            // A merged pattern may in turn connect with an earlier one.
            while let Some(host) = self.merge_into_earlier(&mut done, at, around, clauses) {
                at = host;
            }
        }
        done.into_iter().map(|item| item.step).collect()
    }

    fn merge_into_earlier(
        &mut self,
        done: &mut Vec<Item>,
        at: usize,
        around: &OuterScope,
        clauses: bool,
    ) -> Option<usize> {
        let guest = &done[at];
        let is_passed = |between: &Item| match between.step.kind {
            StepKind::Join(_) => true,
            StepKind::Bind(..) | StepKind::Filter(_) => {
                between.blocking(&guest.mentioned).is_empty() && !between.step.has_arbitrary()
            }
            _ => false,
        };
        let (host, merged) =
            (0..at).rev().filter(|host| done[*host].mentioned.meets(&guest.mentioned)).find_map(|host| {
                let operand = done[host].step.joined()?;
                let allowed = || match guest.step.kind {
                    StepKind::Join(_) => {
                        done[host + 1..at].iter().all(is_passed)
                            && endpoints_needed_by(&guest.step)
                                .is_subset(&endpoints_needed_by(&done[host].step))
                    }
                    _ => {
                        concerns_only(&done[..at], host, &guest.mentioned)
                            && !guest.mentioned.without(&Boundness::of(operand).certain).meets(&around.given)
                    }
                };
                Some((host, self.merge(operand, &guest.step, clauses, &allowed)?))
            })?;
        let guest = done.remove(at);
        if merged.as_service().is_some() && guest.step.pattern().is_some() {
            let reason = "it goes to the same endpoint as a pattern that it is joined with";
            self.record(RULE, guest.step.span, true, reason);
        }
        done[host].mentioned.add_all(&guest.mentioned);
        done[host].step = merged.into_step();
        Some(host)
    }

    fn merge(
        &mut self,
        host: &Pattern,
        guest: &Step,
        clauses: bool,
        allowed: &dyn Fn() -> bool,
    ) -> Option<Pattern> {
        let span = host.span.cover(guest.span);
        if let (Some(first), Some(second)) = (plain_triples(host), guest.joined().and_then(plain_triples)) {
            return allowed().then(|| Pattern::new(PatternKind::Triples([first, second].concat()), span));
        }
        let service = host.as_service().filter(|service| is_open(service) && !guest.is_filter())?;
        let other = match guest.pattern() {
            Some(pattern) => {
                Some(pattern.as_service().filter(|other| other.target.same_as(&service.target))?)
            }
            None => None,
        };
        if self.with_kept(|planner| planner.is_better_apart(service, other)) == Some(true) {
            return None;
        }
        let is_clause = |other: &Service| other.origin == Origin::Written && is_open(other);
        let merged = match (&service.origin, other) {
            (Origin::Source(_), other) if reads_with(service, other.unwrap_or(service)) && allowed() => {
                merge_at_source(service, guest, &Offer::new(service, self.dialects))
            }
            (Origin::Written | Origin::Merged(_), Some(other))
                if clauses && is_clause(other) && allowed() =>
            {
                Ok(merge_clauses(service, other, guest)?)
            }
            _ => return None,
        };
        let offer = Offer::new(service, self.dialects);
        let answer = merged.and_then(|mut merged| {
            ability_for(guest).map(|ability| offer.form(ability)).transpose()?;
            other.map(|other| offer.join(&other.body)).transpose()?;
            // A check here sees the joined row, so it must read only what the join leaves as it was.
            let is_settled = |side: &Service| {
                let certain = Boundness::of(&side.body).certain;
                side.rechecks.iter().all(|recheck| recheck.condition.mentioned().is_subset(&certain))
            };
            let fits = |other: &Service| other.is_exact() || (guest.joined().is_some() && is_settled(other));
            merged.rechecks.extend(other.into_iter().flat_map(|other| other.rechecks.clone()));
            if is_settled(service) && other.is_none_or(fits) { Ok(merged) } else { Err(Refusal::Inexact) }
        });
        Some(self.accepted(RULE, guest.span, answer)?.into_pattern(span))
    }
}

/// Whether the two read the same source, and can share a request.
fn reads_with(host: &Service, other: &Service) -> bool {
    matches!(host.origin, Origin::Source(_))
        && (&host.origin, host.reads_merge) == (&other.origin, other.reads_merge)
        && is_open(other)
}

fn merge_at_source(host: &Service, guest: &Step, offer: &Offer<'_>) -> Answer<Service> {
    let other = guest.pattern().and_then(Pattern::as_service);
    let body = || other.map(|other| other.body.clone()).ok_or(Refusal::NeverSent);
    let kind = match &guest.kind {
        StepKind::Join(_) => StepKind::Join(body()?),
        StepKind::Minus(_) => {
            // Blazegraph misreads MINUS on a variable that may be unbound (its pull request 113).
            let [left, right] = [&host.body, &body()?].map(Boundness::of);
            if !left.possible.and(&right.possible).is_subset(&left.certain.and(&right.certain)) {
                return Err(Refusal::NeverSent);
            }
            StepKind::Minus(body()?)
        }
        StepKind::Optional(_, conditions) => {
            let offer = offer.joined_with(&body()?);
            let condition =
                |expr| offer.form(Ability::OuterConditions).and_then(|_| offer.condition(expr)?.exact());
            StepKind::Optional(body()?, conditions.iter().map(condition).collect::<Answer<_>>()?)
        }
        StepKind::Bind(expr, target) => StepKind::Bind(offer.value(expr)?, *target),
        StepKind::Filter(_) | StepKind::Lateral(_) => return Err(Refusal::NeverSent),
    };
    let mut merged = host.clone();
    match (&mut merged.body.kind, kind) {
        (PatternKind::Triples(triples), StepKind::Join(Pattern { kind: PatternKind::Triples(more), .. })) => {
            triples.extend(more);
            merged.body.written = None;
        }
        (_, kind) => append(&mut merged.body, Step { kind, span: guest.span }),
    }
    Ok(merged)
}

fn merge_clauses(host: &Service, other: &Service, guest: &Step) -> Option<Service> {
    let (left, right) = (Boundness::of(&host.body), Boundness::of(&other.body));
    let shared = left.possible.and(&right.possible);
    let is_simple = |service: &Service| {
        !service.body.any(&|inner| inner.as_service().is_some())
            && crate::analysis::is_repeatable(&service.body)
    };
    if shared.is_empty()
        || !shared.is_subset(&left.certain.and(&right.certain))
        || !is_simple(host)
        || !is_simple(other)
    {
        return None;
    }
    let guards = shared.iter().map(|var| Expr::call(Function::IsBlank, var.into()).negated());
    let mut merged = host.clone();
    match &guest.kind {
        StepKind::Join(_) => {
            append(&mut merged.body, other.body.clone().into_step());
            guards.for_each(|guard| append(&mut merged.body, Step::filter(guard, guest.span)));
        }
        StepKind::Optional(_, conditions) if conditions.is_empty() => {
            let kind = StepKind::Optional(other.body.clone(), guards.collect());
            append(&mut merged.body, Step { kind, span: guest.span });
        }
        _ => return None,
    }
    let mut parts = if let Origin::Merged(parts) = merged.origin { parts } else { Vec::new() };
    parts.push(right.possible.without(&shared).iter().collect());
    merged.origin = Origin::Merged(parts);
    Some(merged)
}
