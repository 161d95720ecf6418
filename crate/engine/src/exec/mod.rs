//! Runs a plan as streams of row batches that are pulled from the top, on one thread.
//!
//! Opening an operator takes a `Scope` and, from a join above it, perhaps `Keys`. Requests run as tasks beside the
//! operators, so that one operator waiting never holds up another's reply. Operators make no choice of their own:
//! they gather facts, and ask `cost`.

mod aggregate;
mod alarm;
mod closure;
mod compute;
mod describe;
mod document;
mod equijoin;
mod estimate;
mod evaluation;
mod functions;
mod gather;
mod graph;
mod group;
mod guess;
mod join;
mod kept_answer;
mod kept_joins;
mod kept_plan;
mod labels;
mod lateral;
mod lead;
mod local_order;
mod look_ahead;
mod open;
mod order;
mod output;
mod prefetch;
mod presumptions;
mod range_join;
mod run;
mod scope;
mod select;
mod semi_join;
mod sequence;
mod service;
mod sideways;
mod start;
mod triples;
mod type_errors;
mod values;

pub use run::{Execution, Report};
