//! `service-needs-endpoint`: `SERVICE wikibase:label` or its like, with no endpoint around it.
//!
//! Its IRI is not an address, so there is nothing to fetch. It must stand inside the SERVICE of the
//! endpoint that offers it, or that endpoint must be the query's source.

use crate::analysis::*;
use crate::syntax::*;

pub fn check(query: &Query) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    query.select.each_child(&mut |pattern| visit(query, pattern, &mut found));
    found
}

fn visit(query: &Query, pattern: &Pattern, found: &mut Vec<Diagnostic>) {
    match pattern.as_service() {
        Some(service) if service.is_vendor_feature() => {
            let name = query.printer().readable().target(&service.target).fragment();
            let message = format!(
                "{name} is not an endpoint but a feature of Wikidata's server; put it, with its patterns, inside \
                 SERVICE <https://query.wikidata.org/sparql> {{ … }}, or make that endpoint the query's source"
            );
            found.push(Diagnostic::new(
                DiagnosticCode::ServiceNeedsEndpoint,
                Severity::Warning,
                message,
                pattern.span,
            ));
        }
        Some(_) => {}
        None => pattern.each_child(&mut |child| visit(query, child, found)),
    }
}
