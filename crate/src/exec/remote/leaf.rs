//! One remote pattern at one endpoint: what is known of its size, and its rows.

use super::keyed::Sendable;
use super::readings::{Extent, Subscription};
use crate::endpoint::{Endpoint, KeyBatch, Only, Question, Reader, Reading, Restriction, Warning};
use crate::error::Result;
use crate::exec::context::assign;
use crate::exec::size::{Grade, PROBE_ROWS, Size};
use crate::exec::{Output, Scope};
use crate::options::Strategy;
use crate::plan::{Node, Remote};
use crate::solutions::{Keys, Kind, Rows, TermId, UNBOUND};
use crate::syntax::{Origin, Var};
use futures::future::select;
use rustc_hash::FxHashMap;
use std::cell::{Cell, OnceCell, RefCell};
use std::pin::pin;
use std::rc::Rc;

pub struct Leaf {
    pub(super) question: Rc<Question>,
    /// Equal for leaves that ask the same of the same endpoint.
    pub(super) identity: Rc<str>,
    pub(super) probe: OnceCell<Rc<Subscription>>,
    /// Under a small LIMIT: the keys that the next pattern's probe has rows for.
    pub(super) leading_keys: RefCell<Vec<Keys>>,
    pub(super) answers_from_probe: Cell<bool>,
    /// The reading without keys, while this leaf keeps it going for a join that has not begun.
    kept: RefCell<Option<Rc<Subscription>>>,
    scan: RefCell<std::rc::Weak<Subscription>>,
    whole: OnceCell<Rc<Reading>>,
    pub(super) sent_ahead: RefCell<Option<(KeyBatch, Rc<Subscription>)>>,
    pub(super) opened: Cell<bool>,
    count: Cell<Option<Size>>,
    counting: Cell<bool>,
    checked_ahead: Cell<bool>,
    /// When the last probe or count was sent.
    asked_at: Cell<f64>,
    /// This clause's own blank nodes, for those of a reply that it shares with other clauses.
    relabelled: RefCell<FxHashMap<(usize, TermId), TermId>>,
}

impl Leaf {
    pub fn at(node: &Rc<Node>, endpoint: &Rc<Endpoint>, scope: &Scope) -> Rc<Self> {
        let (context, key) = (&scope.context, (node.id, endpoint.iri.clone()));
        let term = |id: TermId| context.session.terms.borrow().to_term(id);
        let remote = node.remote();
        let graph =
            remote.filter(|remote| remote.in_graph && scope.graph != UNBOUND).map(|_| term(scope.graph));
        let mentioned = remote
            .filter(|_| scope.has_seed())
            .map(|remote| remote.select.clone().into_pattern().mentioned())
            .unwrap_or_default();
        let substitutions: Vec<_> = mentioned
            .iter()
            .filter(|var| scope.is_seeded(*var))
            .map(|var| (var, term(scope.seed[var.0])))
            .collect();
        let is_general = graph.is_none() && substitutions.is_empty();
        if let Some(leaf) = context.remotes.leaves.borrow().get(&key).filter(|_| is_general) {
            return Rc::clone(leaf);
        }
        let general = Question::new(&context.session, &context.program, Rc::clone(node), endpoint);
        let numbers = Rc::clone(&context.remotes.numbers);
        let question = Rc::new(Question { graph, substitutions, numbers, ..general });
        let leaf = Rc::new(Self {
            identity: format!("{} {}", endpoint.iri, question.rows(Restriction::default(), None)).into(),
            question,
            probe: OnceCell::new(),
            leading_keys: RefCell::default(),
            answers_from_probe: Cell::new(false),
            kept: RefCell::default(),
            scan: RefCell::default(),
            whole: OnceCell::new(),
            sent_ahead: RefCell::default(),
            opened: Cell::new(false),
            count: Cell::new(None),
            counting: Cell::new(false),
            checked_ahead: Cell::new(false),
            asked_at: Cell::new(0.0),
            relabelled: RefCell::default(),
        });
        if is_general {
            context.remotes.leaves.borrow_mut().insert(key, Rc::clone(&leaf));
        }
        leaf
    }

