//! `P1 LATERAL P2` → `P1 AND P2`, which sends its keys in batches and can join on blank nodes.
//!
//! Sound when putting P1's values into P2 selects just the solutions that P2 has with those values anyway.

use crate::analysis::can_join;
use crate::planner::state::Planner;
use tributary_syntax::{Step, StepKind, VarSet};

impl Planner<'_> {
    pub(super) fn lateral_as_join(&mut self, step: &mut Step, left: &VarSet) {
        let is_join = matches!(&step.kind, StepKind::Lateral(pattern) if can_join(pattern, left, &VarSet::default()))
            && !step.has_arbitrary();
        if let (true, StepKind::Lateral(pattern)) = (is_join, &mut step.kind) {
            step.kind = StepKind::Join(pattern.take());
            let reason = "each row's values only select among its solutions, as a join does";
            self.record("lateral-as-join", step.span, true, reason);
        }
    }
}
