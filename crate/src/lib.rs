#![cfg_attr(feature = "http", doc = include_str!("../README.md"))]
#![cfg_attr(
    not(feature = "http"),
    doc = "A SPARQL 1.1 federator. Start at [`Federator`], and see the feature `http`."
)]
#![warn(missing_docs)]

// A query flows down this list, and a module uses only those before it.
#[doc(hidden)]
pub mod parts;

mod syntax;

mod credentials;
mod error;
mod warning;

mod options;

mod dialect;

mod analysis;

mod plan;

mod solutions;

mod document;

mod expression;

mod cost;

mod endpoint;

mod source;

mod format;
mod prepare;

mod boundary;

mod exec;
mod serialise;

pub mod assist;

mod diagnose;

// For Rust programs. The WebAssembly bindings use none of these.
pub mod algebra;
mod federator;
#[cfg(feature = "http")]
mod http;

#[cfg(all(doctest, feature = "http"))]
#[doc = include_str!("../../docs/rust.md")]
struct Guide;

#[cfg(test)]
mod tests;

pub use analysis::{Diagnostic, DiagnosticCode, Edit, Evidence, Fix, Related, Severity};
pub use boundary::{analyse, format, parse};
pub use diagnose::{Diagnosis, Investigation};
pub use document::{ContextReader, Data, ReadOptions, gunzip};
pub use endpoint::{
    HttpRequest, HttpResponse, Obstacle, RequestOutcome, RequestPurpose, RequestRecord, RunEvent, Transport,
};
pub use error::{Error, ErrorCode};
pub use exec::{Execution, Report};
pub use federator::{Answer, Federator, QuadPattern, QuadSource, Quads, Solutions, SourceError};
#[cfg(feature = "http")]
pub use http::HttpTransport;
pub use options::{Credentials, EndpointOptions, Limits, Method, Options, SourceType, Strategy, Verify};
pub use plan::{PatternSources, Plan, PlanNode, Rewrite};
pub use prepare::Analysis;
pub use serialise::{ResultFormat, Serialiser};
pub use solutions::RowBatch;
pub use source::{Attachments, Dataset, DocumentCache, GraphChoice, QuadSupplier};
pub use syntax::{Algebra, ParsedQuery, QueryForm, ServiceInfo, Span};
pub use warning::Warning;

pub use sparesults::QuerySolution;
pub use {oxrdf, spargebra};