    /// The leaf of a node, if it may be sized up before it is opened.
    pub fn planned(node: &Rc<Node>, scope: &Scope) -> Option<Rc<Self>> {
        let remote = node
            .remote()
            .filter(|remote| !scope.has_seed() && !remote.in_graph && remote.inputs.is_empty())?;
        let endpoint = scope.session().endpoint(remote.endpoint().filter(|_| remote.is_address)?).ok()?;
        Some(Self::at(node, &endpoint, scope))
    }

    pub(super) fn remote(&self) -> &Remote {
        self.question.remote()
    }

    /// Grouping and nested calls cost an endpoint as much with a LIMIT as without.
    fn is_cheap_to_sample(&self) -> bool {
        let select = self.question.select();
        self.question.endpoint.strategy == Strategy::Auto
            && select.group.is_none()
            && select.order.is_empty()
            && !select.is_sliced()
            && self.remote().fallback.is_none()
    }

    /// Sends the first request for a pattern whose join is not yet decided.
    pub fn scout(&self, scope: &Scope) {
        if !self.remote().keyable.meets(&self.remote().joined_on)
            || !self.question.endpoint.strategy.sends_keys()
        {
            self.keep_reading(self.scan(scope));
        } else if self.is_cheap_to_sample() && self.scan.borrow().strong_count() == 0 {
            let remotes = &scope.context.remotes;
            self.probe.get_or_init(|| {
                self.asked_at.set(self.question.session.elapsed());
                remotes.readings.subscribe(&self.identity, Extent::Probe, || {
                    Reader::new(&self.question, Only::All).probe(PROBE_ROWS, Rc::clone(&remotes.changed))
                })
            });
        }
    }

    pub fn seems_large(&self) -> bool {
        self.question.seems_large()
    }

    pub fn was_probed(&self) -> bool {
        self.probe.get().is_some()
    }

    /// Whether more may still be learnt from the first count of its rows.
    pub fn awaits_first_count(&self) -> bool {
        self.counting.get() && self.count.get().is_none()
    }

    /// Has the endpoint estimate the rows, up to `bound`, unless that is already known.
    pub fn count(self: &Rc<Self>, bound: usize, scope: &Scope) {
        let size = self.size();
        if size.is_known()
            || 2 * size.rows >= bound
            || !self.is_cheap_to_sample()
            || self.counting.replace(true)
        {
            return;
        }
        let (leaf, changed) = (Rc::clone(self), Rc::clone(&scope.context.remotes.changed));
        self.asked_at.set(scope.session().elapsed());
        // A read this long has all its rows counted anyway, and one count can serve both ends.
        let counts_all =
            self.scan.borrow().strong_count() > 0 && self.question.is_counted_while_read(size.rows);
        let bound = if counts_all { usize::MAX / 4 } else { bound };
        scope.session().spawn(async move {
            let (text, is_exact) = match counts_all {
                true => (leaf.question.count(Restriction::default(), None), true),
                false => leaf.question.estimate(bound as u64),
            };
            leaf.count.set(Some(match leaf.question.shared_count(&text, true).await {
                Ok(rows) if rows < bound as u64 => {
                    if is_exact {
                        let _ = leaf.question.total.set(rows).await;
                    }
                    // The probe has shown that it is not small, whatever one of its triples suggests.
                    Size {
                        rows: (rows as usize).max(if is_exact { 0 } else { PROBE_ROWS }),
                        grade: Grade::Counted,
                    }
                }
                Ok(_) => Size { rows: bound, grade: Grade::AtLeast },
                // Nothing more will be learnt, and it is safest to take it for huge.
                Err(_) => Size { rows: usize::MAX / 4, grade: Grade::AtLeast },
            }));
            leaf.counting.set(false);
            changed.notify();
        });
    }

