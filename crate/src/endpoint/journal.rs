//! The record of a run's requests.

use crate::plan::Plan;
use crate::warning::Warning;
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
