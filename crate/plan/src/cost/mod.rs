//! Every choice that is made while a query runs, as a pure function from facts to a decision and its reason.
//!
//! | Choice | In |
//! |---|---|
//! | Which operand of a group starts, and whether to wait or count first | `start` |
//! | What may be asked about the other operands meanwhile | `speculation` |
//! | The order of the rest | `order` |
//! | Whether a join sends keys or scans its right side | `access` |
//! | Whether a fragments server is asked key by key | `fragments` |
//! | How keys are cut into requests, and when a batch goes | `batching` |
//!
//! Nothing here sends a request, reads a clock or keeps state. `exec` gathers the facts and carries the decisions out.

mod access;
mod batching;
mod cardinality;
mod fragments;
mod model;
mod order;
mod parameters;
mod speculation;
mod start;

pub use access::{Access, JoinFacts};
pub use batching::{BatchFacts, is_round, not_round};
pub use cardinality::{Basis, Cardinality, PendingRequest, Progress};
pub use fragments::{FragmentFacts, presumed_matches, reads_fragment_whole};
pub use model::{CostModel, KeyChannel};
pub use order::{MOST_JOINS_COMPARED, Operand, join_order};
pub use parameters::{Network, Parameters};
pub use speculation::{ProbeFacts, Role};
pub use start::{Candidate, LeadState, StartDecision, StartFacts, contenders};
