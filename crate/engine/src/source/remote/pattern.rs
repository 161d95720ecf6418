//! One pattern at one endpoint: what is known of its size, and the requests that find out more.

use super::result_buffers::{RowChoice, Subscription};
use super::shared::Shared;
use crate::endpoint::{
    Demand, Endpoint, Extent, KeptPattern, KeyBatch, Only, Reader, Restriction, ResultBuffer, Session,
    Subquery,
};
use futures::FutureExt;
use futures::future::{AbortHandle, Abortable};
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};
use tributary_base::Strategy;
use tributary_client::Priority;
use tributary_plan::analysis::Anchor;
use tributary_plan::cost::{Cardinality, PendingRequest};
use tributary_plan::planner::{Remote, is_open_closure};
use tributary_rows::TermId;
use tributary_syntax::{PatternKind, VarSet};

pub struct RemotePattern {
    pub(super) subquery: Rc<Subquery>,
    /// Equal for patterns that ask the same of the same endpoint.
    pub(super) identity: Rc<str>,
    pub(super) shared: Rc<Shared>,
    keyless: RefCell<Keyless>,
    count: RefCell<Count>,
    /// The keys that were sent before their join had its rows.
    pub(super) sent_ahead: RefCell<Option<(KeyBatch, Rc<Subscription>)>>,
    pub(super) is_opened: Cell<bool>,
    /// This clause's own blank nodes, for those of a reply that it shares with other clauses.
    pub(super) relabelled: RefCell<FxHashMap<(usize, TermId), TermId>>,
}

/// The latest read without keys.
#[derive(Default)]
struct Keyless {
    /// Even once it is cancelled, it shows how many rows there are at least.
    buffer: Option<Rc<ResultBuffer>>,
    subscription: Weak<Subscription>,
    /// Keeps it going while no operator reads it.
    kept: Option<Rc<Subscription>>,
}

#[derive(Default)]
struct Count {
    /// The bound of the furthest that has been asked for.
    bound: usize,
    /// When it was sent, if it is still out.
    pending: Option<(f64, AbortHandle)>,
    found: Option<Cardinality>,
}

impl RemotePattern {
    pub(super) fn new(subquery: Subquery, shared: &Rc<Shared>) -> Self {
        Self {
            identity: format!("{} {}", subquery.endpoint.iri, subquery.rows(Restriction::default(), None))
                .into(),
            subquery: Rc::new(subquery),
            shared: Rc::clone(shared),
            keyless: RefCell::default(),
            count: RefCell::default(),
            sent_ahead: RefCell::default(),
            is_opened: Cell::new(false),
            relabelled: RefCell::default(),
        }
    }

    pub(super) fn remote(&self) -> &Remote {
        self.subquery.remote()
    }

    pub(super) fn session(&self) -> &Rc<Session> {
        &self.subquery.session
    }

    pub fn endpoint(&self) -> &Endpoint {
        &self.subquery.endpoint
    }

    /// What the cache holds of it, if that has been looked up.
    pub fn kept(&self) -> Option<&KeptPattern> {
        self.subquery.kept.get()?.as_deref()
    }

    pub async fn look_up(&self) {
        self.session().in_cache(|cache| self.subquery.look_up(cache)).await;
    }

    fn kept_rows(&self) -> Option<usize> {
        self.kept()?.whole_rows
    }

    pub fn anchor(&self) -> Anchor {
        self.subquery.node.anchor
    }

    /// Its query, without keys.
    pub fn text(&self) -> String {
        self.subquery.rows(Restriction::default(), None)
    }

    pub fn takes_keys(&self) -> bool {
        self.takes_keys_on(&self.remote().joined_on)
    }

    pub fn takes_keys_on(&self, vars: &VarSet) -> bool {
        self.remote().keyable.meets(vars) && self.endpoint().strategy.sends_keys()
    }

    fn can_be_counted(&self) -> bool {
        self.endpoint().strategy == Strategy::Auto
            && !self.subquery.select().is_sliced()
            && !self.remote().may_be_split()
    }

    /// Grouping, sorting and nested calls cost an endpoint as much with a LIMIT as without. A constant bounds that.
    pub fn can_be_probed(&self) -> bool {
        let is_cheap =
            self.subquery.select().group.is_none() || self.subquery.node.anchor == Anchor::Constant;
        self.can_be_counted() && is_cheap && !self.subquery.is_ordered()
    }

