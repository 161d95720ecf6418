//! Which parts of the engine a plan's operators call, and so must be loaded before it runs.

use super::operators::{Op, Program, Stage};
use std::collections::BTreeSet;
use tributary_base::parts::Part;
use tributary_syntax::{Comparison, Expr, Operator, QueryForm, VarSet};

/// Whether an operand shares no variable with those before it, and an order or a function relates it to others.
fn may_join_by_range(stages: &[Stage]) -> bool {
    let joins = || stages.iter().flat_map(Stage::joins);
    let formulas = stages.iter().filter_map(|stage| match stage {
        Stage::Filter(formula) | Stage::Bind(formula, _) => Some(formula),
        _ => None,
    });
    let (mut before, mut apart) = (VarSet::default(), VarSet::default());
    for join in joins() {
        if !before.is_empty() && !before.meets(&join.right.possible) {
            apart.add_all(&join.right.possible);
        }
        before.add_all(&join.right.possible);
    }
    let relates = |test: &Expr| {
        let is_order = matches!(test, Expr::Apply(Operator::Compare(comparison), _)
            if !matches!(comparison, Comparison::Equal | Comparison::NotEqual));
        (is_order || test.as_extension_call().is_some())
            && test.mentioned().meets(&apart)
            && test.mentioned().iter().count() > 1
    };
    !apart.is_empty()
        && formulas.chain(joins().flat_map(|join| &join.conditions)).any(|formula| formula.expr.any(relates))
}

impl Program {
    pub fn parts(&self) -> BTreeSet<Part> {
        let mut parts = BTreeSet::new();
        if matches!(self.query.form, QueryForm::Construct | QueryForm::Describe) {
            parts.insert(Part::Describe);
        }
        let described = self.description.iter().flat_map(|description| &description.sources);
        for root in described.chain([&self.root]) {
            root.each(&mut |node| match &node.op {
                Op::Triples(_) | Op::GraphNames(_) | Op::Graph(_) | Op::Closure(_) => {
                    _ = parts.insert(Part::Local)
                }
                Op::Select(selection) => {
                    let sorts = selection.grouping.is_some() || !selection.order.is_empty();
                    parts.extend(sorts.then_some(Part::Sorting));
                }
                Op::Hashed(_) => _ = parts.insert(Part::Rewrites),
                Op::Sequence(stages) => {
                    let is_special = |stage: &Stage| matches!(stage, Stage::Labels(_) | Stage::HashKey(_));
                    parts.extend(stages.iter().any(is_special).then_some(Part::Rewrites));
                    parts.extend(may_join_by_range(stages).then_some(Part::Local));
                }
                _ => {}
            });
        }
        parts
    }
}
