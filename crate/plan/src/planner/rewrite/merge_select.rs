//! Merges a SELECT into the one request under it, if the endpoint's answer is exact. That can then merge with its neighbours.

use super::filter_early;
use crate::analysis::resources;
use crate::planner::offer::{Answer, Offer, Refusal, selectable};
use crate::planner::state::Planner;
use spargebra::algebra::Function;
use tributary_syntax::dialect::Ability;
use tributary_syntax::{
    Expr, GroupKey, Mention, Operator, Origin, Pattern, PatternKind, Select, Service, Step, StepKind, VarSet,
};

const RULE: &str = "push-select";

/// The SELECT's own expressions in the endpoint's words.
fn offered(mut select: Select, offer: &Offer<'_>) -> Answer<Select> {
    if let Some(keys) = &select.group {
        offer.form(Ability::Count)?;
        if keys.iter().any(|key| key.alias.is_some() || key.var().is_none()) {
            return Err(Refusal::NeverSent);
        }
        offer.nest(&select.pattern)?;
        offer.identity(&keys.iter().filter_map(GroupKey::var).collect())?;
    }
    if select.distinct {
        offer.form(Ability::Distinct)?;
        offer.identity(&select.projected().collect())?;
    }
    for condition in &mut select.having {
        *condition = offer.condition(condition)?.exact()?;
    }
    for (expr, _) in &mut select.bindings {
        *expr = offer.value(expr)?;
    }
    Ok(select)
}

impl Planner<'_> {
    pub(super) fn merge_select(&mut self, pattern: &mut Pattern, is_subquery: bool) {
        let PatternKind::Select(select) = &mut pattern.kind else { return };
        let Some(service) = selectable(&select.pattern) else { return };
        let (span, projected): (_, VarSet) = (select.pattern.span, select.projected().collect());
        let computes = select.group.is_some() || !select.bindings.is_empty();
        // Labels are not there yet when Wikidata groups, and a merged reply's blank nodes go by column.
        let confuses =
            computes && (service.body.has_computed_service() || matches!(service.origin, Origin::Merged(_)));
        let is_sorted = !select.order.is_empty();
        // Groups and duplicates that are merged here cost little more, and ask less of the endpoint.
        let compared = select
            .group
            .as_ref()
            .map_or(projected.clone(), |keys| keys.iter().filter_map(GroupKey::var).collect());
        let gains = match select.group.is_some() || select.distinct {
            true => {
                (select.is_sliced() && (select.group.is_some() || !is_sorted))
                    || !select.having.is_empty()
                    // A FILTER or a top k from outside can then follow.
                    || (is_subquery && select.group.is_some())
                    || compared.is_subset(&resources(&service.body))
                    || select
                        .bindings
                        .iter()
                        .any(|(expr, _)| matches!(expr, Expr::Aggregate(call) if call.distinct))
            }
            false => select.is_sliced() && !is_sorted && !service.reads_merge,
        };
        if !gains || confuses || select.values.is_some() || select.reuses_a_name(&self.query.variables) {
            return;
        }
        let service = service.clone();
        if self.with_kept(|planner| planner.widened(&service, &VarSet::default(), true)).flatten().is_some() {
            return;
        }
        // The order stays here, and the slice with it. Lowering may then send both.
        let (mut remote, mut order) = ((**select).clone(), select.order.clone());
        if is_sorted {
            (remote.order, remote.offset, remote.limit) = (Vec::new(), 0, None);
        }
        for key in
            order.iter_mut().filter(|key| !matches!(key.expr, Expr::Var(var) if projected.contains(var.var)))
        {
            if select.distinct || select.group.is_none() {
                return;
            }
            let column = Mention::from(self.fresh());
            remote.bindings.push((std::mem::replace(&mut key.expr, Expr::Var(column)), column));
            remote.projection.push(column);
        }
        remote.pattern = if remote.group.is_some() { self.rows_of(&service) } else { service.body.clone() };
        let offer = Offer::new(&service, self.dialects);
        let answer = if service.is_exact() { offered(remote, &offer) } else { Err(Refusal::Inexact) };
        let Some(remote) = self.accepted(RULE, span, answer) else { return };
        let reason = "one endpoint answers all of it, so it can group, drop duplicates and cut there";
        self.record(RULE, span, true, reason);
        let sent = Service { body: remote.into_pattern(), reads_merge: false, ..service }.into_pattern(span);
        if is_sorted {
            **select = Select {
                order,
                offset: select.offset,
                limit: select.limit,
                ..Select::of(sent, select.projected())
            };
        } else {
            *pattern = sent;
        }
    }

    /// The body of a service that reads a merge, with a triple counted once even if it is in several graphs. All its
    /// columns must be asked for, or aggregated: Virtuoso leaves the others out of the DISTINCT.
    pub(in crate::planner) fn each_triple_once(&mut self, service: &Service) -> Select {
        let mut body = service.body.clone();
        self.number_branches(&mut body);
        let vars = body.in_scope();
        Select { distinct: true, ..Select::of(body, vars.iter()) }
    }

    pub(in crate::planner) fn rows_of(&mut self, service: &Service) -> Pattern {
        if service.reads_merge { self.each_triple_once(service).into_pattern() } else { service.body.clone() }
    }

    /// Tells the rows of a UNION's branches apart, so that only a repeated triple repeats a row.
    fn number_branches(&mut self, pattern: &mut Pattern) {
        pattern.each_child_mut(&mut |child| self.number_branches(child));
        if let PatternKind::Union(branches) = &mut pattern.kind {
            let column = Mention::from(self.fresh());
            for (branch, number) in branches.iter_mut().zip(0u32..) {
                let kind = StepKind::Bind(Expr::Term(oxrdf::Literal::from(number).into()), column);
                filter_early::append(branch, Step { kind, span: branch.span });
            }
        }
    }
}

