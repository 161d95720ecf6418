use crate::span::Span;
use serde::Serialize;

/// Why a query could not be parsed, planned or answered.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Error {
    /// The kind of failure.
    pub code: ErrorCode,
    /// Names the cause and, where there is one, what to do.
    pub message: String,
    /// The endpoint or document that it is about, if there is one.
    pub endpoint: Option<String>,
    /// The part of the query that it is about, if there is one.
    pub span: Option<Span>,
}

crate::redact_fields!(Error: message, endpoint);

/// The stable part of an error, for programs to act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[non_exhaustive]
pub enum ErrorCode {
    /// The text is not a SPARQL query.
    SyntaxError,
    /// The text is an update.
    UpdateNotSupported,
    /// The query is past a limit on size or nesting.
    QueryTooComplex,
    /// A row may reach a SERVICE with no value for its variable.
    UnsafeServiceVariable,
    /// A service that lives inside a server is used where no such server is.
    ServiceNeedsEndpoint,
    /// An option or an argument is not valid.
    InvalidOption,
    /// Local data could not be read.
    InvalidData,
    /// The query is valid, but needs something that the engine lacks.
    Unsupported,
    /// An endpoint is not an http or https URL.
    InvalidEndpoint,
    /// An endpoint that data or a redirect named may not be contacted.
    EndpointNotAllowed,
    /// A request got no response.
    EndpointUnreachable,
    /// The server refused the request.
    EndpointError,
    /// A reply stayed silent for too long.
    EndpointTimeout,
    /// A reply was not a result.
    InvalidReply,
    /// Rows are missing, or may be.
    IncompleteAnswer,
    /// The run or a file went past a limit.
    LimitExceeded,
    /// The run is offline, and needs something that its cache does not hold.
    NotKept,
    /// A cache could not be read or changed.
    CacheFailed,
    /// The caller stopped the query.
    Aborted,
    /// The engine has met a bug of its own.
    InternalError,
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// An error with no endpoint and no place in the query.
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), endpoint: None, span: None }
    }

    #[doc(hidden)]
    pub fn at_endpoint(code: ErrorCode, endpoint: &str, what: impl std::fmt::Display) -> Self {
        Self { endpoint: Some(endpoint.to_owned()), ..Self::new(code, format!("{endpoint} {what}")) }
    }

    #[doc(hidden)]
    pub fn with_code(self, code: ErrorCode) -> Self {
        Self { code, ..self }
    }

    #[doc(hidden)]
    pub fn with_message(self, message: String) -> Self {
        Self { message, ..self }
    }

    #[doc(hidden)]
    pub fn with_endpoint(self, endpoint: Option<String>) -> Self {
        Self { endpoint, ..self }
    }

    /// Places the error in the query, unless it already has a place.
    #[doc(hidden)]
    pub fn at(self, span: Span) -> Self {
        Self { span: self.span.or(Some(span)), ..self }
    }

    /// Whether an endpoint is to blame, which is all that SILENT and `partial` forgive.
    #[doc(hidden)]
    pub fn is_endpoint_failure(&self) -> bool {
        use ErrorCode::{
            EndpointError, EndpointNotAllowed, EndpointTimeout, EndpointUnreachable, IncompleteAnswer,
            InvalidEndpoint, InvalidReply,
        };
        matches!(
            self.code,
            InvalidEndpoint
                | EndpointNotAllowed
                | EndpointUnreachable
                | EndpointError
                | EndpointTimeout
                | InvalidReply
                | IncompleteAnswer
        )
    }
}

impl ErrorCode {
    /// The code as JavaScript sees it.
    pub fn name(self) -> &'static str {
        match self {
            Self::SyntaxError => "syntax-error",
            Self::UpdateNotSupported => "update-not-supported",
            Self::QueryTooComplex => "query-too-complex",
            Self::UnsafeServiceVariable => "unsafe-service-variable",
            Self::ServiceNeedsEndpoint => "service-needs-endpoint",
            Self::InvalidOption => "invalid-option",
            Self::InvalidData => "invalid-data",
            Self::Unsupported => "unsupported",
            Self::InvalidEndpoint => "invalid-endpoint",
            Self::EndpointNotAllowed => "endpoint-not-allowed",
            Self::EndpointUnreachable => "endpoint-unreachable",
            Self::EndpointError => "endpoint-error",
            Self::EndpointTimeout => "endpoint-timeout",
            Self::InvalidReply => "invalid-reply",
            Self::IncompleteAnswer => "incomplete-answer",
            Self::LimitExceeded => "limit-exceeded",
            Self::NotKept => "not-kept",
            Self::CacheFailed => "cache-failed",
            Self::Aborted => "aborted",
            Self::InternalError => "internal-error",
        }
    }
}
