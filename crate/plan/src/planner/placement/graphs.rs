//! `GRAPH ?g { A OPTIONAL { B } }` → `GRAPH ?g { A } OPTIONAL { GRAPH ?g { B } }`
//!
//! Triples in memory are matched in all graphs at once. Any other pattern would be opened once for each graph.

use crate::analysis::Boundness;
use tributary_syntax::{Pattern, PatternKind, Slot, Step, StepKind};

fn reads_active_graph(pattern: &Pattern) -> bool {
    !matches!(pattern.kind, PatternKind::Graph(..) | PatternKind::Values(_))
}

/// The pattern with the GRAPH around each of its parts. Sound when it does not mention the name, and binds that before
/// any step that is not a join.
pub fn distributed(name: &Slot, inner: &Pattern) -> Option<Pattern> {
    let within = |part: &mut Pattern| {
        *part = Pattern::new(PatternKind::Graph(name.clone(), Box::new(part.take())), part.span)
    };
    let Slot::Var(var) = name else { return None };
    let is_sound = match &inner.kind {
        PatternKind::Union(_) => true,
        PatternKind::Group(steps) => {
            // The name would connect the two sides of a MINUS that have nothing in common.
            let mut before = Boundness::default();
            let keeps_meaning = |step: &Step| {
                let is_kept = !matches!(&step.kind, StepKind::Minus(right) if !Boundness::of(right).certain.meets(&before.certain));
                before = std::mem::take(&mut before).then(step);
                is_kept
            };
            steps.iter().map_while(Step::joined).any(reads_active_graph) && steps.iter().all(keeps_meaning)
        }
        _ => false,
    };
    if !is_sound || inner.mentioned().contains(var.var) || inner.has_service() {
        return None;
    }
    let (mut outer, is_union) = (inner.clone(), matches!(inner.kind, PatternKind::Union(_)));
    outer.each_child_mut(&mut |part| {
        if is_union || reads_active_graph(part) {
            within(part);
        }
    });
    Some(outer)
}
