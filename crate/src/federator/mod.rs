//! Queries in Rust's own terms: `oxrdf` values, streams and builders, over [`Execution`].

mod answer;
mod headers;
mod hooks;
mod quad_source;
mod source_adapter;

pub use answer::{Answer, Quads, Solutions};
pub use quad_source::{QuadPattern, QuadSource, Scan, SourceError};

use crate::algebra::ToSparql;
use headers::{HeaderSource, STAND_IN};
use hooks::Hooks;
use oxrdf::{NamedNode, Term};
use std::fmt::Display;
use std::future::ready;
use std::rc::Rc;
use tributary_assist::diagnose::{Diagnosis, Investigation};
use tributary_base::{Options, Result, invalid};
use tributary_client::Memory;
use tributary_documents::{Data, ReadOptions};
use tributary_engine::{Analysis, Attachments, Dataset, Execution, RunEvent, Transport};
use tributary_store::Cache;
use tributary_syntax::QueryForm;

/// Runs queries over endpoints, documents and local data.
///
/// Each method takes a query as text or as a [`spargebra::Query`]. Keep one federator for many queries: they then share
/// connections, each host's slots and throttle, what is learnt about servers, and fetched documents. So does a clone.
/// It stays on the thread that made it, as do its streams.
#[derive(Clone)]
#[must_use]
pub struct Federator {
    hooks: Hooks,
    options: Options,
    attachments: Attachments,
}

impl Federator {
    /// A federator that sends its requests through an [`HttpTransport`](crate::HttpTransport).
    #[cfg(feature = "http")]
    pub fn http() -> Self {
        Self::new(crate::http::HttpTransport::new())
    }

    /// A federator that sends its requests through this transport.
    pub fn new(transport: impl Transport + 'static) -> Self {
        let mut attachments = Attachments::default();
        attachments.memory = Some(Memory::default());
        Self { hooks: Hooks::new(Rc::new(transport)), options: Options::default(), attachments }
    }

    /// Replaces the options, and keeps the functions that were added. Options are checked when a query is given.
    pub fn with_options(self, mut options: Options) -> Self {
        options.functions.retain(|name| !self.hooks.functions.contains_key(name));
        options.functions.extend(self.hooks.functions.keys().cloned());
        Self { options, ..self }
    }

    /// Keeps verified replies in a cache, and answers from it where it can.
    pub fn with_cache(mut self, cache: Cache) -> Self {
        self.attachments.replies = Some(cache);
        self
    }

    /// Adds parsed data to what the patterns outside SERVICE read.
    pub fn with_dataset(mut self, dataset: Dataset) -> Self {
        self.attachments.datasets.push(dataset);
        self
    }

    /// Adds a store of your own to what the patterns outside SERVICE read.
    pub fn with_quad_source(mut self, source: impl QuadSource + 'static) -> Self {
        self.attachments.sources.push(source_adapter::factory(source));
        self
    }

    /// Adds a function that expressions outside SERVICE can call. `None` is an error in that expression.
    ///
    /// It is not called if an argument is unbound or an error. Do not rely on the number or order of its calls.
    pub fn with_function(
        self,
        name: impl Into<NamedNode>,
        function: impl Fn(&[Term]) -> Option<Term> + 'static,
    ) -> Self {
        self.with_async_function(name, move |arguments| ready(function(&arguments)))
    }

