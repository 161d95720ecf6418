//! The options of a run. Their values are checked when a query is given.

use crate::error::{Error, ErrorCode, Result};
use crate::option_macro::options;
use oxiri::Iri;
use oxrdf::Term;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::time::Duration;

pub const DEFAULT_CONCURRENCY: usize = 4;
const MAX_CONCURRENCY: usize = 256;

options! {
    /// How to run a query. The defaults need no tuning.
    pub struct Options with 14 fixed fields {
        /// Endpoints or RDF documents that, with the local data, answer the patterns outside SERVICE.
        sources: Vec<String>;
        /// Makes the default graph of local data, documents and fragments the union of all their graphs.
        union_default_graph: bool, set with_union_default_graph,
            flag "--union-default-graph" "Let patterns outside GRAPH match every graph";
        /// Default "auto".
        strategy: Option<Strategy>, set with_strategy, flag "--strategy NAME" "How to join";
        /// False evaluates the query in the order written. Default true.
        optimise: Option<bool>, set with_optimise, flag "--no-optimise" "Evaluate in the order written";
        /// Settings for each endpoint or document, by the IRI that the query or the sources give it.
        endpoints: BTreeMap<String, EndpointOptions>;
        /// Default "auto".
        verify: Option<Verify>, set with_verify, flag "--verify WHEN" "Check replies for a row cap";
        /// Accept an answer that is known to lack rows; the report then says why.
        partial: bool, set with_partial, flag "--partial" "Accept an answer that is known to lack rows";
        /// Bounds on memory, requests and endpoints.
        limits: Limits, set with_limits;
        /// What relative IRIs are resolved against, unless the query has a BASE.
        #[serde(rename = "baseIRI")]
        base_iri: Option<String>, set with_base_iri, flag "--base IRI" "The base of relative IRIs";
        /// Prefixes that the query need not declare.
        prefixes: BTreeMap<String, String>;
        /// The language tag that stands in for Wikidata's `[AUTO_LANGUAGE]`. Default "en".
        language: Option<String>, set with_language,
            flag "--language TAG" "The language that stands in for [AUTO_LANGUAGE]";
        /// Variable name to term, in SPARQL syntax.
        initial_bindings: BTreeMap<String, String>;
        /// The IRIs of the functions that `Transport::call` evaluates.
        functions: Vec<String>;
        /// What earlier runs found out about the sources. The keys are opaque.
        known_sources: BTreeMap<String, bool>, set with_known_sources;
        /// Fetches again what the cache has, and keeps that.
        refresh: bool, set with_refresh,
            flag "--refresh" "Fetch again what the cache has", feature "more-options";
        /// Sends no request, and answers from the cache alone.
        offline: bool, set with_offline,
            flag "--offline" "Send no request: answer from the cache alone", feature "more-options";
        /// How long to wait for an endpoint that is down or throttled, from the start of each outage.
        wait_seconds: Option<f64>, set with_wait_seconds, feature "more-options";
    }
}

options! {
    /// Settings for one endpoint.
    pub struct EndpointOptions with 14 fixed fields {
        /// Where requests really go: a mirror or a proxy.
        url: Option<String>, set with_url;
        /// Sent to this endpoint alone, and not to another that it redirects to.
        headers: BTreeMap<String, String>;
        /// When a browser sends it cookies.
        credentials: Option<Credentials>, set with_credentials;
        /// What is at the address. It is found out if not given.
        #[serde(rename = "type")]
        source_type: Option<SourceType>, set with_source_type, flag "--type NAME" "What it is";
        /// The kind of server, such as "wikibase" or "virtuoso". It is found out if not given.
        dialect: Option<String>, set with_dialect,
            flag "--dialect NAME" "The kind of server, such as wikibase or virtuoso";
        /// The only way in which queries are sent to it. It is found out if not given.
        method: Option<Method>, set with_method, flag "--method NAME" "How queries are sent to it";
        /// How it is joined, in place of the query's strategy.
        strategy: Option<Strategy>, set with_strategy;
        /// Join keys per request.
        #[serde(deserialize_with = "count")]
        batch_size: Option<usize>, set with_batch_size, flag "--batch-size NUMBER" "Join keys per request";
        /// The endpoint's row cap, if known.
        #[serde(deserialize_with = "count")]
        max_rows: Option<usize>, set with_max_rows, flag "--max-rows NUMBER" "Its row cap";
        /// Requests at once. Default 4.
        #[serde(deserialize_with = "count")]
        concurrency: Option<usize>, set with_concurrency, flag "--concurrency NUMBER" "Requests at once";
        /// How long a request may stay silent. By default a little longer than the server lets a query run.
        timeout_ms: Option<f64>, flag "--timeout SECONDS" "How long a request may stay silent";
        /// For a document: keeps malformed IRIs and language tags, with a warning.
        lenient: Option<bool>, set with_lenient;
        /// For a table: what separates its cells.
        delimiter: Option<String>, set with_delimiter;
        /// For a table: how many lines lie above its header.
        skip_rows: Option<usize>, set with_skip_rows;
        /// Sends the login in its URL only in answer to a Digest challenge, and never as Basic.
        digest: bool, set with_digest,
            flag "--digest" "Never send its password as Basic", feature "more-options";
    }
}

