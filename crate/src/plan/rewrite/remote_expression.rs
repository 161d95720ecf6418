//! Which expressions an endpoint may be left to evaluate.

use super::spelling::{guard_unbound, respell};
use crate::dialect::{Dialects, Quirk};
use crate::syntax::*;

/// Whether more can be added to the service's body. A failure must stay the whole of a SILENT service's
/// answer, and a computed service may run after anything that we add.
pub fn is_open(service: &Service) -> bool {
    !service.silent && service.internal.is_none() && !service.body.has_computed_service()
}

/// The expression as the service's endpoint should be sent it, if it would mean the same there.
pub fn for_endpoint(expr: &Expr, service: &Service, dialects: &Dialects) -> Option<Expr> {
    is_open(service).then(|| portable(expr, service, dialects)).flatten()
}

/// The same for a condition on rows that all bind `certain`.
pub fn condition_for_endpoint(
    expr: &Expr,
    certain: &VarSet,
    service: &Service,
    dialects: &Dialects,
) -> Option<Expr> {
    let condition = for_endpoint(expr, service, dialects)?;
    Some(if misreads_filters(service, dialects) { guard_unbound(condition, certain) } else { condition })
}

fn misreads_filters(service: &Service, dialects: &Dialects) -> bool {
    dialects.has(service.target.iri(), Quirk::MisreadsFilters)
}

pub fn portable(expr: &Expr, service: &Service, dialects: &Dialects) -> Option<Expr> {
    let vars = expr.mentioned();
    let names_endpoint = matches!(service.target, Target::Var(name) if vars.contains(name.var));
    let mixes_replies = match &service.origin {
        Origin::Merged(parts) => parts
            .iter()
            .any(|part| vars.iter().any(|v| part.contains(&v)) && !vars.iter().all(|v| part.contains(&v))),
        _ => false,
    };
    if names_endpoint || mixes_replies || expr.any(|part| stays_here(part, service, dialects)) {
        return None;
    }
    let mut expr = expr.clone();
    if misreads_filters(service, dialects) {
        respell(&mut expr, false);
    }
    expr.each_pattern_mut(&mut |pattern| {
        if let PatternKind::Service(inner) = &mut pattern.kind {
            *pattern = inner.body.take();
        }
    });
    Some(expr)
}

fn stays_here(expr: &Expr, service: &Service, dialects: &Dialects) -> bool {
    use Function::*;
    let own_source = matches!(service.origin, Origin::Source(_));
    match expr {
        Expr::Exists(pattern) => {
            !(own_source && pattern.as_service().is_some_and(|inner| inner.origin == service.origin))
        }
        // Such a server's finds no literals, and one that minds the case of tags finds only one spelling.
        Expr::Apply(Operator::SameTerm, _) => {
            !own_source
                && (misreads_filters(service, dialects)
                    || dialects.has(service.target.iri(), Quirk::CaseSensitiveTags))
        }
        // An extension function is meant for the server that the query was written for.
        Expr::Apply(Operator::Call(Custom(iri)), _) => {
            !(own_source || iri.as_str().starts_with(XSD))
                || !dialects.may_send_function(service.target.iri(), iri.as_str())
        }
        Expr::Apply(Operator::Call(function), _) => {
            let is_recent = matches!(
                function,
                Triple
                    | Subject
                    | Predicate
                    | Object
                    | IsTriple
                    | LangDir
                    | HasLang
                    | HasLangDir
                    | StrLangDir
                    | Adjust
            );
            is_recent || expr.is_arbitrary()
        }
        _ => false,
    }
}
