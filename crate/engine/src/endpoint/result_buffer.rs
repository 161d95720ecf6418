//! The rows of one answer as they come in, shared by all who asked for it.

use super::relay::Relay;
use futures::future::AbortHandle;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::task::Context;
use tributary_base::Held;
use tributary_client::Failure;
use tributary_client::Signal;
use tributary_rows::{Dictionary, Kind, Rows, TermId, UNBOUND};

/// What JSON puts around a term, and around its datatype or language.
const TERM_MARKUP_BYTES: usize = 42;
const ANNOTATION_MARKUP_BYTES: usize = 14;
const ROWS_MEASURED: usize = 64;

/// How much of an answer is being asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// No request is out. The rows of earlier probes are kept.
    Paused,
    /// One request with this LIMIT.
    Probe(usize),
    All,
}

/// How much of it the query is known to need.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Demand {
    Speculative,
    FirstRows,
    All,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Readers {
    None,
    /// One, which can take leased rows.
    Sole,
    Many,
}

pub struct ResultBuffer {
    /// Only ever added to. A row that is here belongs to the answer, and its terms are kept.
    pub rows: RefCell<Rows>,
    /// Once there is one, the later rows go through it.
    pub(super) relay: RefCell<Option<Relay>>,
    pub(super) readers: Cell<Readers>,
    /// Whether several requests fill it side by side, so that its rows have no order.
    pub(super) is_split: Cell<bool>,
    /// The rows with blank nodes, reply by reply. They wait until the end, since a retry would relabel them.
    pub blank_rows: RefCell<Vec<Rows>>,
    pub changed: Signal,
    /// The plan node that asked first.
    pub owner: usize,
    pub(super) outcome: RefCell<Option<Result<(), Failure>>>,
    pub(super) extent: Cell<Extent>,
    pub(super) demand: Cell<Demand>,
    pub(super) progress: Cell<Progress>,
    /// Rings for the changes of every buffer of the run.
    pub(super) watchers: Rc<Signal>,
    pub(super) held: Held,
    pub(super) task: RefCell<Option<AbortHandle>>,
}

/// What the replies so far show of the answer's size.
#[derive(Clone, Copy, Default)]
pub struct Progress {
    /// The most rows that any one of them had, withheld ones included.
    pub rows: usize,
    pub row_bytes: Option<f64>,
    /// The rows of the latest, and when it was asked for.
    pub latest_rows: usize,
    pub asked_at_ms: f64,
    /// Whether the latest has ended, and is being checked for a cap.
    pub is_being_verified: bool,
    /// Whether it has ended with a length that needs checking, which is put off until its rows are needed.
    pub has_reply_ended: bool,
    /// The LIMIT of the longest probe. `usize::MAX` once one has failed, since another would fare no better.
    pub probed_to: usize,
}

impl ResultBuffer {
    pub(super) fn new(width: usize, owner: usize, held: Held, watchers: Rc<Signal>) -> Self {
        Self {
            rows: RefCell::new(Rows::new(width)),
            relay: RefCell::default(),
            readers: Cell::new(Readers::None),
            is_split: Cell::new(false),
            blank_rows: RefCell::default(),
            changed: Signal::default(),
            outcome: RefCell::default(),
            extent: Cell::new(Extent::Paused),
            demand: Cell::new(Demand::Speculative),
            progress: Cell::default(),
            task: RefCell::default(),
            owner,
            watchers,
            held,
        }
    }

    pub fn is_done(&self) -> bool {
        self.outcome.borrow().is_some()
    }

    pub fn is_whole(&self) -> bool {
        matches!(*self.outcome.borrow(), Some(Ok(())))
    }

    pub fn len(&self) -> usize {
        self.delivered() + self.blank_rows.borrow().iter().map(Rows::len).sum::<usize>()
    }

