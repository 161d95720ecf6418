//! The SPARQL protocol, over a [`Transport`].
//!
//! From the wire up: `reply` reads results as they arrive; `client` sends one request, with its `method`,
//! `redirect` and `retry`; `question` words what to ask; and `whole` asks until the answer is known to be whole, changing
//! the form of the keys, splitting and paging as the endpoint demands. What an endpoint turns out to be like
//! is kept in `profile`.

mod address;
mod client;
mod description;
mod exchange;
mod failure;
mod journal;
mod key_forms;
mod ledger;
mod method;
mod paging;
mod profile;
mod question;
mod reading;
mod redirect;
mod refusal;
mod reply;
mod respelt_numbers;
mod retry;
mod session;
mod tag_case;
mod tag_lookups;
mod transport;
mod verify;
mod whole;

pub use client::{Collector, Request};
pub use description::{BlankPart, Describer};
pub use failure::{Failure, Fault};
pub use journal::{RequestOutcome, RequestPurpose, RequestRecord, RunEvent, Warning};
pub use key_forms::KeyBatch;
pub use profile::{Endpoint, far_from_round, is_round};
pub use question::{Only, Question, Restriction};
pub use reading::{Reading, Signal};
pub use respelt_numbers::NumberWatch;
pub use session::Session;
pub use transport::{HttpRequest, HttpResponse, Obstacle, Transport};
pub use whole::Reader;
