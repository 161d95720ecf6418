//! What can be done with a query before it runs.

use crate::analysis::{self, Diagnostic, DiagnosticCode, Severity, syntax_error};
use crate::endpoint::Warning;
use crate::error::{Error, ErrorCode, Result};
use crate::options::{Options, invalid};
use crate::plan::{self, Holdings, Home, Observations, Plan};
use crate::solutions::Data;
use crate::syntax::{self, ParsedQuery, Query, ServiceInfo, SyntaxError};
use serde::Serialize;

/// What is wrong with a query, and how it would be run.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Analysis {
    /// Both verdicts are false for text that does not parse.
    pub service_safe: bool,
    pub well_designed: bool,
    pub diagnostics: Vec<Diagnostic>,
    /// Null when there is an error.
    pub plan: Option<Plan>,
    /// Found from the tokens alone, so present for half-typed text too.
    pub services: Vec<ServiceInfo>,
}

/// Parses a query.
pub fn parse(text: &str, options: &Options) -> Result<ParsedQuery> {
    let base = options.base()?;
    let query = syntax::parse(text, base.clone()).map_err(|errors| Error::of_syntax(&errors[0], text))?;
    Ok(query.outline(base))
}

/// Checks any text without sending a request. `has_data` says whether the query will be given local data.
/// It fails only if the options are invalid.
pub fn analyse(text: &str, options: &Options, has_data: bool) -> Result<Analysis> {
    let services = syntax::find_services(text, options.base()?);
    let query = match read(text, options)? {
        Ok(query) => query,
        Err(errors) => {
            let diagnostics = errors.into_iter().map(syntax_error::diagnostic).collect();
            return Ok(Analysis {
                service_safe: false,
                well_designed: false,
                diagnostics,
                plan: None,
                services,
            });
        }
    };
    let analysis::Findings { service_safe, well_designed, mut diagnostics } =
        analysis::check(&query, !options.sources.is_empty());
    let mut described = None;
    if diagnostics.iter().all(|diagnostic| diagnostic.severity != Severity::Error) {
        let (documents, endpoints): (Vec<_>, Vec<_>) =
            distinct_sources(options).into_iter().partition(|url| Data::format_in_url(url).is_some());
        let home = Home::new(
            endpoints.into_iter().map(oxrdf::NamedNode::new_unchecked).collect(),
            has_data || !documents.is_empty(),
            Holdings::default(),
        );
        match plan::plan(query, &home, options) {
            Ok(program) => described = Some(program.describe(options, &Observations::default())),
            Err(Error { code: ErrorCode::UnsafeServiceVariable, message, span, .. }) => {
                diagnostics.push(Diagnostic::new(
                    DiagnosticCode::UnsafeServiceVariable,
                    Severity::Error,
                    message,
                    span.unwrap_or_default(),
                ));
            }
            Err(_) => {}
        }
    }
    Ok(Analysis { service_safe, well_designed, diagnostics, plan: described, services })
}

/// The query, with the warnings about it, unless it has an error.
pub(crate) fn runnable(text: &str, options: &Options) -> Result<(Query, Vec<Warning>)> {
    let query = read(text, options)?.map_err(|errors| Error::of_syntax(&errors[0], text))?;
    let mut warnings = Vec::new();
    for Diagnostic { code, severity, message, span, .. } in
        analysis::check(&query, !options.sources.is_empty()).diagnostics
    {
        let message = format!("line {}: {message}", span.line(text));
        match severity {
            Severity::Error => return Err(Error::new(ErrorCode::UnsafeServiceVariable, message).at(span)),
            Severity::Warning => warnings.push(Warning::new(code.name(), message)),
            Severity::Hint => {}
        }
    }
    Ok((query, warnings))
}

pub(crate) fn distinct_sources(options: &Options) -> Vec<String> {
    let sources = &options.sources;
    sources
        .iter()
        .enumerate()
        .filter(|(index, source)| !sources[..*index].contains(source))
        .map(|(_, source)| source.clone())
        .collect()
}

/// The outer error is about the options, the inner about the text.
fn read(text: &str, options: &Options) -> Result<Result<Query, Vec<SyntaxError>>> {
    options.validate()?;
    let mut parsed = syntax::parse(text, options.base()?);
    for (name, value) in &options.initial_bindings {
        let term = syntax::parse_term(value).ok_or_else(|| {
            invalid(format!("initialBindings: ?{name} must be a valid IRI or literal, not {value}"))
        })?;
        if let Ok(query) = &mut parsed {
            let sets_it =
                |span| invalid(format!("initialBindings: the query itself sets ?{name} with AS")).at(span);
            query.bind_initially(name, &term).map_err(sets_it)?;
        }
    }
    Ok(parsed)
}
