//! `(P1 OPT P2) FILTER R` → `(P1 FILTER R) OPT P2`, the first rule of Proposition 3, and on into the
//! patterns and endpoints that bind R's variables.
//!
//! Sound when no step that the FILTER passes can change a variable that it reads.

use super::equalities::{self, as_values};
use super::steps::{Item, OuterScope, concerns_only, items};
use crate::analysis::Boundness;
use crate::planner::offer::{Condition, Offer, is_open};
use crate::planner::state::Planner;
use tributary_syntax::{Expr, Origin, Pattern, PatternKind, Recheck, Step, StepKind, VarSet};

const RULE: &str = "filter-before-optional";
/// A condition is copied or split into at most this many, which keeps plans small.
const MAX_COPIES: usize = 16;
/// The most operators and operands of a condition that BINDs are put into. Each BIND may double them.
const MOST_INLINED: usize = 64;

/// A condition of an OPTIONAL that needs nothing from the left side is a plain FILTER of the right.
pub fn move_conditions_inside(step: &mut Step, left: &VarSet) {
    let StepKind::Optional(pattern, conditions) = &mut step.kind else { return };
    let loose = left.without(&Boundness::of(pattern).certain);
    let stays = |expr: &Expr| expr.mentioned().meets(&loose) || expr.has_arbitrary();
    let (kept, moved): (Vec<_>, Vec<_>) = conditions.iter().flat_map(split).partition(stays);
    if !moved.is_empty() {
        *conditions = kept;
        let (span, mut steps) = (pattern.span, pattern.take().into_steps());
        steps.extend(moved.into_iter().map(|expr| Step::filter(expr, span)));
        *pattern = Pattern::group(steps, span);
    }
}

fn split(expr: &Expr) -> Vec<Expr> {
    let conjuncts = expr.conjuncts();
    if conjuncts.len() > MAX_COPIES { vec![expr.clone()] } else { conjuncts.into_iter().cloned().collect() }
}

