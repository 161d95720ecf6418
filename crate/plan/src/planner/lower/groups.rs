//! Eager aggregation: an endpoint sums up its own rows for each join key, and only those sums are joined.
//!
//! ```sparql
//! SELECT ?country (COUNT(?review) AS ?n) { ?user :in ?country  SERVICE :s { ?review :by ?user } } GROUP BY ?country
//! SELECT ?country (SUM(?part) AS ?n) {
//!   ?user :in ?country  SERVICE :s { SELECT ?user (COUNT(*) AS ?part) { ?review :by ?user } GROUP BY ?user }
//! } GROUP BY ?country
//! ```
//!
//! Plain rows may come beside the sums: from another branch, or because an endpoint says that it met values of kinds that
//! it gets wrong. The parts are put together here even if there is no join, since a server may keep apart groups that are one.

use super::demand::Groups;
use crate::analysis::{Boundness, resources};
use crate::planner::offer::{Answer, Offer, Refusal};
use crate::planner::operators::Vouchers;
use crate::planner::state::Planner;
use oxrdf::Literal;
use tributary_rows::Var;
use tributary_syntax::AggregateFunction::{Avg, Count, Max, Min, Sum};
use tributary_syntax::dialect::Ability;
use tributary_syntax::{
    Aggregate, AggregateFunction, Expr, GroupKey, Select, Service, Step, StepKind, VarKind, VarSet,
};

fn like(call: &Aggregate, function: AggregateFunction, argument: Option<Expr>) -> Expr {
    Expr::Aggregate(Box::new(Aggregate { function, argument, distinct: false, span: call.span }))
}

fn read_by(call: &Aggregate) -> VarSet {
    call.argument.as_ref().map(Expr::mentioned).unwrap_or_default()
}

impl Groups {
    pub(super) fn columns(&self) -> VarSet {
        self.parts.iter().map(|(_, column)| *column).chain([self.count]).collect()
    }

    /// The operand that has most to sum up. Only one may, or the counts would have to be multiplied.
    pub(super) fn operand(mut self, steps: &[Step], shared: &VarSet) -> Option<(usize, Self)> {
        self.keys.add_all(shared);
        steps.iter().flat_map(Step::expressions).for_each(|expr| self.keys.add_all(&expr.mentioned()));
        let gain = |(at, step): (usize, &Step)| {
            let (StepKind::Join(operand) | StepKind::Optional(operand, _)) = &step.kind else { return None };
            let scope = operand.in_scope();
            let spare = scope.without(&self.keys);
            let has_argument = self.parts.iter().any(|(call, _)| read_by(call).is_subset(&scope));
            // A key tends to have many subjects, and one object.
            (operand.has_service() && has_argument && !spare.is_empty())
                .then(|| (spare.meets(&resources(operand)), at))
        };
        let (_, at) = steps.iter().enumerate().filter_map(gain).max()?;
        (!steps.iter().any(Step::has_arbitrary)).then_some((at, self))
    }

    /// Puts each aggregate of the SELECT together from the parts that its input has `given`, and from its plain rows.
    pub(super) fn combine(&self, select: &mut Select, given: &VarSet) {
        let one = Expr::Term(Literal::from(1).into());
        let rows = Expr::from_template("COALESCE(?n, 1)", &[("n", &self.count.into())]);
        let mut parts = self.parts.iter();
        each_aggregate(select, &mut |operand| {
            let Some((call, part)) = parts.next() else { return };
            let is_counted = given.contains(self.count) && !call.ignores_duplicates();
            if !given.contains(*part) && !is_counted {
                return;
            }
            let values =
                [("a", call.argument.as_ref().unwrap_or(&one)), ("part", &(*part).into()), ("rows", &rows)];
            let over =
                |function, template| like(call, function, Some(Expr::from_template(template, &values)));
            let sum =
                || over(Sum, if is_counted { "COALESCE(?part, ?a * ?rows)" } else { "COALESCE(?part, ?a)" });
            *operand = match &call.function {
                Count if call.distinct => Expr::from_template(
                    "IF(COALESCE(?part > ?plain, false), ?part, ?plain)",
                    &[("part", &over(Max, "COALESCE(?part, 0)")), ("plain", operand)],
                ),
                // The test only fails where there is no value to count.
                Count => over(Sum, "COALESCE(?part, IF(isLiteral(?a), ?rows, ?rows), 0)"),
                Avg => Expr::from_template(
                    "IF(?n = 0, 0, ?sum / ?n)",
                    &[("sum", &sum()), ("n", &over(Sum, "?rows"))],
                ),
                Sum => sum(),
                extreme => over(extreme.clone(), "COALESCE(?part, ?a)"),
            };
        });
    }
}

