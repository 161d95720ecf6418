//! The operand that is read while it is still open which one starts.

use super::estimate::cardinality;
use super::scope::Scope;
use crate::solutions::Batches;
use futures::StreamExt;
use std::collections::VecDeque;
use std::rc::Rc;
use std::task::{Context, Poll};
use tributary_base::{Error, ErrorCode, Held, Result};
use tributary_plan::cost::{Cardinality, LeadState, Progress};
use tributary_plan::planner::Node;
use tributary_rows::{RowSet, Rows, Var};

pub struct LeadReader<'a> {
    node: &'a Rc<Node>,
    scope: &'a Scope,
    /// `None` before it is opened.
    rest: Option<Batches>,
    buffered: VecDeque<Rows>,
    rows: usize,
    held: Held,
    /// The variables that other operands share, and the first of their distinct values.
    key_vars: Vec<Var>,
    keys: RowSet,
    first_rows_at_ms: Option<f64>,
    outcome: Option<Result<(), Error>>,
}

impl<'a> LeadReader<'a> {
    pub fn new(node: &'a Rc<Node>, key_vars: Vec<Var>, scope: &'a Scope) -> Self {
        let (held, keys) = (scope.session().budget.share(), RowSet::new(key_vars.len()));
        Self {
            node,
            scope,
            rest: None,
            buffered: VecDeque::new(),
            rows: 0,
            held,
            key_vars,
            keys,
            first_rows_at_ms: None,
            outcome: None,
        }
    }

    pub fn open(&mut self) {
        self.rest.get_or_insert_with(|| self.scope.stream(self.node, None));
    }

    /// Takes what has come, so that it is judged on all of that. Ready if anything had.
    pub fn poll(&mut self, context: &mut Context<'_>) -> Poll<Result<()>> {
        std::task::ready!(self.take_batch(context))?;
        while self.rows < self.scope.session().parameters.few_keys && self.take_batch(context)?.is_ready() {}
        Poll::Ready(Ok(()))
    }

    /// A failure is kept for later if another operand's keys might avoid it.
    fn take_batch(&mut self, context: &mut Context<'_>) -> Poll<Result<()>> {
        let Some(rest) = self.rest.as_mut().filter(|_| self.outcome.is_none()) else { return Poll::Pending };
        match std::task::ready!(rest.poll_next_unpin(context)) {
            Some(Ok(rows)) => {
                let (room, mut scratch) = (self.scope.session().parameters.few_keys, Vec::new());
                for row in rows.iter().take(if self.keys.len() < room { usize::MAX } else { 0 }) {
                    self.keys.insert_columns(row, &self.key_vars, &mut scratch);
                }
                self.first_rows_at_ms.get_or_insert(self.scope.session().elapsed());
                self.rows += rows.len();
                self.held.add(rows.bytes())?;
                self.buffered.push_back(rows);
            }
            Some(Err(error)) if !error.is_endpoint_failure() && error.code != ErrorCode::NotKept => {
                return Poll::Ready(Err(error));
            }
            Some(Err(error)) => self.outcome = Some(Err(error)),
            None => self.outcome = Some(Ok(())),
        }
        Poll::Ready(Ok(()))
    }

    pub fn state(&self) -> LeadState {
        match (&self.rest, &self.outcome) {
            (None, _) => LeadState::Unopened,
            (_, Some(Err(_))) => LeadState::Failed,
            _ => {
                LeadState::Reading(self.first_rows_at_ms.map(|at_ms| self.scope.session().elapsed() - at_ms))
            }
        }
    }

    pub fn progress(&self) -> Progress {
        Progress { rows: self.rows, keys: self.keys.len() }
    }

    pub fn cardinality(&self) -> Cardinality {
        let known = cardinality(self.node, self.scope);
        match self.outcome {
            Some(Ok(())) => Cardinality::in_hand(self.rows),
            // All that is left is to check the reply for a cap, and the joins need not wait for that.
            None if known.is_known() && known.rows == self.rows => Cardinality::in_hand(self.rows),
            _ => Cardinality { rows: known.rows.max(self.rows), ..known },
        }
    }

    /// All its rows, or its error.
    pub fn into_batches(mut self) -> Batches {
        self.open();
        let Self { buffered, held, outcome, rest, .. } = self;
        let buffered =
            futures::stream::iter(buffered.into_iter().map(move |rows| held.set(0).map(|()| rows)));
        match (outcome, rest) {
            (Some(Err(error)), _) => buffered.chain(futures::stream::iter([Err(error)])).boxed_local(),
            (None, Some(rest)) => buffered.chain(rest).boxed_local(),
            _ => buffered.boxed_local(),
        }
    }

    /// Cancels it. It will be read again with keys.
    pub fn abandon(self) {
        forget_rows(self.node, self.scope);
    }
}

/// Takes the rows of an operand out of the plan's figures, since it will give them again.
pub fn forget_rows(node: &Rc<Node>, scope: &Scope) {
    let mut first = node.id;
    node.each(&mut |node| first = first.min(node.id));
    if scope.sole {
        scope.context.observed.borrow_mut().rows[first..=node.id].fill(0);
    }
}