options! {
    /// Bounds on one run. Going past one is an error.
    #[derive(Copy)]
    pub struct Limits with 3 fixed fields {
        /// Default 1 GiB.
        #[serde(deserialize_with = "count")]
        memory_bytes: Option<usize>, set with_memory_bytes;
        /// Default 100,000.
        #[serde(deserialize_with = "count")]
        requests: Option<usize>, set with_requests;
        /// Default 100, besides the `sources`.
        #[serde(deserialize_with = "count")]
        endpoints: Option<usize>, set with_endpoints;
    }
}

/// How a SERVICE is joined with the rows before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Strategy {
    /// Chooses for each join as the query runs.
    #[default]
    Auto,
    /// Sends the keys in a VALUES clause.
    Values,
    /// Sends the keys in a FILTER.
    Filter,
    /// Sends a copy of the pattern for each key, in one request.
    Union,
    /// Sends one request for each key.
    Nested,
    /// Fetches the whole pattern, and hashes both sides as they arrive.
    Symhash,
    /// Does as `Symhash`, in ordered pages.
    Symhashp,
}

/// Which replies are checked against a count: those of a suspicious length, all, or none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Verify {
    /// Those of a suspicious length.
    #[default]
    Auto,
    /// All, which alone catches an undeclared cap such as 777.
    Always,
    /// None.
    Never,
}

/// When cookies and HTTP authentication are sent, as in `fetch`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Credentials {
    /// Never.
    Omit,
    /// Only to the page's own origin.
    SameOrigin,
    /// Always.
    Include,
}

/// A SPARQL endpoint, an RDF document with any further pages, or a Triple Pattern Fragments server.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum SourceType {
    /// A SPARQL endpoint.
    Sparql,
    /// An RDF document.
    File,
    /// A Triple Pattern Fragments server.
    Fragments,
}

/// How a query is sent: in the URL, as a posted form, or as a body of the type `application/sparql-query`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Method {
    /// In the URL.
    Get,
    /// As a posted form.
    Post,
    /// As the body itself.
    Direct,
}

impl Strategy {
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        ["auto", "values", "filter", "union", "nested", "symhash", "symhashp"][self as usize]
    }

    #[doc(hidden)]
    pub fn sends_keys(self) -> bool {
        !matches!(self, Self::Symhash | Self::Symhashp)
    }
}

/// JavaScript has only doubles, and `Infinity` is a fair way to say "no limit".
fn count<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Option<usize>, D::Error> {
    match Option::<f64>::deserialize(deserializer)? {
        Some(number) if number < 0.0 || number != number.floor() => {
            Err(serde::de::Error::custom(format!("{number} is not a whole number of 0 or more")))
        }
        number => Ok(number.map(|number| number as usize)),
    }
}

pub fn invalid(message: String) -> Error {
    Error::new(ErrorCode::InvalidOption, message)
}

impl Options {
    /// Adds an endpoint or a document to the [`sources`](Self::sources).
    #[must_use]
    pub fn with_source(mut self, url: impl Into<String>) -> Self {
        self.sources.push(url.into());
        self
    }

    /// Gives the settings of the endpoint or document that has this IRI.
    #[must_use]
    pub fn with_endpoint(mut self, iri: impl Into<String>, settings: EndpointOptions) -> Self {
        self.endpoints.insert(iri.into(), settings);
        self
    }

    /// Declares a prefix, which is written without its colon.
    #[must_use]
    pub fn with_prefix(mut self, prefix: impl Into<String>, namespace: impl Into<String>) -> Self {
        self.prefixes.insert(prefix.into(), namespace.into());
        self
    }

    /// Gives a value to a variable, named without its `?`. The value is never read as part of the query.
    #[must_use]
    pub fn with_binding(mut self, variable: impl Into<String>, value: impl Into<Term>) -> Self {
        self.initial_bindings.insert(variable.into(), value.into().to_string());
        self
    }

