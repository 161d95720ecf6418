#![cfg_attr(feature = "http", doc = include_str!("../README.md"))]
#![cfg_attr(
    not(feature = "http"),
    doc = "A SPARQL 1.1 federator. Start at [`Federator`], and see the feature `http`."
)]
#![warn(missing_docs)]

mod boundary;

// For Rust programs. The WebAssembly bindings use none of these.
pub mod algebra;
mod federator;
#[cfg(feature = "http")]
mod http;

#[cfg(all(doctest, feature = "http"))]
#[doc = include_str!("../../docs/guides/rust.md")]
struct Guide;

#[cfg(test)]
mod tests;

pub use boundary::{analyse, format, parse};
pub use federator::{Answer, Federator, QuadPattern, QuadSource, Quads, Scan, Solutions, SourceError};
#[cfg(feature = "http")]
pub use http::HttpTransport;
pub use tributary_assist::completion as assist;
pub use tributary_assist::diagnose::{Diagnosis, Investigation};
#[doc(hidden)]
pub use tributary_base::parts;
pub use tributary_base::{
    Credentials, EndpointOptions, Error, ErrorCode, Limits, Method, Options, SourceType, Span, Strategy,
    Verify, Warning,
};
pub use tributary_client::{
    HttpRequest, HttpResponse, Memory, Obstacle, RequestOutcome, RequestPurpose, RequestRecord,
};
pub use tributary_documents::{ContextReader, Data, ReadOptions, gunzip};
pub use tributary_engine::{
    Analysis, Attachments, Dataset, DocumentCache, Execution, GraphChoice, OutputFormat, QuadSupplier,
    Report, ResultFormat, RunEvent, Serialiser, Transport,
};
pub use tributary_plan::analysis::{Diagnostic, DiagnosticCode, Evidence, Fix, Related, Severity};
pub use tributary_plan::planner::{PatternSources, Plan, PlanNode, Pushdown, Rewrite};
pub use tributary_rows::RowBatch;
pub use tributary_store::{Cache, CacheEntry, CacheUse, EntryKind, Storage, StorageTask, StoredFile};
pub use tributary_syntax::Edit;
pub use tributary_syntax::{Algebra, ParsedQuery, QueryForm, ServiceInfo};
#[doc(hidden)]
pub use tributary_syntax::{operation_of, with_dataset, with_now};

pub use sparesults::QuerySolution;
pub use {oxrdf, spargebra};
