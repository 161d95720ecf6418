//! When putting values into a pattern is the same as joining with them.

use super::boundness::Boundness;
use tributary_syntax::{Expr, Pattern, PatternKind, ServiceKind, StepKind, VarSet, Verb};

/// Whether replacing `vars` by terms gives exactly the solutions that bind them to those terms.
///
/// Being bound in the pattern as a whole is not enough: each part that reads a variable, or that may
/// match without it, must already have it.
pub fn can_substitute(pattern: &Pattern, vars: &VarSet) -> bool {
    selects(pattern, vars, None)
}

/// The same where the values need not be written into a request, so that they also pass a GROUP BY. A slice passes those
/// for `keys`, provided that it is then taken for each key.
pub fn can_join(pattern: &Pattern, vars: &VarSet, keys: &VarSet) -> bool {
    selects(pattern, vars, Some(keys))
}

fn selects(pattern: &Pattern, vars: &VarSet, keys: Option<&VarSet>) -> bool {
    let vars = vars.and(&pattern.mentioned());
    if vars.is_empty() {
        return true;
    }
    match &pattern.kind {
        // `:a :p* ?x` has a solution even where the data lacks :a, which `?a :p* ?x` has not.
        PatternKind::Triples(triples) => triples.iter().all(|triple| match &triple.verb {
            Verb::Path(path) => !path.may_be_empty() || !triple.variables().meets(&vars),
            Verb::Slot(_) => true,
        }),
        PatternKind::Values(_) => true,
        PatternKind::Union(branches) => branches.iter().all(|branch| selects(branch, &vars, keys)),
        PatternKind::Graph(_, inner) => selects(inner, &vars, keys),
        PatternKind::Service(service) => {
            // Only a slice around the whole body can be taken out of it.
            let (body, none) = (&service.body, VarSet::default());
            let holds = |keys| selects(body, &vars, keys);
            let is_sliced_outside =
                matches!(&body.kind, PatternKind::Select(it) if is_repeatable(&it.pattern));
            !service.silent
                && !service.is(ServiceKind::Labels)
                && holds(if is_sliced_outside { keys } else { keys.map(|_| &none) })
        }
        PatternKind::Select(select) => {
            let passes = |keys: &VarSet| {
                vars.is_subset(&select.input_columns().and(&Boundness::of(&select.pattern).certain))
                    && (!select.is_sliced() || vars.is_subset(keys))
                    && select.values.is_none()
                    && !select.expressions().any(Expr::has_exists)
            };
            (select.is_plain() || keys.is_some_and(passes)) && selects(&select.pattern, &vars, keys)
        }
        PatternKind::Group(steps) => {
            let mut before = Boundness::default();
            steps.iter().all(|step| {
                let has_them = || step.mentioned().and(&vars).is_subset(&before.certain);
                let sound = match &step.kind {
                    StepKind::Join(inner) => selects(inner, &vars, keys),
                    StepKind::Optional(inner, _) | StepKind::Lateral(inner) => {
                        has_them() && selects(inner, &vars, keys)
                    }
                    StepKind::Minus(inner) => !inner.mentioned().meets(&vars),
                    StepKind::Bind(..) | StepKind::Filter(_) => has_them(),
                };
                before = std::mem::take(&mut before).then(step);
                sound
            })
        }
    }
}

/// Whether evaluating a pattern twice over the same data must give the same bag.
pub fn is_repeatable(pattern: &Pattern) -> bool {
    let picks_some =
        |pattern: &Pattern| matches!(&pattern.kind, PatternKind::Select(select) if select.is_sliced());
    !pattern.any(&picks_some) && !pattern.any_expr(&Expr::is_arbitrary)
}
