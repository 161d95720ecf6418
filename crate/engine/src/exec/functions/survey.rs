//! Finds out, before planning, which functions a source may be sent along with its patterns.
//!
//! A source that has a function should evaluate it, since it can use an index and send fewer rows. One that lacks it
//! would fail the request or, worse, drop the rows without a word.

use super::requests::{FunctionProbe, is_refusal};
use crate::endpoint::Session;
use crate::expression::is_cast;
use crate::source::Knowledge;
use futures::FutureExt;
use futures::future::try_join_all;
use tributary_base::Result;
use tributary_base::credentials::without_passwords;
use tributary_base::parts::in_functions;
use tributary_plan::planner::{Catalog, SourceInfo};
use tributary_syntax::dialect::Dialects;
use tributary_syntax::{Expr, LibraryFunction, Query};

/// The session's dialects, with the functions that are to be withheld from each source.
pub async fn survey(
    query: &Query,
    catalog: &Catalog,
    session: &Session,
    knowledge: &Knowledge,
) -> Result<Dialects> {
    let mut dialects = session.dialects.clone();
    let sources: Vec<&str> = catalog.endpoints().filter_map(SourceInfo::iri).collect();
    if sources.is_empty() {
        return Ok(dialects);
    }
    let whole = query.whole();
    let mut calls: Vec<(&str, &[Expr])> = Vec::new();
    for (function, arguments) in
        whole.extension_calls().into_iter().filter(|(function, _)| !is_cast(function))
    {
        let function = function.as_str();
        if calls.iter().all(|(known, _)| *known != function) && dialects.may_send_function(None, function) {
            calls.push((function, arguments));
        }
    }
    if calls.is_empty() {
        return Ok(dialects);
    }
    let survey =
        Survey { query, catalog, session, knowledge, endpoints: catalog.with_called_endpoints(&whole).len() };
    let pairs: Vec<_> =
        sources.iter().flat_map(|source| calls.iter().map(move |call| (source, *call))).collect();
    let ask = || try_join_all(pairs.iter().map(|(source, call)| survey.takes(source, *call))).boxed_local();
    let verdicts = in_functions(session.load().await?, ask).await?;
    for ((source, (function, _)), _) in pairs.into_iter().zip(verdicts).filter(|(_, takes)| !takes) {
        dialects.withhold_function(source, function);
    }
    Ok(dialects)
}

struct Survey<'a> {
    query: &'a Query,
    catalog: &'a Catalog,
    session: &'a Session,
    knowledge: &'a Knowledge,
    /// How many the query has, sources included.
    endpoints: usize,
}

impl Survey<'_> {
    async fn takes(&self, source: &str, (function, arguments): (&str, &[Expr])) -> Result<bool> {
        let Ok(endpoint) = self.session.endpoint(source) else { return Ok(true) };
        let is_in_dialect = || endpoint.dialect().is_some_and(|dialect| dialect.has_function(function));
        let built_in = LibraryFunction::called(function, arguments.len());
        match built_in {
            _ if is_in_dialect() => return Ok(true),
            // The query was not written for every one of its sources, and only real arguments show which has it.
            None if self.catalog.is_merge() => return Ok(false),
            None if self.endpoints == 1 => return Ok(true),
            _ => {}
        }
        let (session, question) = (self.session, format!("evaluates <{function}>/{}", arguments.len()));
        let key = format!("{} {question}", without_passwords(source));
        let kept = session.in_cache(|cache| session.recall_fact(&endpoint, &question, cache)).await;
        if let Some(known) = kept.or_else(|| self.knowledge.borrow().get(&key).copied()) {
            return Ok(known);
        }
        let probe = FunctionProbe { session: self.session, query: self.query, endpoint: &endpoint, function };
        let outcome = match built_in {
            Some(built_in) => {
                probe.gives_value(built_in.parameters.iter().map(|each| each.example()).collect()).await
            }
            None => {
                let constants =
                    arguments.iter().map(|each| if let Expr::Term(term) = each { Some(term) } else { None });
                probe.accepts(&constants.collect::<Vec<_>>()).await.map(|()| true)
            }
        };
        let takes = match outcome {
            Ok(takes) => takes,
            // The refusal may be of the made-up arguments, and may have shown what the server is.
            Err(failure) if is_refusal(&failure) => is_in_dialect(),
            Err(failure) if failure.error.is_endpoint_failure() => return Ok(built_in.is_none()),
            Err(failure) => return Err(failure.error),
        };
        self.knowledge.borrow_mut().insert(key, takes);
        session.in_cache(|cache| session.keep_fact(&endpoint, &question, takes, cache)).await;
        Ok(takes)
    }
}
