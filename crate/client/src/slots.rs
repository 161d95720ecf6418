//! Limits the requests that are out at once, and shares them fairly among queries.
//!
//! A query advances only while it is read, so its requests may stop being polled at any time. A request that waits
//! therefore relies on no other: it drains the replies that hold the slots, and takes back a turn that is not used.

use crate::network::Network;
use futures::FutureExt;
use futures::future::poll_fn;
use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};
use std::task::{Context, Poll, Waker};

/// A waiting request checks on those ahead of it after the first of these times, and then ever more seldom.
const FIRST_CHECK_MS: f64 = 10.0;
const LONGEST_CHECK_MS: f64 = 1000.0;

#[derive(Default)]
pub struct Slots {
    queue: RefCell<Vec<Rc<Ticket>>>,
    /// Those that have a slot, or have been called to take one.
    holders: RefCell<Vec<Rc<Ticket>>>,
    /// The waiting request that has last shown itself to be alive. Only it drains, so that a reply wakes no crowd.
    drainer: RefCell<Weak<Ticket>>,
}

/// A reply that others can read on, so that its slot comes free.
pub trait Drain {
    fn drain(&self, context: &mut Context<'_>);
    /// Wakes its reader, and gives up the slot if that has long failed to come.
    fn check_on_reader(&self);
}

struct Ticket {
    query: usize,
    /// How many requests its query lets be out at once.
    limit: usize,
    state: Cell<State>,
    is_speculative: Cell<bool>,
    /// Whether its reply is left unread until its query has used the rows so far.
    is_paused: Cell<bool>,
    waker: Cell<Option<Waker>>,
    reply: RefCell<Option<Weak<dyn Drain>>>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Absent,
    Queued,
    Called,
    Holding,
}

/// It is given back when it is dropped.
pub struct Slot {
    slots: Rc<Slots>,
    ticket: Rc<Ticket>,
}

impl Ticket {
    fn wake(&self) {
        self.waker.take().into_iter().for_each(Waker::wake);
    }
}

impl Slots {
    pub async fn acquire(
        self: &Rc<Self>,
        query: usize,
        limit: usize,
        is_speculative: &dyn Fn() -> bool,
        network: &dyn Network,
    ) -> Slot {
        let (state, waker, reply) = (Cell::new(State::Absent), Cell::default(), RefCell::default());
        let (is_speculative_now, is_paused) = (Cell::new(true), Cell::new(false));
        let ticket = Rc::new(Ticket {
            query,
            limit,
            state,
            is_speculative: is_speculative_now,
            is_paused,
            waker,
            reply,
        });
        let slot = Slot { slots: Rc::clone(self), ticket };
        let (mut timer, mut check_ms) = (None, FIRST_CHECK_MS);
        poll_fn(|context| {
            if slot.claim(is_speculative()) {
                return Poll::Ready(());
            }
            slot.ticket.waker.set(Some(context.waker().clone()));
            if timer.get_or_insert_with(|| network.sleep(check_ms)).poll_unpin(context).is_ready() {
                (timer, check_ms) = (None, LONGEST_CHECK_MS.min(2.0 * check_ms));
                self.drainer.replace(Rc::downgrade(&slot.ticket));
                self.call_the_roll();
                self.replies_to_others(query).for_each(|reply| reply.check_on_reader());
                slot.ticket.wake();
            } else if self.drainer.borrow().as_ptr() == Rc::as_ptr(&slot.ticket) {
                self.replies_to_others(query).for_each(|reply| reply.drain(context));
            }
            Poll::Pending
        })
        .await;
        slot
    }

    fn replies_to_others(&self, query: usize) -> impl Iterator<Item = Rc<dyn Drain>> {
        let others = self.holders.borrow().clone().into_iter().filter(move |holder| holder.query != query);
        others.filter_map(|holder| holder.reply.borrow().as_ref()?.upgrade())
    }

    /// The place in the queue of a query's first request that is not speculative.
    fn first_needed(&self, query: usize) -> Option<usize> {
        self.queue.borrow().iter().position(|ticket| ticket.query == query && !ticket.is_speculative.get())
    }