/// A service whose body is a SELECT, with that SELECT's order and slice outside it, if they can be done here.
pub fn sorted_here(pattern: &Pattern) -> Option<Pattern> {
    let mut service = pattern.as_service()?.clone();
    let PatternKind::Select(remote) = &mut service.body.kind else { return None };
    let needs_server = |expr: &Expr| {
        matches!(
            expr,
            Expr::Aggregate(_) | Expr::Exists(_) | Expr::Apply(Operator::Call(Function::Custom(_)), _)
        )
    };
    let (order, projection) = (std::mem::take(&mut remote.order), remote.projection.clone());
    let read = order.iter().fold(VarSet::default(), |vars, key| vars.or(&key.expr.mentioned()));
    let hidden = read.without(&remote.projected().collect());
    let can_show = remote.is_sliced() && remote.group.is_none() && !remote.distinct;
    if order.iter().any(|key| key.expr.any(needs_server)) || !(hidden.is_empty() || can_show) {
        return None;
    }
    remote.projection.extend(hidden.iter().map(Mention::from));
    let (offset, limit) = (std::mem::take(&mut remote.offset), remote.limit.take());
    service.body.written = None;
    Some(
        Select { order, projection, offset, limit, ..Select::of(service.into_pattern(pattern.span), []) }
            .into_pattern(),
    )
}

/// Sorts here what was to be sorted at the endpoint, unless a LIMIT depends on it: Virtuoso refuses to
/// sort over 10,000 rows, and rows in no order can be read as they come and in pages.
pub fn keep_order_local(pattern: &mut Pattern) {
    let only_sorts = |body: &Pattern| matches!(&body.kind, PatternKind::Select(it) if !it.is_sliced() && !it.order.is_empty());
    if pattern.as_service().is_some_and(|service| only_sorts(&service.body))
        && let Some(sorted) = sorted_here(pattern)
    {
        *pattern = sorted;
    }
}