    /// The reading that holds all the rows, if one has finished.
    fn whole(&self) -> Option<&Rc<Reading>> {
        let scan = self.scan.borrow().upgrade();
        if let Some(done) =
            self.probe.get().into_iter().chain(&scan).find(|subscription| subscription.0.is_whole())
        {
            self.whole.get_or_init(|| Rc::clone(&done.0));
        }
        self.whole.get()
    }

    pub fn size(&self) -> Size {
        let limit = self.question.select().limit.and_then(|limit| usize::try_from(limit).ok());
        let probing = self.probe.get().is_some_and(|probe| !probe.0.is_done());
        let scanning = self
            .scan
            .borrow()
            .upgrade()
            .is_some_and(|scan| !scan.0.is_done() && !self.was_probed() && scan.0.len() < PROBE_ROWS);
        match (self.whole(), self.count.get(), limit) {
            (Some(reading), ..) => Size { rows: reading.len(), grade: Grade::InHand },
            (_, _, Some(rows)) => Size { rows, grade: Grade::Counted },
            (_, Some(size), _) if size.is_known() => size,
            (_, size, _) if probing || scanning || self.counting.get() => {
                Size { grade: Grade::Awaited, ..size.unwrap_or(Size::UNKNOWN) }
            }
            (_, size, _) => size.unwrap_or(Size::UNKNOWN),
        }
    }

    /// How much longer to wait for an answer about its size. It is due about when the left side's rows came,
    /// if it was asked with them. Many keys are worth a whole round trip.
    pub fn worth_waiting(&self, many_keys: bool) -> f64 {
        let session = &self.question.session;
        let round_trip = session.round_trip().unwrap_or(100.0);
        self.asked_at.get() + round_trip * if many_keys { 4.0 } else { 1.4 } - session.elapsed()
    }

    /// Starts or joins the reading of all the rows. Those of a probe are not delivered again.
    pub fn scan(&self, scope: &Scope) -> Rc<Subscription> {
        let remotes = &scope.context.remotes;
        let probe = remotes.readings.find(&self.identity, Extent::Probe).filter(|probe| probe.is_done());
        let subscription = remotes.readings.subscribe(&self.identity, Extent::All, || match probe {
            Some(probe) if probe.is_whole() => probe,
            probe => Reader::new(&self.question, Only::All).start(
                None,
                probe.map(|probe| probe.rows.borrow().clone()),
                Rc::clone(&remotes.changed),
            ),
        });
        self.scan.replace(Rc::downgrade(&subscription));
        subscription
    }

    /// Whether reading it whole would cost less than sending it so many keys.
    pub fn is_worth_reading(&self, keys: usize) -> bool {
        let size = self.size();
        size.is_cheaper_than(keys) && self.question.endpoint.cap().is_none_or(|cap| size.rows < cap)
    }

    /// Whether all its rows are here or on their way.
    pub fn is_being_read(&self) -> bool {
        self.kept.borrow().is_some() || self.whole().is_some()
    }

    pub fn keep_reading(&self, scan: Rc<Subscription>) {
        self.check_ahead();
        self.kept.replace(Some(scan));
    }

    fn check_ahead(&self) {
        let is_due =
            |size: &Size| size.is_known() && self.whole().is_none() && !self.checked_ahead.replace(true);
        if let Some(size) = self.count.get().filter(is_due) {
            let question = Rc::clone(&self.question);
            self.question.session.spawn(async move { question.check_ahead(size.rows).await });
        }
    }

    pub async fn read(self: &Rc<Self>, scope: &Scope, keys: Option<&Keys>, out: &Output) -> Result<()> {
        self.opened.set(true);
        if !self.question.substitutes_exactly() {
            let what = "could not be asked about a blank node or malformed term that an EXISTS was to be tested with, so that test may be wrong";
            scope
                .session()
                .warn(Warning::about("value-not-sendable", &self.question.endpoint.iri, what).incomplete());
        }
        let keys = keys.filter(|_| !self.is_being_read());
        match keys.and_then(|keys| self.batch_for(keys, scope)) {
            Some(keys) => {
                self.read_keyed(
                    Sendable { batch: self.covering(&keys.batch).unwrap_or(keys.batch), ..keys },
                    scope,
                    out,
                )
                .await
            }
            None => self.read_all(scope, out).await,
        }
    }

