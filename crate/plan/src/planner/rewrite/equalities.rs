//! A FILTER that says which term a variable is becomes a join, so that the term is looked up and not searched for.

use super::steps::OuterScope;
use crate::analysis::{Boundness, listed_terms, resources};
use crate::planner::offer::is_open;
use crate::planner::paths::plain_triples;
use crate::planner::state::Planner;
use rustc_hash::FxHashSet;
use tributary_base::Span;
use tributary_rows::Var;
use tributary_syntax::dialect::is_server_syntax;
use tributary_syntax::{
    Comparison, Expr, Mention, Operator, Origin, Pattern, PatternKind, Query, Slot, Step, StepKind,
    TriplePattern, Values, VarSet, Verb,
};

pub const RULE: &str = "filter-as-join";
/// Each costs a pass over the group.
const MOST_REPLACED: usize = 64;

/// `FILTER(?x IN (:a, :b))` as `VALUES ?x { :a :b }`. Sound beside a pattern that certainly binds the variable.
pub fn as_values(filter: &Step) -> Option<Pattern> {
    let (var, mut terms) = listed_terms(filter.expressions().first()?)?;
    let mut seen = FxHashSet::default();
    terms.retain(|term| seen.insert(*term));
    let rows = terms.into_iter().map(|term| vec![Some(term.clone())]).collect();
    Some(Pattern::new(PatternKind::Values(Values { variables: vec![var], rows }), filter.span))
}

/// Adds the lists that follow from an `||` for local data: `(?x = :a && …) || (?x = :b && …)` lists `:a` and `:b`.
pub fn add_implied_lists(steps: &mut Vec<Step>) {
    fn list_in(condition: &Expr, var: Var) -> Option<Expr> {
        let each = |operands: &[Expr]| operands.iter().map(|it| list_in(it, var)).collect::<Option<_>>();
        match condition {
            Expr::Apply(Operator::And, operands) => operands.iter().find_map(|it| list_in(it, var)),
            Expr::Apply(Operator::Or, operands) => Some(Expr::Apply(Operator::Or, each(operands)?)),
            test => (listed_terms(test)?.0.var == var).then(|| test.clone()),
        }
    }
    let local = steps.iter().filter_map(Step::joined).filter(|operand| !operand.has_service());
    let local = local.fold(VarSet::default(), |vars, operand| vars.or(&operand.in_scope()));
    let mut lists = Vec::new();
    for step in steps.iter().rev().take_while(|step| step.is_filter()) {
        for condition in step.expressions()[0].conjuncts().into_iter().filter(|it| listed_terms(it).is_none())
        {
            let vars = condition.mentioned().and(&local);
            let implied = vars.iter().take(MOST_REPLACED).filter_map(|var| list_in(condition, var));
            lists.extend(implied.map(|list| Step::filter(list, step.span)));
        }
    }
    steps.append(&mut lists);
}

/// Whether to put `to` in place of `from` leaves the solutions in which the two are the same term.
fn can_replace(operand: &Pattern, from: Var, to: &Slot) -> bool {
    let mentioned = operand.mentioned();
    let must_stay = |inner: &Pattern| match &inner.kind {
        PatternKind::Triples(triples) => triples.iter().any(is_server_syntax),
        PatternKind::Service(service) => {
            !(is_open(service) && service.is_exact() && service.target.iri().is_some())
                || matches!(service.origin, Origin::Merged(_))
        }
        _ => false,
    };
    let is_it = |slot: &Slot| matches!(slot, Slot::Var(mention) if mention.var == from);
    let has_it_only_at_ends = |triple: &TriplePattern| {
        !matches!(&triple.verb, Verb::Slot(predicate) if is_it(predicate))
            && [&triple.subject, &triple.object].iter().all(|end| !matches!(end, Slot::Triple(_)))
    };
    match to {
        _ if !mentioned.contains(from) => true,
        _ if operand.any(&must_stay) => false,
        Slot::Var(to) => !mentioned.contains(to.var) || plain_triples(operand).is_some(),
        // An endpoint is offered the FILTER, since it might match a literal in a triple by other rules.
        _ => plain_triples(operand).is_some_and(|triples| triples.iter().all(has_it_only_at_ends)),
    }
}

