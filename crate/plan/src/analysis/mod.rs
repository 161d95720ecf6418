//! What can be known about a query without running it. The editor and the planner share these verdicts.

mod anchor;
mod boundness;
mod diagnostic;
mod fix_trial;
mod fixes;
mod inputs;
mod listed_terms;
mod reasons;
mod resources;
mod rules;
mod spelling;
mod substitution;

pub use anchor::Anchor;
pub use boundness::{Boundness, bound_by_filters, endpoints_needed, endpoints_needed_by};
pub use diagnostic::{Diagnostic, DiagnosticCode, Evidence, Fix, Related, Severity};
pub use fix_trial::keep_working_fixes;
pub use inputs::{inputs_needed, inputs_needed_by, needed_by};
pub use listed_terms::listed_terms;
pub use resources::resources;
pub use rules::label_service::add_label_fixes;
pub use rules::syntax_error;
pub use spelling::{nearest, slips};
pub use substitution::{can_join, can_substitute, is_repeatable};

use tributary_syntax::dialect::Setting;
use tributary_syntax::{Environment, Query};

pub struct Findings {
    pub service_safe: bool,
    pub well_designed: bool,
    pub diagnostics: Vec<Diagnostic>,
}

/// Runs every rule. `has_endpoint` says whether one endpoint alone answers the patterns outside SERVICE, or may yet.
pub fn check(query: &Query, setting: &Setting<'_>, has_endpoint: bool) -> Findings {
    check_with(query, setting, &|all| {
        all.extend(rules::unknown_function::check(query, setting, has_endpoint));
        all.extend(rules::number_as_text::check(query));
        add_unless_said(all, rules::cross_product::check(query));
    })
}

/// Without the rules that only an editor shows, so that a page which only runs queries does not download them. A cross
/// product may be meant, and the run itself tells of each function that it fails to evaluate.
pub fn check_before_run(query: &Query, setting: &Setting<'_>) -> Vec<Diagnostic> {
    check_with(query, setting, &|_| {}).diagnostics
}

fn check_with(query: &Query, setting: &Setting<'_>, more_rules: &dyn Fn(&mut Vec<Diagnostic>)) -> Findings {
    let (services, optionals) = (rules::service_variable::check(query), rules::optional::check(query));
    let (service_safe, well_designed) = (services.is_empty(), optionals.is_empty());
    let joins = rules::join_variable::check(query, &optionals);
    let mut all = [services, optionals, joins].concat();
    all.extend(rules::legacy_bindings::check(query));
    all.extend(rules::undeclared_prefix::check(query, setting.options));
    all.extend(rules::non_standard_syntax::check(query, setting.takes_pragmas()));
    if setting.options.sources.is_empty() {
        all.extend(rules::internal_service::check(query));
    }
    all.extend(rules::label_service::check(query, setting));
    add_unless_said(&mut all, rules::unbound_variable::check(query, setting.has_loose_scopes(&[])));
    more_rules(&mut all);
    all.extend(rules::unused_binding::check(query, setting.options));
    if query.source.is_flattened {
        all.iter_mut().for_each(|diagnostic| diagnostic.fixes.clear());
    }
    all.sort_by_cached_key(|diagnostic| (diagnostic.span.from, diagnostic.severity as u32));
    Findings { service_safe, well_designed, diagnostics: all }
}

/// A misplaced variable breaks several rules, of which the first says most.
fn add_unless_said(all: &mut Vec<Diagnostic>, found: Vec<Diagnostic>) {
    for diagnostic in found {
        let is_said =
            |other: &Diagnostic| diagnostic.span.contains(other.span) && other.severity < Severity::Hint;
        all.extend((!all.iter().any(is_said)).then_some(diagnostic));
    }
}