fn each_aggregate(select: &mut Select, visit: &mut dyn FnMut(&mut Expr)) {
    for expr in select.expressions_mut() {
        expr.each_operand_mut(&mut |operand| {
            if let Expr::Aggregate(_) = operand {
                visit(operand);
            }
        });
    }
}

impl Planner<'_> {
    /// What a grouped SELECT wants, if each aggregate can be put together from parts or does not care how often a row comes.
    pub(super) fn groups_of(&mut self, select: &Select) -> Option<Groups> {
        let whole_by =
            select.group.as_ref()?.iter().filter(|key| key.alias.is_none()).filter_map(GroupKey::var);
        let (mut keys, mut calls) = (VarSet::default(), Vec::new());
        for mut expr in select.expressions().cloned() {
            expr.each_operand_mut(&mut |operand| match operand {
                Expr::Aggregate(call) => calls.push((**call).clone()),
                other => keys.add_all(&other.mentioned()),
            });
        }
        let is_arbitrary = |expr: &Expr| !matches!(expr, Expr::Aggregate(_)) && expr.is_arbitrary();
        let can_split = |call: &Aggregate| {
            call.ignores_duplicates() || (!call.distinct && matches!(call.function, Count | Sum | Avg))
        };
        if !calls.iter().all(can_split) || select.expressions().any(|expr| expr.any(is_arbitrary)) {
            return None;
        }
        let parts = calls.into_iter().map(|call| (call, self.fresh())).collect();
        Some(Groups { keys, parts, count: self.fresh(), whole_by: Some(whole_by.collect()) })
    }

    /// The request for the service's groups; `None` if there is nothing to sum up.
    pub(super) fn grouped(
        &mut self,
        service: &Service,
        groups: &Groups,
    ) -> Option<Answer<(Select, Vouchers)>> {
        let (scope, certain) = (service.body.in_scope(), Boundness::of(&service.body).certain);
        let (offer, mut keys) = (Offer::new(service, self.dialects), scope.and(&groups.keys));
        let is_own =
            |call: &Aggregate| matches!(&call.argument, Some(Expr::Var(it)) if certain.contains(it.var));
        let measure = |call: &Aggregate| {
            let is_added = matches!(call.function, Sum | Avg) && read_by(call).is_subset(&certain);
            offer.measure(call.argument.as_ref().filter(|_| is_added && !is_own(call))?).ok()
        };
        let is_summed = |call: &Aggregate| {
            !call.distinct
                && ((is_own(call) && matches!(call.function, Count | Sum | Avg | Min | Max))
                    || measure(call).is_some())
        };
        let is_told_apart = |call: &Aggregate| is_own(call) && call.distinct && call.function == Count;
        let calls = || groups.parts.iter().map(|(call, _)| call);
        calls()
            .filter(|call| !is_summed(call) && !is_told_apart(call))
            .for_each(|call| keys.add_all(&read_by(call).and(&scope)));
        // Counts of distinct values cannot be added, so each group here must be a whole group of the query.
        let counts_distinct = groups.whole_by.as_ref().is_some_and(|whole| keys.is_subset(whole))
            && calls()
                .filter(|call| is_told_apart(call))
                .all(|call| !read_by(call).meets(&keys) && offer.identity(&keys.or(&read_by(call))).is_ok());
        let (mut parts, mut needs_count) = (Vec::new(), false);
        for (call, column) in &groups.parts {
            let function = if call.function == Avg { Sum } else { call.function.clone() };
            let is_part = is_summed(call) || (is_told_apart(call) && counts_distinct);
            let argument =
                measure(call).or(call.argument.clone()).filter(|_| call.distinct || function != Count);
            parts.extend(is_part.then(|| (Aggregate { function, argument, ..call.clone() }, *column)));
            needs_count |= call.function == Avg || !(is_part || call.ignores_duplicates());
            keys.extend(read_by(call).and(&scope).iter().filter(|_| !is_part));
        }
        let has_gain = !parts.is_empty() || calls().any(|call| call.function == Count && !call.distinct);
        // With no key, it gives a row even for no rows, and the count tells that one.
        let span = service.body.span;
        if needs_count || keys.is_empty() {
            parts.push((Aggregate { function: Count, distinct: false, argument: None, span }, groups.count));
        }
        // Servers differ over a group whose key is unbound.
        let can_group = keys.is_subset(&certain)
            && keys.iter().all(|var| self.query.variables.kind(var) != VarKind::Blank);
        (can_group && has_gain && !scope.is_subset(&keys))
            .then(|| self.grouped_request(service, &keys, parts))
    }

    fn grouped_request(
        &mut self,
        service: &Service,
        keys: &VarSet,
        mut parts: Vec<(Aggregate, Var)>,
    ) -> Answer<(Select, Vouchers)> {
        let (offer, span) = (Offer::new(service, self.dialects), service.body.span);
        offer.form(Ability::Count)?;
        offer.nest(&service.body)?;
        if service.body.calls_out() {
            return Err(Refusal::NeverSent);
        }
        let fill = |template: &str, value: &Expr| Expr::from_template(template, &[("a", value)]);
        let over = |function, argument| {
            Expr::Aggregate(Box::new(Aggregate { function, distinct: false, argument: Some(argument), span }))
        };
        // Each is positive if all is well. Virtuoso cannot compile a test of an aggregate.
        let none = |trust: &Expr| fill("1 - ?a", &over(Sum, fill("IF(?a, 0, 1)", trust)));
        let mut checks: Vec<Expr> = service.rechecks.iter().map(|recheck| none(&recheck.trusted)).collect();
        for (call, _) in &mut parts {
            let Some(value) = call.argument.as_mut().filter(|_| call.function != Count) else { continue };
            if call.function == Sum {
                let trust = offer.trust(Ability::Sum, value)?;
                let worded = fill(offer.form(Ability::Sum)?.wording.unwrap_or("?a"), value);
                let or = |template| Expr::from_template(template, &[("trust", &trust), ("a", &worded)]);
                // A sum of integers wraps or is an error past 2^63, and at QLever past 2^59.
                checks.push(fill("5e17 - ?a", &over(Sum, or("IF(?trust, ABS(?a) * 1e0, 1e19)"))));
                *value = or("IF(?trust, ?a, 0)");
            } else {
                let rank = offer.trust(Ability::Extremes, value)?;
                let [least, most] = [Min, Max].map(|end| over(end, rank.clone()));
                checks.extend([Expr::from_template("1 + ?a - ?b", &[("a", &least), ("b", &most)]), least]);
            }
        }
        let columns: Vec<Var> = checks.iter().map(|_| self.fresh()).collect();
        let parts = parts.into_iter().map(|(call, column)| (Expr::Aggregate(Box::new(call)), column));
        let bindings = parts.chain(checks.into_iter().zip(columns.clone()));
        let bindings: Vec<_> = bindings.map(|(expr, column)| (expr, column.into())).collect();
        let mut select = Select::of(self.rows_of(service), keys.iter());
        select.projection.extend(bindings.iter().map(|(_, column)| *column));
        let group = Some(keys.iter().map(|var| GroupKey { expr: var.into(), alias: None }).collect());
        Ok((Select { group, bindings, ..select }, Vouchers { columns, enough: None }))
    }
}
