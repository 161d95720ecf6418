//! Text edits that more than one rule offers.

use super::{Edit, Fix};
use crate::syntax::*;

fn title(name: &str) -> String {
    format!("Keep only the rows that have ?{name}: add FILTER(BOUND(?{name}))")
}

/// Puts the steps before `index` in a group of their own that demands the variable.
pub fn require_before(steps: &[Step], index: usize, name: &str) -> Fix {
    let edits = vec![
        Edit::new(steps[0].span.before(), "{ "),
        Edit::new(steps[index].span.before(), format!("FILTER(BOUND(?{name})) }} ")),
    ];
    Fix::changing(&title(name), edits)
}

/// Demands the variable of a joined pattern: within a SERVICE if it can, so that the endpoint filters.
pub fn require_within(step: &Step, name: &str, source: &Source) -> Option<Fix> {
    let pattern = step.joined()?;
    let filter = format!("FILTER(BOUND(?{name})) ");
    let body = pattern
        .as_service()
        .map(|service| &service.body)
        .filter(|body| !matches!(body.kind, PatternKind::Select(_)));
    let edits = match body.and_then(|body| body.written) {
        Some(braces) => vec![Edit::new(source.neighbours(braces.after())[0].1.before(), filter)],
        None => {
            vec![Edit::new(step.span.before(), "{ "), Edit::new(step.span.after(), format!(" {filter}}}"))]
        }
    };
    Some(Fix::changing(&title(name), edits))
}
