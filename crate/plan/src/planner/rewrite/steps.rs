//! What the rules ask about the steps of a group, and about what is around it.

use crate::analysis::Boundness;
use tributary_syntax::{Step, StepKind, VarSet};

#[derive(Clone)]
pub struct OuterScope {
    /// Within EXISTS or LATERAL, the variables that the row may supply.
    pub given: VarSet,
    pub in_graph: bool,
    pub in_select: bool,
}

/// A step, with what the rules keep asking about it.
pub struct Item {
    pub step: Step,
    pub mentioned: VarSet,
    /// Bound in every solution that reaches the step.
    pub certain_before: VarSet,
}

pub fn items(steps: Vec<Step>) -> Vec<Item> {
    let mut before = Boundness::default();
    let item = |step: Step| {
        let certain_before = before.certain.clone();
        before = std::mem::take(&mut before).then(&step);
        Item { mentioned: step.mentioned(), certain_before, step }
    };
    steps.into_iter().map(item).collect()
}

impl Item {
    /// The variables that keep a step that mentions `vars` from changing places with this one.
    pub fn blocking(&self, vars: &VarSet) -> VarSet {
        self.mentioned.and(vars).without(&self.certain_before)
    }

    pub fn is_optional(&self) -> bool {
        matches!(self.step.kind, StepKind::Optional(..))
    }
}

/// Whether a step that mentions `vars` and follows `items` can be applied to the joined pattern at `index`
/// alone: all that it shares with the others, that pattern must bind.
pub fn concerns_only(items: &[Item], index: usize, vars: &VarSet) -> bool {
    let Some(operand) = items[index].step.joined().filter(|_| items[index].mentioned.meets(vars)) else {
        return false;
    };
    let loose = vars.without(&Boundness::of(operand).certain);
    loose.is_empty()
        || items.iter().enumerate().all(|(other, item)| other == index || !item.mentioned.meets(&loose))
}
