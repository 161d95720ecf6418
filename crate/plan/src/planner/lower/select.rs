use super::demand::{Demand, Wanted};
use crate::analysis::is_repeatable;
use crate::planner::operators::{AggregateCall, Grouping, Op, Selection, TopRowsGuess};
use crate::planner::state::Planner;
use tributary_base::parts::{Loaded, in_rewrites};
use tributary_base::{Error, ErrorCode, Result, Span};
use tributary_rows::Var;
use tributary_syntax::{
    AggregateFunction, Expr, GroupKey, Mention, Pattern, PatternKind, Select, Step, StepKind, VarKind, VarSet,
};

impl Planner<'_> {
    pub(super) fn lower_select(&mut self, select: &Select, outer: &Demand<'_>) -> Result<Selection> {
        let (span, scope) = (select.pattern.span, select.pattern.in_scope());
        let summary = self.query.printer().readable().select_clause(select).modifiers(select).fragment();
        let row_vars: Vec<Var> =
            scope.iter().filter(|var| self.query.variables.kind(*var) == VarKind::Named).collect();
        let mut demand = outer.for_input(select, &row_vars);
        // Rows that stand for groups are not duplicates of one another.
        let distinct = select.distinct && !matches!(demand.wanted, Wanted::Groups(_));
        let can_group = self.options.optimises() && demand.is_general() && select.pattern.has_service();
        let groups = match can_group && select.group.is_some() {
            true => in_rewrites(Loaded::check()?, || self.groups_of(select)),
            false => None,
        };
        demand.wanted = groups.clone().map_or(demand.wanted, Wanted::Groups);
        let recorded = self.rewrites.len();
        let guess = self.lower_guess(&select.pattern, &demand)?;
        if guess.is_none() {
            self.rewrites.truncate(recorded);
        }
        let input = self.lower(&select.pattern, &demand)?;
        let demand = Demand { wanted: Wanted::All, distinct: false, ..demand };

        let mut select = Select { pattern: Pattern::group(Vec::new(), span), ..select.clone() };
        if let Some(groups) = groups {
            in_rewrites(Loaded::check()?, || groups.combine(&mut select, &input.possible));
        }
        let mut aggregates = Vec::new();
        for expr in select.expressions_mut() {
            self.extract_aggregates(expr, span, &scope, &demand, &mut aggregates)?;
        }
        let mut visible = scope.clone();
        let mut grouping = None;
        if let Some(keys) = &select.group {
            visible = keys.iter().filter_map(GroupKey::var).collect();
            let keys = keys
                .iter()
                .map(|key| Ok((self.formula(&key.expr, span, &scope, &demand)?, key.var())))
                .collect::<Result<_>>()?;
            grouping = Some(Grouping { keys, aggregates, row_vars });
        }

        let mut steps: Vec<Step> =
            select.having.iter().map(|condition| Step::filter(condition.clone(), span)).collect();
        steps.extend(
            select.values.clone().map(|values| Pattern::new(PatternKind::Values(values), span).into_step()),
        );
        steps.extend(
            select.bindings.iter().map(|(expr, target)| Step {
                kind: StepKind::Bind(expr.clone(), *target),
                span: target.span,
            }),
        );
        let stages = self.lower_steps(&steps, &visible, &demand)?;
        steps.iter().for_each(|step| visible.add_all(&step.in_scope()));
        let order = select
            .order
            .iter()
            .map(|key| Ok((self.formula(&key.expr, span, &visible, &demand)?, key.descending)))
            .collect::<Result<_>>()?;

        let projection: Vec<Var> = select.projected().collect();
        let (per, offset, limit) = (outer.keys_of_slice(&select), select.offset, select.limit);
        Ok(Selection {
            keyable: select.passes_keys().or(&per),
            per: per.iter().collect(),
            input,
            guess,
            grouping,
            stages,
            order,
            projection,
            distinct,
            offset,
            limit,
            summary,
        })
    }

    fn lower_guess(&mut self, pattern: &Pattern, demand: &Demand<'_>) -> Result<Option<TopRowsGuess>> {
        let (Wanted::Top(top), PatternKind::Group(steps)) = (&demand.wanted, &pattern.kind) else {
            return Ok(None);
        };
        // If the guess fails, the pattern is evaluated again.
        let is_silent = |inner: &Pattern| inner.as_service().is_some_and(|service| service.silent);
        let is_tried = self.options.optimises()
            && pattern.has_service()
            && is_repeatable(pattern)
            && !pattern.any(&is_silent);
        if !is_tried {
            return Ok(None);
        }
        let moved = top.sorted_first(steps).and_then(|steps| top.guess(&steps, demand));
        let needs_large_operands = moved.is_some();
        let Some((steps, rows)) = moved.or_else(|| top.guess(steps, demand)) else { return Ok(None) };
        let input = self.lower(&Pattern::group(steps, pattern.span), &demand.wanting(Wanted::All))?;
        let Op::Sequence(stages) = &input.op else { return Ok(None) };
        let first = stages.iter().flat_map(|stage| stage.joins()).next().map(|join| &join.right);
        let first =
            first.filter(|cut| matches!(cut.op, Op::Select(_)) && cut.asks_for_top_rows()).map(|cut| cut.id);
        Ok(first.map(|first| TopRowsGuess { input, first, rows, needs_large_operands }))
    }

    fn extract_aggregates(
        &mut self,
        expr: &mut Expr,
        span: Span,
        scope: &VarSet,
        demand: &Demand<'_>,
        found: &mut Vec<AggregateCall>,
    ) -> Result<()> {
        match expr {
            Expr::Apply(_, operands) => operands
                .iter_mut()
                .try_for_each(|operand| self.extract_aggregates(operand, span, scope, demand, found))?,
            Expr::Aggregate(aggregate) => {
                if let AggregateFunction::Custom(iri) = &aggregate.function {
                    let message = format!(
                        "the aggregate {iri} is not known here; use it in a subquery inside the SERVICE that offers it"
                    );
                    return Err(Error::new(ErrorCode::Unsupported, message).at(aggregate.span));
                }
                let argument = aggregate
                    .argument
                    .as_ref()
                    .map(|argument| self.formula(argument, span, scope, demand))
                    .transpose()?;
                let call = AggregateCall {
                    result: self.fresh(),
                    function: aggregate.function.clone(),
                    distinct: aggregate.distinct,
                    argument,
                };
                *expr = Expr::Var(Mention { var: call.result, span: aggregate.span });
                found.push(call);
            }
            _ => {}
        }
        Ok(())
    }
}
