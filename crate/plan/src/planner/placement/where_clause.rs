//! With a cache, the only source gets the WHERE clause as it was written, and not the rest, which edits mostly change.

use crate::planner::catalog::Catalog;
use crate::planner::implied::is_pure;
use crate::planner::state::Planner;
use tributary_syntax::{Expr, Pattern, PatternKind, Step, StepKind, VarSet};

impl Planner<'_> {
    /// False if the query had better go whole.
    pub(in crate::planner) fn place_where_clause(&mut self, root: &mut Pattern, catalog: &Catalog) -> bool {
        let (extensions, is_accepted) = (&self.query.source.extensions, self.options.optimises());
        let is_accepted = is_accepted && extensions.loose_scopes.is_empty() && !root.calls_out();
        let PatternKind::Select(select) = &mut root.kind else { return false };
        let is_computed = select.pattern.has_computed_service();
        let is_standard =
            |expr: &Expr| !expr.has_exists() && !expr.any(|part| part.as_extension_call().is_some());
        if !is_accepted
            || !select.expressions().all(is_standard)
            || select.values.is_some()
            || (select.group.is_some() && (is_computed || select.clone().into_pattern().is_volatile()))
        {
            return false;
        }
        let (mut clause, binds) = if is_computed {
            (select.pattern.clone(), Vec::new())
        } else {
            without_last_binds(&select.pattern)
        };
        let is_narrowed = select.is_sliced() || select.distinct || select.group.is_some();
        let is_placed = self.place_whole(&mut clause, catalog)
            && clause
                .as_service()
                .is_some_and(|it| !is_narrowed || self.widened(it, &VarSet::default(), true).is_some());
        if is_placed {
            select.pattern =
                Pattern::group([clause.into_step()].into_iter().chain(binds).collect(), root.span);
            root.written = None;
        }
        is_placed
    }
}

/// A group without the BINDs at its end, unless a FILTER reads them, and those BINDs.
fn without_last_binds(group: &Pattern) -> (Pattern, Vec<Step>) {
    let mut steps = group.clone().into_steps();
    let filters =
        steps.split_off(steps.iter().rposition(|step| !step.is_filter()).map_or(0, |last| last + 1));
    let is_read = |var| filters.iter().flat_map(Step::expressions).any(|expr| expr.mentioned().contains(var));
    let stays = |step: &Step| !matches!(&step.kind, StepKind::Bind(expr, target) if is_pure(expr) && !is_read(target.var));
    let binds = steps.split_off(steps.iter().rposition(stays).map_or(0, |last| last + 1));
    steps.extend(filters);
    (if binds.is_empty() { group.clone() } else { Pattern::group(steps, group.span) }, binds)
}