    /// How many rows a reader can have had so far.
    pub fn delivered(&self) -> usize {
        self.rows.borrow().len() + self.relay.borrow().as_ref().map_or(0, |relay| relay.rows)
    }

    /// Whether it lets go of its rows, and so is of no use to another reader.
    pub fn is_relayed(&self) -> bool {
        self.relay.borrow().is_some()
    }

    /// If its reader is more than so many bytes behind, the task is woken when that has moved on.
    pub(super) fn has_room(&self, most_bytes: usize, context: &Context<'_>) -> bool {
        let is_full = self.relay.borrow().as_ref().is_some_and(|relay| relay.unread_bytes > most_bytes);
        if is_full {
            self.changed.listen(context);
        }
        !is_full
    }

    pub fn extent(&self) -> Extent {
        self.extent.get()
    }

    pub fn demand(&self) -> Demand {
        self.demand.get()
    }

    pub fn progress(&self) -> Progress {
        self.progress.get()
    }

    pub async fn finished(&self) -> Result<(), Failure> {
        self.changed.until(|| self.outcome.borrow().clone()).await
    }

    /// Sends a probe, unless a request is out or one at least as long has been tried.
    pub fn probe(&self, limit: usize, now_ms: f64) {
        if self.extent() == Extent::Paused && !self.is_done() && limit > self.progress().probed_to {
            self.note(|progress| {
                (progress.probed_to, progress.asked_at_ms, progress.latest_rows) = (limit, now_ms, 0)
            });
            self.ask_for(Extent::Probe(limit));
        }
    }

    /// A probe that is out runs to its end first, as it may prove to be the whole answer.
    pub fn require(&self, demand: Demand) {
        if demand > self.demand() {
            self.demand.set(demand);
            self.ask_for(if demand == Demand::All && self.extent() == Extent::Paused {
                Extent::All
            } else {
                self.extent()
            });
        }
    }

    /// Breaks off a probe. If all the rows are needed, they are asked for instead.
    pub fn end_probe(&self) {
        if matches!(self.extent(), Extent::Probe(_)) {
            self.note(|progress| (progress.is_being_verified, progress.has_reply_ended) = (false, false));
            self.ask_for(if self.demand() == Demand::All { Extent::All } else { Extent::Paused });
        }
    }

    /// Stops its requests for good.
    pub fn cancel(&self) {
        self.task.take().iter().for_each(AbortHandle::abort);
    }

    fn ask_for(&self, extent: Extent) {
        self.extent.set(extent);
        self.notify();
    }

    pub(super) fn notify(&self) {
        self.changed.notify();
        self.watchers.notify();
    }

    pub(super) fn note(&self, change: impl FnOnce(&mut Progress)) {
        let mut progress = self.progress();
        change(&mut progress);
        self.progress.set(progress);
    }

    pub(super) fn note_arrival(&self, rows: &Rows, terms: &Dictionary) {
        self.note(|progress| {
            progress.latest_rows += rows.len();
            progress.rows = progress.rows.max(progress.latest_rows);
            progress.row_bytes = progress.row_bytes.or_else(|| bytes_of_a_row(rows, terms));
        });
    }
}

fn bytes_of_a_row(rows: &Rows, terms: &Dictionary) -> Option<f64> {
    let bytes_of = |id: &TermId| match terms.kind(*id) {
        Kind::Typed | Kind::Tagged => {
            terms.text(*id).len() + terms.text(terms.extra(*id)).len() + ANNOTATION_MARKUP_BYTES
        }
        Kind::Iri | Kind::String => terms.text(*id).len(),
        _ => 0,
    };
    let measured = rows.len().min(ROWS_MEASURED);
    let cells = rows.cells()[..measured * rows.width()].iter().filter(|id| **id != UNBOUND);
    let bytes: usize = cells.map(|id| bytes_of(id) + TERM_MARKUP_BYTES).sum();
    (measured > 0).then(|| (bytes as f64 / measured as f64).max(1.0))
}
