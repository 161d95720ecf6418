//! What can be known about a query without running it. The editor and the planner share these verdicts.

mod boundness;
mod diagnostic;
mod fixes;
mod inputs;
mod reasons;
mod rules;
mod substitution;

pub use boundness::{Boundness, bound_by_filters, endpoints_needed};
pub use diagnostic::{Diagnostic, DiagnosticCode, Edit, Evidence, Fix, Related, Severity};
pub use inputs::inputs_needed;
pub use rules::syntax_error;
pub use substitution::{can_substitute, is_repeatable};

use crate::dialect::Setting;
use crate::syntax::Query;

pub struct Findings {
    pub service_safe: bool,
    pub well_designed: bool,
    pub diagnostics: Vec<Diagnostic>,
}

/// Runs every rule.
pub fn check(query: &Query, setting: &Setting<'_>) -> Findings {
    let services = rules::service_variable::check(query);
    let optionals = rules::optional::check(query);
    Findings {
        service_safe: services.is_empty(),
        well_designed: optionals.is_empty(),
        diagnostics: {
            let mut all = [services, optionals, rules::join_variable::check(query)].concat();
            all.extend(rules::legacy_bindings::check(query));
            all.extend(rules::undeclared_prefix::check(query, setting.options));
            all.extend(rules::non_standard_syntax::check(query, setting.takes_pragmas()));
            if setting.options.sources.is_empty() {
                all.extend(rules::internal_service::check(query));
            }
            all.sort_by_key(|diagnostic| (diagnostic.span.from, diagnostic.severity));
            all
        },
    }
}