    #[doc(hidden)]
    pub fn base(&self) -> Result<Option<Iri<String>>> {
        let parse = |iri: &String| {
            Iri::parse(iri.clone())
                .map_err(|e| invalid(format!("baseIRI {iri:?} is not an absolute IRI: {e}")))
        };
        self.base_iri.as_ref().map(parse).transpose()
    }

    /// The sources, each once.
    #[doc(hidden)]
    pub fn distinct_sources(&self) -> Vec<String> {
        let is_first = |(index, source): &(usize, &String)| !self.sources[..*index].contains(source);
        self.sources.iter().enumerate().filter(is_first).map(|(_, source)| source.clone()).collect()
    }

    #[doc(hidden)]
    pub fn optimises(&self) -> bool {
        self.optimise.unwrap_or(true)
    }

    #[doc(hidden)]
    pub fn strategy_for(&self, endpoint: Option<&str>) -> Strategy {
        endpoint.and_then(|iri| self.endpoints.get(iri)?.strategy).or(self.strategy).unwrap_or_default()
    }

    /// Checks the options that become part of a query's text.
    #[doc(hidden)]
    pub fn validate_prologue(&self) -> Result<()> {
        for (prefix, namespace) in &self.prefixes {
            if prefix.contains(':') {
                return Err(invalid(format!("prefixes: write {prefix:?} without its colon")));
            }
            if let Err(why) = Iri::parse(namespace.as_str()) {
                return Err(invalid(format!(
                    "prefixes: {prefix}: must stand for an absolute IRI, not {namespace:?}: {why}"
                )));
            }
        }
        let is_tag =
            |tag: &str| !tag.is_empty() && tag.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-');
        match self.language.as_deref().filter(|tags| !tags.split(',').all(is_tag)) {
            Some(tags) => {
                Err(invalid(format!("language must be a language tag such as \"de\", not {tags:?}")))
            }
            None => Ok(()),
        }
    }

    #[doc(hidden)]
    pub fn validate(&self) -> Result<()> {
        self.validate_prologue()?;
        if self.refresh() && self.offline() {
            return Err(invalid("refresh fetches again and offline fetches nothing: choose one".to_owned()));
        }
        if self.wait_seconds().is_some_and(|seconds| seconds.is_nan() || seconds < 0.0) {
            return Err(invalid("waitSeconds must be 0 or more".to_owned()));
        }
        if let Some(source) = self.sources.iter().find(|source| Iri::parse(source.as_str()).is_err()) {
            return Err(invalid(format!(
                "the source {source:?} is not an absolute URL, such as https://example.org/sparql"
            )));
        }
        if let Some(name) = self.functions.iter().find(|name| Iri::parse(name.as_str()).is_err()) {
            return Err(invalid(format!("functions: a function is named by an absolute IRI, not {name:?}")));
        }
        self.endpoints.iter().try_for_each(|(iri, options)| {
            options.validate().map_err(|what| invalid(format!("endpoints[{iri:?}]: {what}")))
        })
    }
}

impl EndpointOptions {
    /// Adds a header, which is sent to this endpoint alone.
    #[must_use]
    pub fn with_header(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.headers.insert(name.into(), value.into());
        self
    }

    /// Sets how long a request may stay silent.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.timeout_ms = Some(timeout.as_secs_f64() * 1000.0);
        self
    }

    #[doc(hidden)]
    pub fn most_at_once(&self) -> usize {
        self.concurrency.unwrap_or(DEFAULT_CONCURRENCY).min(MAX_CONCURRENCY)
    }

    #[doc(hidden)]
    pub fn validate(&self) -> Result<(), String> {
        for (name, value) in
            [("batchSize", self.batch_size), ("maxRows", self.max_rows), ("concurrency", self.concurrency)]
        {
            if value == Some(0) {
                return Err(format!("{name} must be at least 1"));
            }
        }
        if self.timeout_ms.is_some_and(|ms| ms.is_nan() || ms <= 0.0) {
            return Err("timeoutMs must be above 0".to_owned());
        }
        let is_name = |name: &str| {
            !name.is_empty()
                && name.bytes().all(|b| b.is_ascii_alphanumeric() || b"!#$%&'*+-.^_`|~".contains(&b))
        };
        let is_value = |value: &str| value.chars().all(|c| c == '\t' || (!c.is_control() && c <= '\u{ff}'));
        match self.headers.iter().find(|(name, value)| !is_name(name) || !is_value(value)) {
            Some((name, _)) => Err(format!(
                "the header {name:?} has a character that HTTP does not allow in its name or value"
            )),
            None => Ok(()),
        }
    }
}