    /// A free slot goes to the query that holds the fewest, and among those to the one that has waited longest.
    fn call_next(&self) {
        let held_by = |query| self.holders.borrow().iter().filter(|holder| holder.query == query).count();
        loop {
            let queries = self.queue.borrow();
            let fewest = queries.iter().map(|ticket| ticket.query).enumerate().min_by_key(|at| held_by(at.1));
            drop(queries);
            let Some((first, query)) = fewest else { return };
            let next = self.first_needed(query).unwrap_or(first);
            let (mut queue, mut holders) = (self.queue.borrow_mut(), self.holders.borrow_mut());
            if holders.len() >= queue[next].limit {
                return holders
                    .iter()
                    .filter(|holder| holder.is_paused.get())
                    .for_each(|holder| holder.wake());
            }
            let ticket = queue.remove(next);
            let own: Vec<_> = queue.extract_if(.., |other| other.query == query).collect();
            queue.extend(own);
            ticket.state.set(State::Called);
            ticket.wake();
            holders.push(ticket);
        }
    }

    /// If a request was called and has not come, all must queue again. Those of paused queries do so when they resume.
    fn call_the_roll(&self) {
        let mut absent: Vec<_> =
            self.holders.borrow_mut().extract_if(.., |holder| holder.state.get() == State::Called).collect();
        if !absent.is_empty() {
            absent.extend(self.queue.take());
        }
        for ticket in absent {
            ticket.state.set(State::Absent);
            ticket.wake();
        }
    }
}

impl Slot {
    /// Joins the queue, unless it is there, and says whether its turn has come.
    fn claim(&self, is_speculative: bool) -> bool {
        let (slots, ticket) = (&self.slots, &self.ticket);
        let is_newly_needed = ticket.is_speculative.replace(is_speculative) && !is_speculative;
        if ticket.state.get() == State::Called && self.must_give_way() {
            self.leave();
        }
        if ticket.state.get() == State::Absent {
            ticket.state.set(State::Queued);
            slots.queue.borrow_mut().push(Rc::clone(ticket));
            slots.drainer.replace(Rc::downgrade(ticket));
            slots.call_next();
        }
        if ticket.state.get() == State::Called {
            ticket.state.set(State::Holding);
        } else if is_newly_needed {
            let holders = slots.holders.borrow();
            let own = holders.iter().filter(|holder| holder.query == ticket.query);
            own.filter(|holder| holder.is_speculative.get()).for_each(|holder| holder.wake());
        }
        ticket.state.get() == State::Holding
    }

    fn must_give_way(&self) -> bool {
        self.ticket.is_speculative.get() && self.slots.first_needed(self.ticket.query).is_some()
    }

    fn leave(&self) {
        self.ticket.state.set(State::Absent);
        for tickets in [&self.slots.queue, &self.slots.holders] {
            tickets.borrow_mut().retain(|ticket| !Rc::ptr_eq(ticket, &self.ticket));
        }
        self.slots.call_next();
    }

    /// Whether it must be given up for a needed request of its own query. If not, the task is woken when it may be.
    pub fn is_displaced(&self, is_speculative: bool, context: &Context<'_>) -> bool {
        self.ticket.is_speculative.set(is_speculative);
        self.ticket.waker.set(Some(context.waker().clone()));
        self.must_give_way()
    }

    /// Pauses or resumes its reply, and says whether that is paused. It is not if its own query would then wait for a
    /// slot for ever.
    pub fn pause(&self, wants_to: bool, context: &Context<'_>) -> bool {
        let (slots, ticket) = (&self.slots, &self.ticket);
        ticket.is_paused.set(wants_to);
        ticket.waker.set(Some(context.waker().clone()));
        if slots.holders.borrow().iter().all(|holder| holder.is_paused.get()) {
            ticket.is_paused.set(slots.queue.borrow().iter().all(|other| other.query != ticket.query));
        }
        ticket.is_paused.get()
    }

    /// Lets those who wait drain the reply that it is used for.
    pub fn serve(&self, reply: Weak<dyn Drain>) {
        self.ticket.reply.replace(Some(reply));
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.leave();
    }
}
