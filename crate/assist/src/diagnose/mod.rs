//! Says why a query has no rows, or why an OPTIONAL of it never matches.
//!
//! It only writes ordinary queries and runs them, so it works wherever a query does.
//!
//! ```text
//! splitting    the query as a list of parts: triples, conditions and other clauses, each with its SERVICE
//! locate       bisects the list for the first part that leaves no rows, and hands that to one of
//!   triple       it has no rows even alone: lookalikes and relocation say what is there instead
//!   join         it has rows, but none that joins: key_mappings and near_misses say how the sides differ
//!   condition    it is a FILTER
//! trial        applies each suggestion to the text and runs that; only one that brings rows becomes a fix
//! sampling     writes the queries, and runner sends them within the budget
//! ```

mod budgeted_transport;
mod condition;
mod conversion;
mod diagnoser;
mod finding;
mod join;
mod key_mappings;
mod locate;
mod lookalikes;
mod near_misses;
mod operands;
mod optionals;
mod parts;
mod relocation;
mod runner;
mod sampling;
mod splitting;
mod terms;
mod trial;
mod triple;

use diagnoser::Diagnoser;
use runner::Runner;
use serde::Serialize;
use std::rc::Rc;
use trial::{Goal, not_found};
use tributary_base::credentials::{Redact, without_passwords};
use tributary_base::{Options, Result, Span, Warning};
use tributary_engine::{Attachments, Transport};
use tributary_plan::analysis::{Diagnostic, DiagnosticCode, Severity};
use tributary_syntax::{Pattern, PatternKind, Query};

/// Taking a query apart costs the square of its size, and is done again for each trial.
const MOST_PARTS: usize = 300;

/// Why a query has no rows, or which of its OPTIONALs never match.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Diagnosis {
    /// None if the query has rows, each OPTIONAL matches, and no source failed.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether the query has no rows. A total over no rows, such as a count of 0, is empty too.
    pub is_empty: bool,
    /// The requests that were sent beyond those of the query itself: 50 at most.
    pub requests: u32,
}

tributary_base::redact_fields!(Diagnosis: diagnostics);

/// The search for a [`Diagnosis`]. Dropping the future of [`Investigation::run`] cancels every request.
pub struct Investigation {
    text: String,
    runner: Runner,
}

impl Investigation {
    /// Checks the query and the options. No request is sent yet.
    pub fn new(query: &str, options: Options, transport: Rc<dyn Transport>) -> Result<Self> {
        tributary_engine::runnable(query, &options).map_err(Redact::redacted)?;
        Ok(Self { text: query.to_owned(), runner: Runner::new(options, transport) })
    }

    /// Sets the local data, and the cache of documents.
    pub fn attach(&mut self, attachments: &Attachments) {
        self.runner.attachments = attachments.clone();
        self.runner.attachments.replies = attachments.replies.clone().map(|cache| cache.read_only());
    }

    /// Runs the query as far as its first rows, and looks into what is missing. It fails only if the query does.
    pub async fn run(self) -> Result<Diagnosis> {
        self.diagnose().await.map(Redact::redacted).map_err(Redact::redacted)
    }

    async fn diagnose(&self) -> Result<Diagnosis> {
        let diagnoser = Diagnoser::new(&self.text, &self.runner)?;
        let answer = diagnoser.first_rows().await?;
        let is_empty = answer.rows.is_empty();
        let found = match is_empty {
            _ if size(&diagnoser.query.select.pattern) > MOST_PARTS => {
                let obstacle = format!("the query has more than {MOST_PARTS} triples and clauses");
                vec![not_found("what fails to match", &obstacle, Span::default())]
            }
            true => diagnoser.investigate(Goal::Answer, 0).await,
            false => diagnoser.unmatched_optionals(&answer).await,
        };
        let doubts = answer.doubts.iter().map(|warning| in_doubt(warning, &diagnoser.query));
        let diagnostics = doubts.chain(found).collect();
        Ok(Diagnosis { diagnostics, is_empty, requests: self.runner.requests() })
    }
}

/// A warning of the query's own run, at the SERVICE that it is about.
fn in_doubt(warning: &Warning, query: &Query) -> Diagnostic {
    let mut place = None;
    query.select.pattern.each(&mut |pattern| {
        let endpoint = pattern.as_service().and_then(|service| service.target.iri()).map(without_passwords);
        if endpoint.is_some() && endpoint.as_deref() == warning.endpoint.as_deref() {
            place = place.or(query.source.keywords_in(pattern.span, "SERVICE").next());
        }
    });
    let place = place.or(query.source.keywords_in(query.source.whole(), "{").next()).unwrap_or_default();
    Diagnostic::new(DiagnosticCode::AnswerInDoubt, Severity::Warning, warning.message.clone(), place)
}

fn size(pattern: &Pattern) -> usize {
    let mut parts = 0;
    pattern.each(&mut |inner| match &inner.kind {
        PatternKind::Triples(triples) => parts += triples.len(),
        PatternKind::Group(steps) => parts += steps.len(),
        _ => {}
    });
    parts
}