    pub(super) async fn read_all(self: &Rc<Self>, scope: &Scope, out: &Output) -> Result<()> {
        let (mut delivered, mut scan) = (0, self.kept.take().or_else(|| self.scan.borrow().upgrade()));
        if let Some(probe) = self.probe.get().filter(|_| scan.is_none() && self.whole.get().is_none()) {
            let _ = probe.0.finished().await;
            // Under a LIMIT the probe's rows may be enough, so the rest is asked for only when they are used up.
            if scope.goal.is_some() {
                let rest_is_known =
                    scope.context.remotes.readings.find(&self.identity, Extent::All).is_some();
                if !rest_is_known {
                    let first = self.promising_first(&probe.0.rows.borrow());
                    delivered = first.len();
                    self.emit(&first, probe.0.owner, scope, out).await;
                }
            }
        }
        let scan = scan.take().unwrap_or_else(|| self.scan(scope));
        self.check_ahead();
        self.stream(&scan.0, delivered, scope, out).await?;
        self.whole();
        self.emit_blank_rows(std::slice::from_ref(&scan.0), None, scope, out).await
    }

    /// Emits a reading's rows from `next` on, as they come.
    pub(super) async fn stream(
        &self,
        reading: &Reading,
        mut next: usize,
        scope: &Scope,
        out: &Output,
    ) -> Result<()> {
        loop {
            if self.question.select().limit.is_some_and(|limit| next as u64 >= limit) && !reading.is_done() {
                // The reply should end here. A moment's wait keeps the connection for the next request.
                select(pin!(reading.finished()), scope.session().transport.sleep(50.0)).await;
                return Ok(());
            }
            let available = reading
                .changed
                .until(|| Some(reading.rows.borrow().len()).filter(|rows| *rows > next || reading.is_done()))
                .await;
            if available <= next {
                return Ok(reading.finished().await?);
            }
            let rows = reading.rows.borrow().slice(next..available.min(next + scope.batch_rows()));
            next += rows.len();
            self.emit(&rows, reading.owner, scope, out).await;
        }
    }

    /// Emits rows of a reply, with a column for every variable. `owner` is the node that the reply was for.
    pub(super) async fn emit(&self, rows: &Rows, owner: usize, scope: &Scope, out: &Output) {
        let remote = self.remote();
        let columns: Vec<Var> = remote.select.projected().collect();
        let relabels = matches!(remote.origin, Origin::Merged(_))
            || (remote.origin == Origin::Written && owner != self.question.node.id);
        let (mut wide, full) = (scope.rows(), scope.batch_rows());
        for row in rows.iter() {
            let target = wide.push(&scope.seed);
            if !columns.iter().zip(row).all(|(var, id)| {
                assign(&mut target[var.0], if relabels { self.own_term(*id, *var) } else { *id })
            }) {
                wide.pop();
            } else if wide.len() >= full {
                out.emit(wide.take()).await;
            }
        }
        out.emit(wide).await;
    }

    /// Each SERVICE clause has blank nodes of its own, even when one reply serves several.
    fn own_term(&self, id: TermId, var: Var) -> TermId {
        let mut terms = self.question.session.terms.borrow_mut();
        if terms.kind(id) != Kind::Blank {
            return id;
        }
        let parts = if let Origin::Merged(parts) = &self.remote().origin { &parts[..] } else { &[] };
        let clause = parts.iter().position(|part| part.contains(&var)).map_or(0, |later| later + 1);
        *self.relabelled.borrow_mut().entry((clause, id)).or_insert_with(|| terms.blank(true))
    }
}