    /// Whether an endpoint may have to do much of the work before it has the first row.
    pub fn is_open_ended(&self) -> bool {
        self.subquery.select().pattern.any(&|inner| match &inner.kind {
            PatternKind::Triples(triples) => triples.iter().any(is_open_closure),
            PatternKind::Select(select) => select.group.is_some() || !select.order.is_empty(),
            _ => false,
        })
    }

    /// The buffer of the read without keys, if that has ended well or is still alive.
    pub(super) fn keyless_buffer(&self) -> Option<Rc<ResultBuffer>> {
        let Keyless { buffer, subscription, .. } = &*self.keyless.borrow();
        buffer
            .clone()
            .filter(|buffer| buffer.is_whole() || (!buffer.is_done() && subscription.strong_count() > 0))
    }

    /// Whether it has given no row without keys, although the query as written would have sent some. An endpoint
    /// that computes its answers does so.
    pub fn awaits_keys(&self) -> bool {
        let is_empty = self.keyless_buffer().is_some_and(|buffer| buffer.is_whole() && buffer.len() == 0);
        self.subquery.awaits_keys.set(is_empty && self.remote().follows_a_binder);
        self.subquery.awaits_keys.get()
    }

    /// Whether all its rows are here, or on their way since something needs them.
    pub fn is_being_scanned(&self) -> bool {
        let is_scan = |buffer: Rc<ResultBuffer>| {
            buffer.is_whole() || (buffer.demand() == Demand::All && self.keyless.borrow().kept.is_some())
        };
        self.kept_rows().is_some()
            || (self.keyless_buffer().filter(|buffer| !buffer.is_relayed()).is_some_and(is_scan)
                && !self.awaits_keys())
    }

    pub(super) fn what_is_known(&self) -> Cardinality {
        if self.awaits_keys() {
            return Cardinality::UNKNOWN;
        } else if let Some(rows) = self.kept_rows() {
            return Cardinality::in_hand(rows);
        }
        let progress =
            self.keyless.borrow().buffer.as_ref().map(|buffer| buffer.progress()).unwrap_or_default();
        let (alive, count, now) = (self.keyless_buffer(), self.count.borrow(), self.session().elapsed());
        let limit = self.subquery.select().limit.and_then(|limit| usize::try_from(limit).ok());
        let size = match (&alive, limit) {
            (Some(buffer), _) if buffer.is_whole() => Cardinality::in_hand(buffer.len()),
            // A large LIMIT is more often a precaution than a size.
            (_, Some(limit)) if limit < self.session().parameters.probe_rows => Cardinality::about(limit),
            (Some(buffer), _)
                if progress.is_being_verified
                    && progress.rows > 0
                    && buffer.demand() > Demand::Speculative =>
            {
                Cardinality::about(progress.rows)
            }
            // A count of one of its triples can fall short.
            _ => match count.found {
                Some(found) if found.rows >= progress.rows => found,
                _ => Cardinality::at_least(progress.rows),
            },
        };
        let probing = alive.filter(|buffer| {
            !buffer.is_done() && !progress.has_reply_ended && matches!(buffer.extent(), Extent::Probe(_))
        });
        let probe = probing
            .map(|_| PendingRequest { age_ms: now - progress.asked_at_ms, rows: progress.latest_rows });
        let counting = count.pending.as_ref().map(|(since, _)| PendingRequest {
            age_ms: now - since,
            rows: probe.map_or(0, |probe| probe.rows),
        });
        Cardinality { row_bytes: progress.row_bytes, pending: counting.or(probe), ..size }
    }

    /// Subscribes to the read without keys, or makes one that is paused. The caller keeps it alive from here on.
    pub(super) fn take_keyless(&self) -> Rc<Subscription> {
        let start = || Reader::new(&self.subquery, Only::All, Rc::clone(&self.shared.changed)).start_paused();
        let subscription = self.shared.buffers.subscribe(&self.identity, RowChoice::All, start);
        self.keyless.replace(Keyless {
            buffer: Some(Rc::clone(&subscription.0)),
            subscription: Rc::downgrade(&subscription),
            kept: None,
        });
        subscription
    }

