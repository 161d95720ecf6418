//! Eager aggregation: an endpoint sums up its own rows for each join key, and only those sums are joined.
//!
//! ```sparql
//! SELECT ?country (COUNT(?review) AS ?n) { ?user :in ?country  SERVICE :s { ?review :by ?user } } GROUP BY ?country
//! SELECT ?country (SUM(?part) AS ?n) {
//!   ?user :in ?country  SERVICE :s { SELECT ?user (COUNT(*) AS ?part) { ?review :by ?user } GROUP BY ?user }
//! } GROUP BY ?country
//! ```
//!
//! Sound when the inner groups keep every variable that anything else reads, and each aggregate either can be
//! put together from parts or does not care how often a row comes.

use super::remote_expression::is_open;
use super::*;
use crate::analysis::is_repeatable;
use oxrdf::Literal;

const RULE: &str = "aggregate-before-join";

/// An operand that can be grouped at its endpoint.
struct Candidate<'a> {
    service: &'a Service,
    is_optional: bool,
    /// The variables that every row binds, and no other step does.
    own: VarSet,
    certain: VarSet,
}

impl Planner<'_> {
    pub(super) fn aggregate_early(&mut self, select: &mut Select) {
        let (Some(_), PatternKind::Group(steps)) = (&select.group, &select.pattern.kind) else { return };
        let is_arbitrary = |expr: &Expr| !matches!(expr, Expr::Aggregate(_)) && expr.is_arbitrary();
        if steps.iter().any(Step::has_arbitrary) || select.expressions().any(|expr| expr.any(is_arbitrary)) {
            return;
        }
        let chosen = (0..steps.len()).rev().find_map(|index| {
            let candidate = Candidate::at(steps, index)?;
            Some((index, candidate.keys(select, steps, index, &self.query.variables)?, candidate))
        });
        let Some((index, keys, Candidate { service, is_optional, own, certain })) = chosen else { return };
        let (service, span) = (service.clone(), steps[index].span);
        let candidate = Candidate { service: &service, is_optional, own, certain };

        let group = keys.iter().map(|var| GroupKey { expr: var.into(), alias: None }).collect();
        let mut inner = Select { group: Some(group), ..Select::of(service.body.clone(), keys.iter()) };
        for expr in select.expressions_mut() {
            expr.each_operand_mut(&mut |operand| {
                if let Expr::Aggregate(call) = operand
                    && candidate.can_split(call)
                {
                    *operand = self.split(call, is_optional, &mut inner);
                }
            });
        }
        // The filters that went into the body cannot be checked again on its groups.
        let grouped = Service { body: inner.into_pattern(), pushed: Vec::new(), ..service };
        if let PatternKind::Group(steps) = &mut select.pattern.kind
            && let StepKind::Join(operand) | StepKind::Optional(operand, _) = &mut steps[index].kind
        {
            *operand = Pattern::new(PatternKind::Service(Box::new(grouped)), operand.span);
        }
        let keys = self.query.variables.list(keys.iter());
        self.record(
            RULE,
            span,
            true,
            format!("the endpoint can send one row for each {keys}, and those are added up here"),
        );
    }

    /// Adds the aggregate's parts to `inner`, and gives the expression that puts them together.
    fn split(&mut self, call: &Aggregate, is_optional: bool, inner: &mut Select) -> Expr {
        use AggregateFunction::*;
        let of = |function, argument| {
            Expr::Aggregate(Box::new(Aggregate { function, argument, distinct: false, ..call.clone() }))
        };
        let mut part = |function, argument| {
            let column = Mention::from(self.fresh());
            inner.bindings.push((of(function, argument), column));
            inner.projection.push(column);
            Expr::Var(column)
        };
        let number = |value: u32| Expr::Term(Literal::from(value).into());
        match call.function {
            // A row that the OPTIONAL does not match still counts as a row.
            Count if is_optional => {
                let unmatched = number(u32::from(call.argument.is_none()));
                of(Sum, Some(Expr::Apply(Operator::Coalesce, vec![part(Count, None), unmatched])))
            }
            Count => of(Sum, Some(part(Count, None))),
            Avg => {
                let (sum, count) =
                    (of(Sum, Some(part(Sum, call.argument.clone()))), of(Sum, Some(part(Count, None))));
                let is_empty =
                    Expr::Apply(Operator::Compare(Comparison::Equal), vec![count.clone(), number(0)]);
                let mean = Expr::Apply(Operator::Arithmetic(vec![Arithmetic::Divide]), vec![sum, count]);
                Expr::Apply(Operator::If, vec![is_empty, number(0), mean])
            }
            _ => of(call.function.clone(), Some(part(call.function.clone(), call.argument.clone()))),
        }
    }
}

impl<'a> Candidate<'a> {
    fn at(steps: &'a [Step], index: usize) -> Option<Self> {
        let (StepKind::Join(operand) | StepKind::Optional(operand, _)) = &steps[index].kind else {
            return None;
        };
        let service = operand.as_service().filter(|service| {
            is_open(service)
                && service.target.iri().is_some()
                && !matches!(service.origin, Origin::Merged(_))
                && !service.body.calls_out()
                && is_repeatable(&service.body)
        })?;
        let certain = Boundness::of(operand).certain;
        let others = steps.iter().enumerate().filter(|(other, _)| *other != index);
        let own = others.fold(certain.clone(), |own, (_, step)| own.without(&step.in_scope()));
        Some(Self { service, is_optional: steps[index].joined().is_none(), own, certain })
    }

    fn can_split(&self, call: &Aggregate) -> bool {
        use AggregateFunction::*;
        !call.distinct
            && match (&call.function, &call.argument) {
                (Count, None) => true,
                (Count, Some(Expr::Var(counted))) if !self.is_optional => self.certain.contains(counted.var),
                (Count | Sum | Avg | Min | Max, Some(Expr::Var(value))) => self.own.contains(value.var),
                _ => false,
            }
    }

    /// What its endpoint should group by, if that is sound and leaves anything to sum up.
    fn keys(&self, select: &Select, steps: &[Step], index: usize, variables: &Variables) -> Option<VarSet> {
        let (mut read, mut splits, mut sound) = (VarSet::default(), false, true);
        for mut expr in select.expressions().cloned() {
            expr.each_operand_mut(&mut |operand| match operand {
                Expr::Aggregate(call) if self.can_split(call) => splits = true,
                other => {
                    sound &= !matches!(other, Expr::Aggregate(call) if !call.ignores_duplicates());
                    read.add_all(&other.mentioned());
                }
            });
        }
        for (other, step) in steps.iter().enumerate() {
            match other == index {
                true => step.expressions().iter().for_each(|condition| read.add_all(&condition.mentioned())),
                false => read.add_all(&step.mentioned()),
            }
        }
        let scope = self.service.body.in_scope();
        let keys = scope.and(&read);
        // Servers differ over a group whose key is unbound.
        let can_group = !keys.is_empty()
            && keys.is_subset(&self.certain)
            && keys.iter().all(|var| variables.kind(var) != VarKind::Blank);
        (splits && sound && can_group && !scope.is_subset(&keys)).then_some(keys)
    }
}
