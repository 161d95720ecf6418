//! Lets rows stream out before their reply is known to be whole, without ever repeating one.
//!
//! Whatever is asked again, by a retry, a split or paging, gives the rows that were already delivered once
//! more. They are subtracted as a bag, so the server's order does not matter. Only the later rows of a very long answer
//! must come in the same order, since nothing is left of them but a checksum.

use super::relay::{Checksum, Relay};
use super::result_buffer::{Demand, Extent, Readers, ResultBuffer};
use super::subquery::{Restriction, Subquery};
use std::task::Context;
use tributary_base::{Error, ErrorCode, Result};
use tributary_client::Sink;
use tributary_rows::{Dictionary, RowSet, Rows};
use tributary_store::Recorder;

/// The rows that have been delivered, and that this try has yet to give again.
#[derive(Default)]
struct Delivered {
    fingerprints: RowSet,
    counts: Vec<u32>,
    total: usize,
    /// Of the rows that have no fingerprint, and of those that have been taken for them.
    expected: Checksum,
    found: Checksum,
}

pub(super) fn halves(fingerprint: u64) -> [u32; 2] {
    [fingerprint as u32, (fingerprint >> 32) as u32]
}

impl Delivered {
    fn of(buffer: &ResultBuffer, terms: &Dictionary) -> Self {
        let mut bag = Self { fingerprints: RowSet::new(2), total: buffer.delivered(), ..Self::default() };
        let mut add = |fingerprint| match bag.fingerprints.insert(&halves(fingerprint)) {
            (_, true) => bag.counts.push(1),
            (index, false) => bag.counts[index] += 1,
        };
        buffer.rows.borrow().iter().for_each(|row| add(terms.fingerprint(row, 0)));
        if let Some(relay) = &*buffer.relay.borrow() {
            relay.fingerprints.iter().copied().for_each(add);
            bag.expected = relay.checksum;
        }
        bag
    }

    /// Takes one copy of the row out, if there is one.
    fn take(&mut self, fingerprint: u64) -> bool {
        match self.fingerprints.find(&halves(fingerprint)).filter(|index| self.counts[*index] > 0) {
            Some(index) => self.counts[index] -= 1,
            None if self.found.rows < self.expected.rows => self.found.add(fingerprint),
            None => return false,
        }
        self.total -= 1;
        true
    }
}

/// One try at delivering the rows of some keys: from a single reply, or from all the pages.
pub(super) struct Delivery<'a> {
    subquery: &'a Subquery,
    buffer: &'a ResultBuffer,
    restriction: Restriction<'a>,
    delivered: Delivered,
    /// What cannot be delivered until this try has succeeded, reply by reply.
    withheld: Vec<Rows>,
    /// Where rows keep their order: the replies before this one have been marked, if they had blank nodes.
    first_unmarked: usize,
    /// The rows of this try that were, or had been, delivered.
    confirmed: usize,
    /// Writes the rows of this try to the cache.
    pub recorder: Option<Box<dyn Recorder>>,
}

impl<'a> Delivery<'a> {
    pub fn new(
        subquery: &'a Subquery,
        buffer: &'a ResultBuffer,
        restriction: Restriction<'a>,
        recorder: Option<Box<dyn Recorder>>,
    ) -> Self {
        Self {
            subquery,
            buffer,
            restriction,
            delivered: Delivered::default(),
            withheld: Vec::new(),
            first_unmarked: 0,
            confirmed: 0,
            recorder,
        }
    }

    /// Delivers what was withheld, and says how many of the buffer's streamed rows the pass vouches for.
    pub fn commit(mut self) -> Result<usize> {
        if !streams(self.subquery) {
            self.deliver_withheld()?;
        }
        self.check_order()?;
        self.recorder.into_iter().for_each(Recorder::commit);
        self.buffer.blank_rows.borrow_mut().extend(self.withheld.into_iter().filter(|rows| !rows.is_empty()));
        Ok(self.confirmed)
    }

    /// These rows keep their order, so those with blank nodes stay among them; an empty entry marks the reply.
    fn deliver_withheld(&mut self) -> Result<()> {
        for reply in 0..self.withheld.len() {
            let width = self.withheld[reply].width();
            let rows = std::mem::replace(&mut self.withheld[reply], Rows::new(width));
            if reply >= self.first_unmarked
                && self.subquery.session.terms.borrow().any_has_blank(rows.cells())
            {
                self.buffer.blank_rows.borrow_mut().push(Rows::new(width));
                self.first_unmarked = reply + 1;
            }
            if !rows.is_empty() {
                self.deliver(rows)?;
            }
        }
        Ok(())
    }

