//! A subquery that only projects is its pattern, whose parts can then be joined with the rest in any order.
//!
//! Sound since its hidden variables are columns of their own. But they must not take another's name in a request, nor
//! tell rows apart for `COUNT(DISTINCT *)`.

use rustc_hash::FxHashMap;
use tributary_syntax::{Expr, Pattern, PatternKind, VarSet, Variables};

pub fn inline(root: &mut Pattern, variables: &Variables) {
    let counts_rows =
        |expr: &Expr| matches!(expr, Expr::Aggregate(call) if call.distinct && call.argument.is_none());
    let mentioned = if root.any_expr(&counts_rows) { VarSet::default() } else { root.mentioned() };
    let mut namesakes = FxHashMap::<&str, usize>::default();
    mentioned.iter().for_each(|var| *namesakes.entry(variables.name(var)).or_default() += 1);
    inline_within(root, &mentioned.iter().filter(|var| namesakes[variables.name(*var)] == 1).collect());
}

fn inline_within(pattern: &mut Pattern, may_show: &VarSet) {
    // Going through its children would make a pattern forget its text.
    if matches!(pattern.kind, PatternKind::Triples(_) | PatternKind::Values(_) | PatternKind::Service(_)) {
        return;
    }
    pattern.each_child_mut(&mut |child| {
        inline_within(child, may_show);
        if let PatternKind::Select(select) = &mut child.kind
            && select.is_plain()
            && !select.distinct
            && !select.pattern.has_computed_service()
            && select.pattern.mentioned().without(&select.projected().collect()).is_subset(may_show)
        {
            *child = select.pattern.take();
        }
    });
}
