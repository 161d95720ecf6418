//! EXISTS and LATERAL as joins, which send their keys in batches.

use super::demand::Demand;
use crate::analysis::can_join;
use crate::planner::operators::{JoinKind, Node, Op, Stage};
use crate::planner::state::Planner;
use std::rc::Rc;
use tributary_base::{Result, Span};
use tributary_syntax::{Pattern, Step, StepKind, VarSet};

impl Planner<'_> {
    /// The join that means the same as evaluating `pattern` with each row's values for `left`, if there is one.
    pub(super) fn correlated(
        &mut self,
        mut kind: JoinKind,
        pattern: &Pattern,
        span: Span,
        left: &VarSet,
        demand: &Demand<'_>,
    ) -> Result<Option<Vec<Stage>>> {
        let mut steps = pattern.clone().into_steps();
        let filters =
            steps.split_off(steps.iter().rposition(|step| !step.is_filter()).map_or(0, |last| last + 1));
        let (right, conditions) = match &steps[..] {
            [Step { kind: StepKind::Optional(right, conditions), .. }]
                if kind == JoinKind::Inner && filters.is_empty() =>
            {
                kind = JoinKind::Optional;
                (right.clone(), conditions.clone())
            }
            _ => (
                Pattern::group(steps, pattern.span),
                filters.iter().flat_map(Step::expressions).cloned().collect(),
            ),
        };
        // Local data is as quick to slice for one row at a time, and then stops at the LIMIT.
        let slices = self.options.optimises() && right.has_service() && demand.is_general();
        let keys = if slices { demand.certain_before.and(left) } else { VarSet::default() };
        if !can_join(&right, left, &keys) {
            return Ok(None);
        }
        let (recorded, demand) = (self.rewrites.len(), Demand { sliced_per: keys, ..demand.clone() });
        let stages = self.join(kind, &right, &conditions, span, left, &demand)?;
        if stages.iter().flat_map(Stage::joins).all(|join| slices_in_batches(&join.right, &demand.sliced_per))
        {
            return Ok(Some(stages));
        }
        self.rewrites.truncate(recorded);
        Ok(None)
    }
}

/// False if a request has a slice over all the keys, or would read every row where a LIMIT for one key would not.
fn slices_in_batches(right: &Rc<Node>, keys: &VarSet) -> bool {
    !right.any(&|node| match &node.op {
        Op::Remote(remote) => {
            remote.select.is_sliced() && remote.select.projected().any(|var| keys.contains(var))
        }
        Op::Select(selection) => {
            !selection.per.is_empty() && selection.order.is_empty() && !selection.input.asks_for_top_rows()
        }
        _ => false,
    })
}