    /// Does as [`with_function`](Self::with_function), for a function that waits. Many calls may be under way at once.
    pub fn with_async_function<F: Future<Output = Option<Term>> + 'static>(
        mut self,
        name: impl Into<NamedNode>,
        function: impl Fn(Vec<Term>) -> F + 'static,
    ) -> Self {
        let name = name.into().into_string();
        self.options.functions.push(name.clone());
        self.hooks.functions.insert(name, Rc::new(move |arguments| Box::pin(function(arguments))));
        self
    }

    /// Gives an endpoint's headers by a function, so that a token can be renewed. They go to that endpoint alone.
    ///
    /// It is called as a query starts and before each request. After a 401 it is called with `true`, for one more try.
    /// Its error ends the query. Queries share what they learn and keep only if they start with the same headers.
    pub fn with_headers<E: Display + 'static>(
        self,
        iri: impl Into<String>,
        headers: impl Fn(bool) -> Result<Vec<(String, String)>, E> + 'static,
    ) -> Self {
        self.with_header_source(iri.into(), true, move |is_retry| ready(headers(is_retry)))
    }

    /// Does as [`with_headers`](Self::with_headers), for a function that waits. That cannot be asked who the user is as a
    /// query starts, so no query uses what another has learnt or kept from this endpoint.
    pub fn with_async_headers<E: Display, F: Future<Output = Result<Vec<(String, String)>, E>> + 'static>(
        self,
        iri: impl Into<String>,
        headers: impl Fn(bool) -> F + 'static,
    ) -> Self {
        self.with_header_source(iri.into(), false, headers)
    }

    fn with_header_source<E: Display, F: Future<Output = Result<Vec<(String, String)>, E>> + 'static>(
        mut self,
        iri: String,
        is_immediate: bool,
        headers: impl Fn(bool) -> F + 'static,
    ) -> Self {
        let give = move |is_retry| {
            let call = headers(is_retry);
            Box::pin(async move { call.await.map_err(|why| why.to_string()) }) as _
        };
        let source = HeaderSource::new(&iri, is_immediate, Box::new(give));
        self.hooks.headers.insert(iri, Rc::new(source));
        self
    }

    /// Decides which endpoints a SERVICE variable may name, in place of [`Transport::allow`], whose arguments it gets.
    pub fn with_allow(mut self, allow: impl Fn(&str, bool) -> bool + 'static) -> Self {
        self.hooks.allow = Some(Rc::new(allow));
        self
    }

    /// Adds a function that is told of each plan, request, response and warning as it happens.
    pub fn with_listener(mut self, listener: impl Fn(&RunEvent) + 'static) -> Self {
        self.hooks.listeners.push(Rc::new(listener));
        self
    }

    /// The options that each query is run with.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Drops what has been learnt about one endpoint or document, or about all, so that the next query starts afresh.
    pub fn forget(&self, iri: Option<&str>) {
        self.attachments.forget(iri);
    }

    /// Does as [`Dataset::load`] for one document, with options, and fetches the JSON-LD contexts that it names.
    pub async fn load(&self, data: &Data<'_>, options: &ReadOptions<'_>) -> Result<Dataset> {
        let loader = self.execution("ASK {}")?;
        loader.load_with(data, options).await?;
        loader.take_dataset()
    }

    /// Checks a SELECT query, and gives its solutions. No request is sent until the stream is polled.
    pub fn select(&self, query: impl ToSparql) -> Result<Solutions> {
        let execution = self.execution_of(query, &[QueryForm::Select])?;
        Ok(Solutions::new(execution, self.options.partial))
    }

    /// Checks a CONSTRUCT or DESCRIBE query, and gives its quads. No request is sent until the stream is polled.
    pub fn construct(&self, query: impl ToSparql) -> Result<Quads> {
        let execution = self.execution_of(query, &[QueryForm::Construct, QueryForm::Describe])?;
        Ok(Quads::new(execution, self.options.partial))
    }

    /// Answers an ASK query. A boolean has no report, so one that is in doubt is an error even with [`Options::partial`].
    pub async fn ask(&self, query: impl ToSparql) -> Result<bool> {
        answer::boolean(self.execution_of(query, &[QueryForm::Ask])?).await
    }

    /// Runs a query of any form.
    pub async fn query(&self, query: impl ToSparql) -> Result<Answer> {
        let (execution, partial) = (self.execution(query)?, self.options.partial);
        Ok(match execution.form() {
            QueryForm::Select => Answer::Solutions(Solutions::new(execution, partial)),
            QueryForm::Ask => Answer::Boolean(answer::boolean(execution).await?),
            QueryForm::Construct | QueryForm::Describe => Answer::Quads(Quads::new(execution, partial)),
        })
    }

    /// Says what is wrong with a query and how it would be run, without sending a request.
    pub fn analyse(&self, query: impl ToSparql) -> Result<Analysis> {
        crate::boundary::analyse(&query.to_sparql()?, &self.options, self.attachments.has_data())
    }

    /// Finds out why a query has no rows, or which of its OPTIONALs never match.
    pub async fn diagnose(&self, query: impl ToSparql) -> Result<Diagnosis> {
        let mut investigation =
            Investigation::new(&query.to_sparql()?, self.options_for_run(), Rc::new(self.hooks.clone()))?;
        investigation.attach(&self.attachments);
        investigation.run().await
    }

    /// The run as batches, for a [`Serialiser`](crate::Serialiser). Its caller must check [`Execution::report`].
    pub fn execution(&self, query: impl ToSparql) -> Result<Execution> {
        let execution =
            Execution::new(&query.to_sparql()?, self.options_for_run(), Rc::new(self.hooks.clone()))?;
        execution.attach(&self.attachments)?;
        Ok(execution)
    }

    fn options_for_run(&self) -> Options {
        let mut options = self.options.clone();
        for (iri, source) in &self.hooks.headers {
            options
                .endpoints
                .entry(iri.clone())
                .or_default()
                .headers
                .insert(STAND_IN.to_owned(), source.stand_in());
        }
        options
    }

    fn execution_of(&self, query: impl ToSparql, forms: &[QueryForm]) -> Result<Execution> {
        let execution = self.execution(query)?;
        let (form, method) = match execution.form() {
            form if forms.contains(&form) => return Ok(execution),
            QueryForm::Select => ("a SELECT", "select"),
            QueryForm::Ask => ("an ASK", "ask"),
            QueryForm::Construct => ("a CONSTRUCT", "construct"),
            QueryForm::Describe => ("a DESCRIBE", "construct"),
        };
        Err(invalid(format!("this is {form} query; run it with Federator::{method} or Federator::query")))
    }
}
