//! The SPARQL protocol: query text in, rows out. It also fetches documents. It knows no plan.
//!
//! A request goes down through `retry` (or `waiting`), `method`, `login`, `http`, `slots` and `transfer` to the [`Network`]. Queries that share
//! a [`Memory`] share each host's slots and throttle, and each server's [`Profile`]. None of them ever waits for another
//! to be read, and what was learnt under one set of credentials is not used under another.

mod address;
mod attempts;
mod client;
mod digest;
mod download;
mod failure;
mod fault;
mod freshness;
mod host;
mod http;
mod journal;
mod login;
mod memory;
mod meter;
mod method;
mod network;
mod outage;
mod profile;
mod request;
mod results;
mod retry;
mod route;
mod server;
mod signal;
mod slots;
#[cfg(test)]
mod tests;
mod transfer;
mod waiting;

pub use address::Address;
pub use client::Client;
pub use download::{Download, DownloadOptions};
pub use failure::Failure;
pub use fault::Fault;
pub use freshness::Freshness;
pub use journal::{Journal, RequestOutcome, RequestPurpose, RequestRecord};
pub use memory::Memory;
pub use network::{HttpRequest, HttpResponse, NOT_SENT, Network, Obstacle};
pub use profile::{Conformance, Profile};
pub use request::{Priority, Request, Urgency};
pub use results::{Caller, Collector, Reply, Sink};
pub use server::{Server, not_http};
pub use signal::Signal;
