//! A server's outage, as the requests of one query share it. `waiting` decides when one begins.

use crate::fault::Fault;
use crate::signal::Signal;
use std::cell::{Cell, RefCell};
use tributary_base::Error;

/// A wait that is no longer than this is an ordinary retry, and is not announced.
pub const BRIEF_MS: f64 = 1000.0;

#[derive(Default)]
pub(crate) struct Outages {
    pub current: RefCell<Option<Outage>>,
    pub count: Cell<u32>,
    pub changed: Signal,
}

/// While it lasts, the only request that is sent is the one on trial.
pub(crate) struct Outage {
    pub since: f64,
    pub fault: Fault,
    pub error: Error,
    pub failed_trials: u32,
    pub next_trial: f64,
}

impl Outages {
    pub fn error(&self) -> Option<Error> {
        Some(self.current.borrow().as_ref()?.error.clone())
    }

    pub fn end(&self) {
        self.current.take();
        self.changed.notify();
    }
}

/// One request's part in a server's outages.
pub(crate) struct Waiter<'a> {
    outages: &'a Outages,
    /// Whether its next try is to show if the server is back.
    pub is_on_trial: bool,
    pub last_tried: f64,
    /// When it first failed, since it last had a response.
    pub failing_since: Option<f64>,
    /// Whether it has had the further try that is due when the server turns out to be up.
    pub has_had_spare_try: bool,
    /// How many outages have begun with its failure, and when the first did.
    pub begun: Option<(u32, f64)>,
}

impl<'a> Waiter<'a> {
    pub fn new(outages: &'a Outages) -> Self {
        Self {
            outages,
            is_on_trial: false,
            last_tried: 0.0,
            failing_since: None,
            has_had_spare_try: false,
            begun: None,
        }
    }

    /// The start of a reply shows that the server is back, unless its trouble is with ending them.
    pub fn note_response(&mut self) {
        self.failing_since = None;
        let breaks_off = |outage: &Outage| matches!(outage.fault, Fault::Broken | Fault::Silence);
        if !self.outages.current.borrow().as_ref().is_some_and(breaks_off) {
            self.note_recovery();
        }
    }

    /// Only a trial counts. Another request may have been answered before the outage began.
    pub fn note_recovery(&mut self) {
        if std::mem::take(&mut self.is_on_trial) {
            self.outages.end();
        }
    }
}

/// A trial that is cancelled passes to another request.
impl Drop for Waiter<'_> {
    fn drop(&mut self) {
        if self.is_on_trial
            && let Some(outage) = self.outages.current.borrow_mut().as_mut()
        {
            outage.next_trial = 0.0;
            self.outages.changed.notify();
        }
    }
}
