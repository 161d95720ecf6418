//! Text edits that more than one rule offers.

use super::{Edit, Fix, in_order};
use crate::syntax::*;

fn require(name: &str, edits: impl FnOnce(&str) -> Vec<Edit>) -> Fix {
    let filter = format!("FILTER(BOUND(?{name}))");
    Fix::changing(&format!("Keep only the rows that have ?{name}: add {filter}"), edits(&filter))
}

/// Puts the steps before `index` in a group of their own that demands the variable.
pub fn require_before(steps: &[Step], index: usize, name: &str, source: &Source) -> Fix {
    // An initial binding is a step with no text.
    let first = steps.iter().map(|step| step.span).find(|span| span.from < span.to).unwrap_or_default();
    let last = source.neighbours(steps[index].span)[0].1;
    require(name, |filter| source.wrap(first.cover(last), "", filter))
}

/// Demands the variable of a joined pattern: within a SERVICE if it can, so that the endpoint filters.
pub fn require_within(step: &Step, name: &str, source: &Source) -> Option<Fix> {
    let body = step
        .joined()?
        .as_service()
        .map(|service| &service.body)
        .filter(|body| !matches!(body.kind, PatternKind::Select(_)));
    Some(require(name, |filter| match body.and_then(|body| body.written) {
        Some(braces) => vec![source.append(braces, filter)],
        None => source.wrap(step.span, "", filter),
    }))
}

/// Gives a variable another name wherever the query's text has it.
pub fn rename(query: &Query, var: Var, name: &str) -> Fix {
    let edits = query.places_of(var).into_iter().map(|place| Edit::new(place, format!("?{name}")));
    Fix::changing(&format!("Change ?{} to ?{name}", query.variables.name(var)), in_order(edits.collect()))
}

impl Query {
    /// Where the text has a variable, in order.
    pub fn places_of(&self, var: Var) -> Vec<Span> {
        let mut places = Vec::new();
        let mut note = |mention: Mention| {
            if mention.var == var && mention.span != Span::default() {
                places.push(mention.span);
            }
        };
        self.whole().each_mention_mut(&mut |mention| note(*mention));
        self.template.iter().for_each(|triple| triple.each_mention(&mut note));
        self.described.iter().for_each(|slot| slot.each_mention(&mut note));
        places.sort_by_cached_key(|place| place.from);
        places.dedup();
        places
    }

    /// The query as a subquery.
    pub fn whole(&self) -> Pattern {
        self.select.clone().into_pattern()
    }

    /// `stem`, with a number if the query has a variable of that name.
    pub fn unused_name(&self, stem: &str) -> String {
        let is_free = |name: &String| self.variables.names().all(|taken| taken != name);
        let numbered = (2..).map(|number| format!("{stem}{number}"));
        std::iter::once(stem.to_owned()).chain(numbered).find(is_free).unwrap_or_default()
    }
}