    fn keep_keyless(&self) -> Rc<ResultBuffer> {
        let subscription = self.take_keyless();
        Rc::clone(&self.keyless.borrow_mut().kept.insert(subscription).0)
    }

    /// Asks for its first rows, unless that has been tried or the endpoint would cut the reply.
    pub fn probe(&self, limit: usize) {
        let is_tried = self
            .keyless
            .borrow()
            .buffer
            .as_ref()
            .is_some_and(|buffer| buffer.demand() == Demand::All || buffer.progress().probed_to >= limit);
        let is_futile = self.endpoint().cap().is_some_and(|cap| cap <= self.what_is_known().rows);
        if self.can_be_probed() && !is_tried && !is_futile && self.kept_rows().is_none() {
            self.endpoint().is_host_probed.set(true);
            self.keep_keyless().probe(limit, self.session().elapsed());
        }
    }

    /// Reads all its rows for a join that has not yet begun.
    pub fn scan_ahead(&self) {
        self.require_all(&self.keep_keyless());
    }

    pub(super) fn require_all(&self, buffer: &ResultBuffer) {
        let is_new = buffer.demand() != Demand::All;
        buffer.require(Demand::All);
        let expected = self.count.borrow().found;
        if matches!(buffer.extent(), Extent::Probe(limit) if expected.is_some_and(|expected| expected.rows >= limit))
        {
            buffer.end_probe();
        }
        if let Some(expected) = expected.filter(|expected| is_new && expected.is_known() && !buffer.is_done())
        {
            let subquery = Rc::clone(&self.subquery);
            self.session().spawn(async move { subquery.check_ahead(expected.rows).await });
        }
    }

    /// Cancels its probe and its count, if nothing needs them.
    pub fn stop_speculating(&self) {
        if let Some(buffer) = self.keyless_buffer().filter(|buffer| buffer.demand() == Demand::Speculative) {
            buffer.end_probe();
        }
        self.count.borrow_mut().pending.take().iter().for_each(|(_, request)| request.abort());
    }

    /// The bound of its furthest count; `usize::MAX` if another could tell nothing.
    pub fn counted_to(&self) -> usize {
        let count = self.count.borrow();
        let is_settled = count.pending.is_some() || self.what_is_known().is_known();
        if is_settled || !self.can_be_counted() || self.awaits_keys() { usize::MAX } else { count.bound }
    }

    /// Has the endpoint estimate its rows, up to `bound`.
    pub fn count(self: &Rc<Self>, bound: usize) {
        let known = self.what_is_known();
        if bound <= self.counted_to() {
            return;
        }
        // A read this long has all its rows counted anyway, and one count can serve both ends.
        let counts_all = self.keyless_buffer().is_some_and(|buffer| buffer.demand() == Demand::All)
            && self.subquery.is_counted_while_read(known.rows);
        let bound = if counts_all { usize::MAX } else { bound };
        let (pattern, (handle, registration)) = (Rc::clone(self), AbortHandle::new_pair());
        let mut count = self.count.borrow_mut();
        (count.bound, count.pending) = (bound, Some((self.session().elapsed(), handle)));
        let task = async move {
            let found = pattern.ask_count(bound).await;
            let mut count = pattern.count.borrow_mut();
            *count = Count {
                bound: if found.is_some() { bound } else { usize::MAX },
                pending: None,
                found: found.or(count.found),
            };
            pattern.shared.changed.notify();
        };
        self.session().spawn(Abortable::new(task, registration).map(drop));
    }

    async fn ask_count(&self, bound: usize) -> Option<Cardinality> {
        let subquery = &self.subquery;
        let (text, is_exact) = match bound {
            usize::MAX => (subquery.count(Restriction::default(), None), true),
            _ => subquery.estimate(bound as u64),
        };
        let rows = subquery.shared_count(&text, Priority::Speculative).await.ok()?;
        if rows >= bound as u64 {
            return Some(Cardinality::at_least(bound));
        }
        // An endpoint that computes its answers has none to count.
        if rows == 0 && self.remote().follows_a_binder {
            return None;
        }
        if is_exact {
            let _ = subquery.total.set(rows).await;
        }
        // One triple's count is no proof that a whole pattern is small.
        let fewest = if is_exact { 0 } else { self.session().parameters.probe_rows };
        Some(Cardinality::about((rows as usize).max(fewest)))
    }
}
