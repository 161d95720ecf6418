//! The rows of one answer as they come in, shared by all who asked for it.

use crate::error::Result;
use crate::solutions::{Held, Rows};
use futures::future::{AbortHandle, poll_fn};
use std::cell::RefCell;
use std::task::{Context, Poll, Waker};

/// Wakes whoever waits for something to change.
#[derive(Default)]
pub struct Signal(RefCell<Vec<Waker>>);

impl Signal {
    pub fn notify(&self) {
        self.0.take().into_iter().for_each(Waker::wake);
    }

    pub fn listen(&self, context: &Context<'_>) {
        let mut wakers = self.0.borrow_mut();
        if !wakers.iter().any(|waker| waker.will_wake(context.waker())) {
            wakers.push(context.waker().clone());
        }
    }

    /// Waits until `check` gives something.
    pub async fn until<T>(&self, mut check: impl FnMut() -> Option<T>) -> T {
        poll_fn(|context| {
            check().map(Poll::Ready).unwrap_or_else(|| {
                self.listen(context);
                Poll::Pending
            })
        })
        .await
    }
}

pub struct Reading {
    /// Only ever added to. A row that is here belongs to the answer.
    pub rows: RefCell<Rows>,
    /// The rows with blank nodes, reply by reply. They wait until the end, since a retry would relabel them.
    pub blank_rows: RefCell<Vec<Rows>>,
    pub outcome: RefCell<Option<Result<(), super::Failure>>>,
    pub changed: Signal,
    /// The plan node that asked first.
    pub owner: usize,
    pub(super) held: Held,
    pub(super) task: RefCell<Option<AbortHandle>>,
}

impl Reading {
    pub fn is_done(&self) -> bool {
        self.outcome.borrow().is_some()
    }

    pub fn is_whole(&self) -> bool {
        matches!(*self.outcome.borrow(), Some(Ok(())))
    }

    pub fn len(&self) -> usize {
        self.rows.borrow().len() + self.blank_rows.borrow().iter().map(Rows::len).sum::<usize>()
    }

    pub async fn finished(&self) -> Result<(), super::Failure> {
        self.changed.until(|| self.outcome.borrow().clone()).await
    }

    /// Stops its requests.
    pub fn cancel(&self) {
        self.task.take().iter().for_each(AbortHandle::abort);
    }
}