fn replace(pattern: &mut Pattern, from: Var, to: &Slot) {
    fn forget_text(pattern: &mut Pattern) {
        pattern.each_part_mut(&mut forget_text);
        pattern.written = None;
    }
    forget_text(pattern);
    match (to, &mut pattern.kind) {
        (Slot::Var(to), _) => pattern.each_mention_mut(&mut |mention| {
            if mention.var == from {
                mention.var = to.var;
            }
        }),
        (_, PatternKind::Triples(triples)) => {
            for end in triples.iter_mut().flat_map(|triple| [&mut triple.subject, &mut triple.object]) {
                if matches!(end, Slot::Var(mention) if mention.var == from) {
                    *end = to.clone();
                }
            }
        }
        _ => {}
    }
}

/// Each variable that the condition makes the same term as something else, with that.
fn equated(condition: &Expr, operands: &[&Pattern]) -> Vec<(Mention, Slot)> {
    if let Some((var, terms)) = listed_terms(condition) {
        return if let [only] = terms[..] { vec![(var, Slot::Term(only.clone()))] } else { Vec::new() };
    }
    let Expr::Apply(Operator::Compare(Comparison::Equal) | Operator::SameTerm, sides) = condition else {
        return Vec::new();
    };
    let both = condition.mentioned();
    // Such an endpoint is offered the FILTER.
    let is_remote_with_both = |it: &&Pattern| it.calls_out() && both.is_subset(&it.in_scope());
    match sides[..] {
        [Expr::Var(a), Expr::Var(b)]
            if a.var != b.var
                && operands.iter().any(|operand| resources(operand).meets(&both))
                && !operands.iter().any(is_remote_with_both) =>
        {
            vec![(b, Slot::Var(a)), (a, Slot::Var(b))]
        }
        _ => Vec::new(),
    }
}

/// Has the joins meet the condition. Gives the BIND for the variable that they then lack.
fn substitute(
    condition: &Expr,
    joins: &mut [Step],
    around: &OuterScope,
    may_get_keys: &dyn Fn(Var) -> bool,
) -> Option<StepKind> {
    let (operands, vars): (Vec<_>, _) =
        (joins.iter().filter_map(Step::joined).collect(), condition.mentioned());
    let (from, to) = equated(condition, &operands).into_iter().find(|(from, to)| {
        !vars.meets(&around.given)
            && vars.is_subset(&Boundness::of_steps(joins).certain)
            && operands.iter().all(|operand| can_replace(operand, from.var, to))
            && !(matches!(to, Slot::Var(_)) && may_get_keys(from.var))
    })?;
    for step in joins.iter_mut().filter(|step| step.mentioned().contains(from.var)) {
        step.each_child_mut(&mut |operand| replace(operand, from.var, &to));
    }
    match to {
        Slot::Var(to) => Some(StepKind::Bind(Expr::Var(to), from)),
        Slot::Term(to) => Some(StepKind::Bind(Expr::Term(to), from)),
        Slot::Triple(_) => None,
    }
}

impl Planner<'_> {
    /// `?a :p ?x . ?b :q ?y FILTER(?a = ?b)` → `?a :p ?x . ?a :q ?y BIND(?a AS ?b)`, and the same for a constant.
    ///
    /// Sound when the group's first joins certainly bind the variables, and equal values must be the same term.
    pub(super) fn substitute_equals(&mut self, mut steps: Vec<Step>, around: &OuterScope) -> Vec<Step> {
        let own = steps.iter().map(|step| step.span).reduce(Span::cover).unwrap_or_default();
        // Keys for a variable that is also used outside the group would not pass its BIND.
        let is_used_outside = |query: &Query, var: Var| {
            let mut found = false;
            query.select.pattern.each_mention(&mut |it| found |= it.var == var && !own.contains(it.span));
            found
        };
        let later = steps.split_off(steps.iter().take_while(|step| step.joined().is_some()).count());
        let (mut binds, mut kept) = (Vec::new(), Vec::new());
        for step in later {
            let (StepKind::Filter(condition), span) = (&step.kind, step.span) else {
                kept.push(step);
                continue;
            };
            let (mut conjuncts, before) = (condition.conjuncts(), binds.len());
            let may_get_keys = |var: Var| is_used_outside(self.query, var);
            conjuncts.retain(|conjunct| {
                let bind = (binds.len() < MOST_REPLACED)
                    .then(|| substitute(conjunct, &mut steps, around, &may_get_keys));
                bind.flatten().map(|kind| binds.push(Step { kind, span })).is_none()
            });
            if binds.len() == before {
                kept.push(step);
            } else {
                self.record(RULE, span, true, "it says which term a variable is, so that can be looked up");
                kept.extend(conjuncts.into_iter().map(|conjunct| Step::filter(conjunct.clone(), span)));
            }
        }
        // A variable that replaced another may itself have been replaced since.
        steps.extend(binds.into_iter().rev().chain(kept));
        steps
    }
}