    fn deliver(&mut self, mut rows: Rows) -> Result<()> {
        let (session, buffer) = (&self.subquery.session, self.buffer);
        let terms = session.terms.borrow();
        self.confirmed += rows.len();
        if self.delivered.total > 0 {
            rows.retain(|row| self.delivered.total == 0 || !self.delivered.take(terms.fingerprint(row, 0)));
        }
        if !rows.is_empty() {
            self.check_order()?;
        }
        // Under a LIMIT, each attempt may pick other rows. Any of them will do, but only so many.
        let limit = self.subquery.select().limit.and_then(|limit| usize::try_from(limit).ok());
        rows.truncate(limit.unwrap_or(usize::MAX) - buffer.delivered());
        let most_fingerprints = match streams(self.subquery) {
            true if buffer.is_split.get() || buffer.extent() != Extent::All => usize::MAX,
            true => (session.parameters.stream_bytes / 2).min(session.budget.limit() / 256),
            false => 0,
        };
        match &mut *buffer.relay.borrow_mut() {
            Some(relay) => relay.push(rows, most_fingerprints, &terms),
            None => buffer.rows.borrow_mut().append(&rows),
        }
        buffer.notify();
        self.account()
    }

    fn account(&self) -> Result<()> {
        let relayed = self.buffer.relay.borrow().as_ref().map_or(0, Relay::bytes);
        let withheld: usize = self.withheld.iter().map(Rows::bytes).sum();
        self.buffer.held.set(self.buffer.rows.borrow().bytes() + relayed + withheld)
    }

    /// No new row can be told from an old one until the checksum has been met.
    fn check_order(&self) -> Result<()> {
        if self.delivered.found == self.delivered.expected {
            return Ok(());
        }
        let what = format!(
            "had to be asked again after {} rows, too many to remember, and did not repeat them in the same order",
            self.buffer.delivered()
        );
        Err(Error::at_endpoint(ErrorCode::IncompleteAnswer, &self.subquery.endpoint.iri, what))
    }

    /// Stops keeping the rows if only one reader wants them, and they are many. Rows that should wait for the end of
    /// their reply go early only when the alternative is to run out of memory.
    fn relay_if_due(&self) {
        let (session, buffer) = (&self.subquery.session, self.buffer);
        let is_due = match streams(self.subquery) {
            true => {
                session.terms.borrow().is_freeing()
                    || buffer.rows.borrow().bytes() > 8 * session.stream_bytes()
            }
            false => self.restriction.keys.is_none() && session.is_memory_tight(),
        };
        if is_due && buffer.readers.get() == Readers::Sole && buffer.demand() == Demand::All {
            buffer.relay.borrow_mut().get_or_insert_default();
        }
    }
}

/// Rows stream unless their order matters, or asking again might give others that contradict them.
pub(super) fn streams(subquery: &Subquery) -> bool {
    subquery.remote().repeatable && !subquery.is_ordered() && subquery.select().offset == 0
}

impl Sink for Delivery<'_> {
    fn restart(&mut self) {
        self.relay_if_due();
        self.delivered = Delivered::of(self.buffer, &self.subquery.session.terms.borrow());
        (self.confirmed, self.first_unmarked) = (0, 0);
        self.buffer.note(|progress| (progress.latest_rows, progress.is_being_verified) = (0, false));
        self.withheld.clear();
        self.recorder.iter_mut().for_each(|recorder| recorder.restart());
        self.next_reply();
    }

    fn next_reply(&mut self) {
        self.withheld.push(Rows::new(self.subquery.select().projection.len()));
        self.recorder.iter_mut().for_each(|recorder| recorder.next_reply());
    }

    fn accept(&mut self, rows: Rows) -> Result<()> {
        let (mut rows, reply) = (self.subquery.claim(self.restriction, rows), self.withheld.len() - 1);
        let terms = &self.subquery.session.terms;
        self.recorder.iter_mut().for_each(|recorder| recorder.push(&rows, &terms.borrow()));
        self.buffer.note_arrival(&rows, &terms.borrow());
        self.relay_if_due();
        if !streams(self.subquery) {
            self.withheld[reply].append(&rows);
            self.buffer.notify();
            return if self.buffer.is_relayed() { self.deliver_withheld() } else { self.account() };
        }
        if terms.borrow().any_has_blank(rows.cells()) {
            let mut terms = terms.borrow_mut();
            rows.retain(|row| {
                let has_blank = terms.any_has_blank(row);
                if has_blank {
                    terms.keep(self.withheld[reply].push(row));
                }
                !has_blank
            });
        }
        self.deliver(rows)
    }

    fn takes_leases(&self) -> bool {
        self.buffer.is_relayed()
    }

    fn has_room(&self, context: &Context<'_>) -> bool {
        self.buffer.has_room(self.subquery.session.stream_bytes(), context)
            && self.recorder.as_ref().is_none_or(|recorder| recorder.has_room(context))
    }
}
