//! Gets whole answers from endpoints, through the client.
//!
//! `subquery` words what to ask, and `reader` asks until the answer is known to be whole: it changes the form of the
//! keys, splits and pages as the endpoint demands. `self_test` and its like find out what a server can do.

mod context;
mod cursor;
mod delivery;
mod description;
mod first_rows;
mod kept;
mod key_form_choice;
mod key_forms;
mod link;
mod numbers_seen;
mod paging;
mod probe;
mod rdf_star;
mod reader;
mod refusal;
mod relay;
mod respelt_numbers;
mod respelt_values;
mod result_buffer;
mod seams;
mod self_test;
mod session;
mod state;
mod subquery;
mod tag_lookups;
mod transport;
mod truncation;
mod verify;

pub use context::{MAX_CONTEXT_BYTES, fetch_context, keep_contexts};
pub use cursor::Cursor;
pub use description::{BlankPart, Describer};
pub use first_rows::is_vouched_for;
pub use kept::{KeptPattern, Replay, identity_of, shown};
pub use key_forms::KeyBatch;
pub use link::Link;
pub use rdf_star::survey_rdf_star;
pub use reader::Reader;
pub use respelt_numbers::NumberWatch;
pub use result_buffer::{Demand, Extent, ResultBuffer};
pub use self_test::{bear_out, doubt_tags, select_beside_test, takes_back_work, test_abilities};
pub use session::Session;
pub use state::Endpoint;
pub use subquery::{Only, Restriction, Subquery};
pub use transport::{RunEvent, Transport};
pub use truncation::doubts;
