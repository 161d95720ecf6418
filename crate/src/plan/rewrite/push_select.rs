//! Sends grouping, DISTINCT and LIMIT to the endpoint when the pattern under them is one request.

use super::remote_expression::portable;
use super::*;
use crate::analysis::inputs_needed;

impl Planner<'_> {
    pub(super) fn push_select(&mut self, pattern: &mut Pattern) {
        let PatternKind::Select(select) = &pattern.kind else { return };
        let Some(service) = select.pattern.as_service() else { return };
        let saves_rows = select.group.is_some() || select.distinct || select.is_sliced();
        let computes = select.group.is_some() || !select.bindings.is_empty();
        // Labels are not there yet when Wikidata groups, and a merged reply's blank nodes go by column.
        let confuses =
            computes && (service.body.has_computed_service() || matches!(service.origin, Origin::Merged(_)));
        if !saves_rows
            || confuses
            || select.values.is_some()
            || service.silent
            || service.internal.is_some()
            || !inputs_needed(&service.body).is_empty()
            || select.reuses_a_name(&self.query.variables)
            || matches!(service.target, Target::Var(_))
        {
            return;
        }
        let mut remote = Select { pattern: service.body.clone(), ..(**select).clone() };
        for expr in remote.expressions_mut() {
            let Some(portable) = portable(expr, service, self.dialects) else { return };
            *expr = portable;
        }
        let service = Service { body: remote.into_pattern(), ..service.clone() };
        let span = select.pattern.span;
        self.record(
            "push-select",
            span,
            true,
            "one endpoint answers all of it, so it can group, drop duplicates and cut there".to_owned(),
        );
        *pattern = Pattern::new(PatternKind::Service(Box::new(service)), span);
    }

    /// Sorts here what was to be sorted at the endpoint, unless a LIMIT depends on it: Virtuoso refuses to
    /// sort over 10,000 rows, and rows in no order can be read as they come and in pages.
    pub(super) fn keep_order_local(&self, pattern: &mut Pattern) {
        let PatternKind::Service(service) = &mut pattern.kind else { return };
        let PatternKind::Select(remote) = &mut service.body.kind else { return };
        let projected: VarSet = remote.projected().collect();
        let needs_server = |expr: &Expr| {
            matches!(
                expr,
                Expr::Aggregate(_) | Expr::Exists(_) | Expr::Apply(Operator::Call(Function::Custom(_)), _)
            )
        };
        let can_sort_here =
            |key: &OrderKey| key.expr.mentioned().is_subset(&projected) && !key.expr.any(needs_server);
        if remote.is_sliced() || remote.order.is_empty() || !remote.order.iter().all(can_sort_here) {
            return;
        }
        let (order, projection) = (std::mem::take(&mut remote.order), remote.projection.clone());
        service.body.written = None;
        *pattern = Select { order, projection, ..Select::of(pattern.take(), []) }.into_pattern();
    }
}
