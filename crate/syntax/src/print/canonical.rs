//! A request in words that do not depend on its layout, its prefixes, or the names and order of its variables.
//!
//! Kept replies are found by these words, so a change to them, or to the printer, is a change to the cache's format.

use super::Printer;
use crate::algebra::{Expr, Pattern, PatternKind, Query, Select, Step};
use oxrdf::Term;
use tributary_rows::Var;

#[derive(Clone)]
pub struct CanonicalPattern {
    /// All of it but its outermost FILTERs.
    pub core: String,
    /// Those FILTERs, in order, and split at each `&&`.
    pub conditions: Vec<String>,
    pub columns: Vec<Var>,
    /// Of the variables in `core`, by their numbers.
    names: Vec<String>,
}

impl Pattern {
    /// The pattern without the FILTERs that all its solutions must pass, and their operands of `&&`.
    pub fn split_filters(&self) -> (Self, Vec<Expr>) {
        let (mut core, mut conditions) = (self.clone(), Vec::new());
        // A computed service may run after the FILTERs, and a nested SERVICE in one may hold a password.
        while let PatternKind::Group(steps) = &mut core.kind
            && steps.last().is_some_and(Step::is_filter)
            && !self.has_service()
        {
            while let Some(filter) = steps.pop_if(|step| step.is_filter()) {
                conditions.extend(filter.expressions().iter().flat_map(Expr::conjuncts).cloned());
            }
            core = Self::group(std::mem::take(steps), self.span);
        }
        (core, conditions)
    }
}

impl CanonicalPattern {
    /// `at_home` says that the query's dataset and pragmas go with the request.
    pub fn new(select: &Select, query: &Query, substitutions: &[(Var, Term)], at_home: bool) -> Self {
        let (core, conditions) = match select.is_plain() {
            true => select.pattern.split_filters(),
            false => (select.clone().into_pattern(), Vec::new()),
        };
        let mut printer =
            Printer { numbered: Some(Vec::new()), ..query.printer().with_substitutions(substitutions) };
        let body = printer.group(&core).fragment();
        let mut columns: Vec<(String, Var)> =
            select.projected().map(|var| (printer.variable(var).fragment(), var)).collect();
        columns.sort_by(|a, b| a.0.cmp(&b.0));
        if at_home {
            printer.text(&query.source.pragmas()).dataset(query.dataset.as_ref());
        }
        printer.text(if select.distinct { " DISTINCT " } else { " " });
        printer.separated(&columns, " ", |printer, (name, _)| _ = printer.text(name)).text(&body);
        let names = printer.numbered.clone().unwrap_or_default();
        // A label service goes by the names of variables, and so may a server with scopes of its own.
        if core.has_computed_service() || !query.source.extensions.loose_scopes.is_empty() {
            printer.text(&names.join(" "));
        }
        let columns = columns.into_iter().map(|(_, var)| var).collect();
        let mut canonical = Self { core: printer.finish(), conditions: Vec::new(), columns, names };
        canonical.conditions =
            conditions.iter().map(|expr| canonical.condition(expr, query, substitutions)).collect();
        canonical.conditions.sort();
        canonical.conditions.dedup();
        canonical
    }

    /// A condition on its rows.
    pub fn condition(&self, expr: &Expr, query: &Query, substitutions: &[(Var, Term)]) -> String {
        let numbered = Some(self.names.clone());
        let mut printer = Printer { numbered, ..query.printer().with_substitutions(substitutions) };
        printer.expression(expr);
        printer.finish()
    }
}