impl Planner<'_> {
    pub(super) fn filter_early(&mut self, steps: Vec<Step>, around: &OuterScope) -> Vec<Step> {
        let mut done = Vec::new();
        for item in items(steps) {
            match &item.step.kind {
                StepKind::Filter(expr) if !expr.has_arbitrary() => {
                    for expr in split(expr) {
                        let (mentioned, certain_before) = (expr.mentioned(), item.certain_before.clone());
                        let step = Step::filter(expr, item.step.span);
                        self.sink(Item { step, mentioned, certain_before }, &mut done, around);
                    }
                }
                _ => done.push(item),
            }
        }
        done.into_iter().map(|item| item.step).collect()
    }

    fn sink(&mut self, mut filter: Item, done: &mut Vec<Item>, around: &OuterScope) {
        if self.send_through_binds(&filter, done, around) {
            return;
        }
        let passes = |item: &Item| item.blocking(&filter.mentioned).and(&item.step.in_scope()).is_empty();
        let mut place = done
            .iter()
            .rposition(|item| item.step.joined().is_some() || !passes(item))
            .map_or(0, |last| last + 1);
        if let Some(stuck) = place.checked_sub(1).map(|last| &done[last]).filter(|item| item.is_optional()) {
            self.withhold(RULE, filter.step.span, &stuck.blocking(&filter.mentioned));
        }
        let operands: Vec<usize> = (0..done.len())
            .filter(|index| concerns_only(done, *index, &filter.mentioned))
            .take(MAX_COPIES)
            .collect();
        let (mut applied, values, mut looks_up) = (false, as_values(&filter.step), None);
        for index in operands {
            let StepKind::Join(operand) = &mut done[index].step.kind else { continue };
            let (loose, is_here) =
                (filter.mentioned.without(&Boundness::of(operand).certain), !operand.has_service());
            // A row's blank node would be written as BNODE(), which Virtuoso lacks.
            if around.given.meets(if is_here { &loose } else { &filter.mentioned }) {
                continue;
            }
            let takes_values = values.is_some() && loose.is_empty();
            if !(takes_values && is_here) && self.apply_within(operand, &filter.step) {
                done[index].mentioned.add_all(&filter.mentioned);
            } else if takes_values && (is_here || operand.as_service().is_some_and(is_open)) {
                looks_up = looks_up.or(Some(index));
            } else {
                continue;
            }
            (place, applied) = (place.min(index), true);
        }
        if let Some((index, values)) = looks_up.zip(values) {
            self.record(equalities::RULE, filter.step.span, true, "it lists terms, which can be looked up");
            let (mentioned, certain_before) = (filter.mentioned.clone(), done[index].certain_before.clone());
            done.insert(index, Item { step: values.into_step(), mentioned, certain_before });
        }
        if done[place..].iter().any(Item::is_optional) {
            let reason = "it reads nothing that the OPTIONAL binds, so fewer rows need the optional part";
            self.record(RULE, filter.step.span, true, reason);
        }
        if !applied {
            if let Some(first_passed) = done.get(place) {
                filter.certain_before = first_passed.certain_before.clone();
            }
            done.insert(place, filter);
        }
    }

    /// `BIND(YEAR(?d) AS ?y) FILTER(?y > 2000)` goes to the endpoint that binds ?d as `FILTER(YEAR(?d) > 2000)`.
    fn send_through_binds(&mut self, filter: &Item, done: &mut [Item], around: &OuterScope) -> bool {
        let (mut expr, mut is_inlined) = (filter.step.expressions()[0].clone(), false);
        for index in (0..done.len()).rev() {
            let (vars, (before, rest)) = (expr.mentioned(), done.split_at_mut(index));
            let (item, mut size) = (&mut rest[0], 0);
            expr.each(&mut |_| size += 1);
            if size > MOST_INLINED || vars.meets(&around.given) || expr.has_exists() {
                return false;
            }
            let leaves_them = item.step.in_scope().and(&vars).is_subset(&item.certain_before);
            match &mut item.step.kind {
                StepKind::Bind(value, target) if vars.contains(target.var) => {
                    let is_tested = expr.any(|part| matches!(part, Expr::Bound(_)));
                    if is_tested
                        || value.has_arbitrary()
                        || before.iter().any(|earlier| earlier.mentioned.contains(target.var))
                    {
                        return false;
                    }
                    expr.each_operand_mut(&mut |operand| {
                        if matches!(operand, Expr::Var(mention) if mention.var == target.var) {
                            *operand = value.clone();
                        }
                    });
                    is_inlined = true;
                }
                StepKind::Join(operand)
                    if is_inlined
                        && operand.as_service().is_some()
                        && vars.is_subset(&Boundness::of(operand).certain) =>
                {
                    return self.apply_within(operand, &Step::filter(expr, filter.step.span));
                }
                _ if leaves_them => {}
                _ => return false,
            }
        }
        false
    }

    /// Makes the pattern apply the filter itself, where that saves work.
    fn apply_within(&mut self, pattern: &mut Pattern, filter: &Step) -> bool {
        let [expr] = filter.expressions() else { return false };
        match &mut pattern.kind {
            PatternKind::Service(service) => {
                let is_elsewhere = |part: &Expr| {
                    matches!(part, Expr::Exists(inner) if service.origin == Origin::Written
                        || inner.as_service().is_none_or(|inner| inner.origin != service.origin))
                };
                let offered =
                    (is_open(service) && !expr.any(is_elsewhere) && service.rechecks.len() < MAX_COPIES)
                        .then(|| Offer::new(service, self.dialects).condition(expr));
                let Some(Condition { test, trusted }) =
                    offered.and_then(|answer| self.accepted("push-filter", filter.span, answer))
                else {
                    return false;
                };
                let reason = match trusted {
                    None => "the endpoint binds all that it reads, and can send fewer rows",
                    Some(_) => {
                        "the endpoint drops the rows that it can be trusted to judge, and the rest are checked here"
                    }
                };
                self.record("push-filter", filter.span, true, reason);
                service.rechecks.extend(trusted.map(|trusted| Recheck {
                    condition: expr.clone(),
                    trusted,
                    span: filter.span,
                }));
                service.pushed.extend(self.kept.map(|_| (test.clone(), expr.clone())));
                append(&mut service.body, Step::filter(test, filter.span));
                pattern.written = None;
            }
            _ if expr.has_exists() => return false,
            PatternKind::Select(select)
                if select.is_plain() && expr.mentioned().is_subset(&select.projected().collect()) =>
            {
                pattern.written = None;
                return self.apply_within(&mut select.pattern, filter);
            }
            PatternKind::Union(branches)
                if branches.len() <= MAX_COPIES && branches.iter().any(|b| b.as_service().is_some()) =>
            {
                for branch in branches {
                    if branch.as_service().is_none() || !self.apply_within(branch, filter) {
                        append(branch, filter.clone());
                    }
                }
                pattern.written = None;
            }
            _ => append(pattern, filter.clone()),
        }
        true
    }
}

/// Applies one more step to a pattern, which keeps its own text.
pub fn append(pattern: &mut Pattern, step: Step) {
    let (span, inner) = (pattern.span, pattern.take());
    let mut steps = if inner.written.is_some() { vec![inner.into_step()] } else { inner.into_steps() };
    steps.push(step);
    *pattern = Pattern::group(steps, span);
}
