//! One request on the wire: it holds a slot until its reply has ended, and fails if that stays silent for too long.

use crate::network::{Head, HttpResponse, Network};
use crate::slots::{Drain, Slot};
use futures::future::{LocalBoxFuture, poll_fn};
use futures::stream::LocalBoxStream;
use futures::task::AtomicWaker;
use futures::{FutureExt, StreamExt};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use tributary_base::Held;

/// A reply that its query is not reading keeps its slot while it is drained, but only up to this size and time.
/// It is then left open without one, since to cancel it would mean to start again from its first row.
const MOST_BYTES_DRAINED: usize = 128 << 20;
const MOST_MS_UNREAD: f64 = 1000.0;

pub enum Piece {
    Head(Head),
    Bytes(Vec<u8>),
    End,
    /// With the platform's message.
    Failed(String),
    Silence,
    /// It was speculative, and has given way.
    Displaced,
}

/// Dropping it cancels the request.
pub struct Transfer {
    wire: RefCell<Wire>,
    wakers: Arc<Wakers>,
}

struct Wire {
    stage: Stage,
    slot: Option<Slot>,
    network: Rc<dyn Network>,
    timeout_ms: f64,
    silent_since: Option<f64>,
    /// One timer serves all the reads.
    timer: LocalBoxFuture<'static, ()>,
    /// When its query was woken, if it has not come since.
    unread_since: Option<f64>,
    drained: VecDeque<Piece>,
    held: Held,
}

enum Stage {
    Sent(LocalBoxFuture<'static, Result<HttpResponse, String>>),
    Receiving(LocalBoxStream<'static, Result<Vec<u8>, String>>),
    Ended,
}

/// News of the reply wakes both who may be reading it.
#[derive(Default)]
struct Wakers {
    owner: AtomicWaker,
    drainer: AtomicWaker,
}

impl Wake for Wakers {
    fn wake(self: Arc<Self>) {
        self.owner.wake();
        self.drainer.wake();
    }
}

impl Transfer {
    pub fn new(
        sent: LocalBoxFuture<'static, Result<HttpResponse, String>>,
        slot: Slot,
        timeout_ms: f64,
        network: &Rc<dyn Network>,
        held: Held,
    ) -> Rc<Self> {
        Rc::new_cyclic(|own: &Weak<Self>| {
            slot.serve(own.clone());
            let wire = Wire {
                stage: Stage::Sent(sent),
                slot: Some(slot),
                network: Rc::clone(network),
                timeout_ms,
                silent_since: None,
                timer: network.sleep(timeout_ms),
                unread_since: None,
                drained: VecDeque::new(),
                held,
            };
            Self { wire: RefCell::new(wire), wakers: Arc::default() }
        })
    }

    /// For the next hop of a redirect, unless it has been given up.
    pub fn take_slot(&self) -> Option<Slot> {
        self.wire.borrow_mut().slot.take()
    }

    /// Leaves the reply unread until `has_room`, which must wake the task when that changes.
    pub async fn pause_until(&self, has_room: &dyn Fn(&Context<'_>) -> bool) {
        poll_fn(|context| {
            let wants_to = !has_room(context);
            let is_paused =
                self.wire.borrow().slot.as_ref().map_or(wants_to, |slot| slot.pause(wants_to, context));
            if is_paused { Poll::Pending } else { Poll::Ready(()) }
        })
        .await
    }

    pub async fn next(&self, is_speculative: &dyn Fn() -> bool) -> Piece {
        poll_fn(|context| {
            let wire = &mut *self.wire.borrow_mut();
            wire.unread_since = None;
            if let Some(piece) = wire.drained.pop_front() {
                wire.held.release(piece.len());
                return Poll::Ready(piece);
            }
            self.wakers.owner.register(context.waker());
            let polled = wire.poll(&self.wakers);
            let is_displaced = |slot: &Slot| slot.is_displaced(is_speculative(), context);
            if polled.is_pending() && wire.slot.as_ref().is_some_and(is_displaced) {
                wire.end();
                return Poll::Ready(Piece::Displaced);
            }
            polled
        })
        .await
    }
}

impl Drain for Transfer {
    fn check_on_reader(&self) {
        let Ok(mut wire) = self.wire.try_borrow_mut() else { return };
        let now = wire.network.now();
        if now - *wire.unread_since.get_or_insert(now) > MOST_MS_UNREAD {
            wire.slot = None;
        }
        self.wakers.owner.wake();
    }

    fn drain(&self, context: &mut Context<'_>) {
        self.wakers.drainer.register(context.waker());
        let Ok(mut wire) = self.wire.try_borrow_mut() else { return };
        while wire.slot.is_some()
            && let Poll::Ready(piece) = wire.poll(&self.wakers)
        {
            if !wire.held.add_if_spare(piece.len(), MOST_BYTES_DRAINED) {
                wire.slot = None;
            }
            wire.drained.push_back(piece);
        }
    }
}

impl Piece {
    fn len(&self) -> usize {
        if let Self::Bytes(bytes) = self { bytes.len() } else { 0 }
    }
}

impl Wire {
    fn poll(&mut self, wakers: &Arc<Wakers>) -> Poll<Piece> {
        let waker = Waker::from(Arc::clone(wakers));
        let context = &mut Context::from_waker(&waker);
        let polled = match &mut self.stage {
            Stage::Sent(sent) => sent.poll_unpin(context).map(|sent| {
                sent.map_or_else(Piece::Failed, |HttpResponse { status, headers, redirected_to, body }| {
                    self.stage = Stage::Receiving(body);
                    Piece::Head(Head { status, headers, redirected_to })
                })
            }),
            Stage::Receiving(body) => body.poll_next_unpin(context).map(|chunk| {
                chunk.map_or(Piece::End, |chunk| chunk.map_or_else(Piece::Failed, Piece::Bytes))
            }),
            Stage::Ended => Poll::Ready(Piece::End),
        };
        let piece = match polled {
            Poll::Ready(piece) => piece,
            Poll::Pending if self.has_timed_out(context) => Piece::Silence,
            Poll::Pending => return Poll::Pending,
        };
        self.silent_since = None;
        if !matches!(piece, Piece::Head(_) | Piece::Bytes(_)) {
            self.end();
        }
        Poll::Ready(piece)
    }

    fn has_timed_out(&mut self, context: &mut Context<'_>) -> bool {
        let deadline = *self.silent_since.get_or_insert_with(|| self.network.now()) + self.timeout_ms;
        while self.timer.poll_unpin(context).is_ready() {
            match deadline - self.network.now() {
                left @ 1.0.. => self.timer = self.network.sleep(left),
                _ => return true,
            }
        }
        false
    }

    fn end(&mut self) {
        (self.stage, self.slot, self.timer) = (Stage::Ended, None, Box::pin(async {}));
    }
}
