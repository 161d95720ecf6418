//! The record of a run's requests and warnings.

use crate::plan::Plan;
use serde::Serialize;

/// One HTTP request, and how it went.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct RequestRecord {
    pub id: usize,
    /// The plan node that it serves.
    pub node: Option<usize>,
    pub endpoint: String,
    pub method: &'static str,
    pub query: String,
    pub purpose: RequestPurpose,
    /// 1 for the first try; more is a retry.
    pub attempt: u32,
    /// Milliseconds since the run began.
    pub start_ms: f64,
    pub first_byte_ms: Option<f64>,
    pub end_ms: Option<f64>,
    pub outcome: RequestOutcome,
    pub status: Option<u16>,
    pub rows: usize,
    pub bytes: usize,
    pub error: Option<String>,
}

/// Why a request was sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum RequestPurpose {
    Query,
    Probe,
    Count,
    Split,
    Page,
    Sources,
    BlankNodes,
    Document,
}

/// How a request ended, if it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum RequestOutcome {
    Pending,
    Ok,
    Failed,
    Cancelled,
}

/// Something about a run that its reader should know.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Warning {
    pub code: String,
    pub message: String,
    pub endpoint: Option<String>,
    /// Whether this is a reason why the answer may not be whole.
    pub incomplete: bool,
}

/// What a run reports as it goes.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum RunEvent {
    Plan { plan: Box<Plan> },
    Request { request: RequestRecord },
    Response { request: RequestRecord },
    Warning { warning: Warning },
}

impl Warning {
    pub(crate) fn new(code: &str, message: impl Into<String>) -> Self {
        Self { code: code.to_owned(), message: message.into(), endpoint: None, incomplete: false }
    }

    pub(crate) fn about(code: &str, endpoint: &str, what: impl std::fmt::Display) -> Self {
        Self { endpoint: Some(endpoint.to_owned()), ..Self::new(code, format!("{endpoint} {what}")) }
    }

    #[must_use]
    pub(crate) fn incomplete(self) -> Self {
        Self { incomplete: true, ..self }
    }
}
