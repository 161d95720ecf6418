//! Mock endpoints that misbehave, on a clock that jumps to the next timer.

use super::naive::{self, Solution, World};
use fastrand::Rng;
use futures::future::{Either, LocalBoxFuture, poll_fn, select};
use futures::task::ArcWake;
use futures::{FutureExt, StreamExt};
use oxrdf::{BlankNode, Term, Variable};
use sparesults::{QueryResultsFormat, QueryResultsSerializer};
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::pin::pin;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Waker};
use tributary_client::{HttpRequest, HttpResponse};
use tributary_engine::{Execution, Transport};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Behaviour {
    pub cap: Option<usize>,
    pub declares_cap: bool,
    pub no_values: bool,
    pub no_service: bool,
    pub no_count: bool,
    pub ignores_order: bool,
    pub max_query_bytes: Option<usize>,
    /// It times out on a reply of more rows.
    pub slow_above: Option<usize>,
    pub xml: bool,
    /// Out of a hundred requests, how many are throttled, fail or break off.
    pub mishaps: u8,
}

impl Behaviour {
    pub fn is_faulty(&self) -> bool {
        *self != Self { no_service: self.no_service, ..Self::default() }
    }
}

#[derive(Default)]
struct Clock {
    now: Cell<f64>,
    timers: RefCell<Vec<(f64, Waker)>>,
}

pub struct Network {
    pub world: World,
    pub behaviours: BTreeMap<String, Behaviour>,
    /// Set if a mock had too much to compute, which spoils the case.
    pub overwhelmed: Cell<bool>,
    rng: RefCell<Rng>,
    clock: Rc<Clock>,
}

struct Woken(AtomicBool);

impl ArcWake for Woken {
    fn wake_by_ref(woken: &Arc<Self>) {
        woken.0.store(true, Ordering::Relaxed);
    }
}

impl Clock {
    fn sleep(self: &Rc<Self>, milliseconds: f64) -> LocalBoxFuture<'static, ()> {
        let (clock, until) = (Rc::clone(self), self.now.get() + milliseconds);
        let mut registered: Option<Waker> = None;
        Box::pin(poll_fn(move |context| {
            if clock.now.get() >= until {
                return Poll::Ready(());
            }
            if !registered
                .replace(context.waker().clone())
                .is_some_and(|waker| waker.will_wake(context.waker()))
            {
                clock.timers.borrow_mut().push((until, context.waker().clone()));
            }
            Poll::Pending
        }))
    }

    fn advance(&self) {
        let mut timers = self.timers.borrow_mut();
        let next = timers.iter().map(|(until, _)| *until).fold(f64::INFINITY, f64::min);
        assert!(next < 1e8, "the engine waits for nothing");
        self.now.set(next);
        timers.extract_if(.., |(until, _)| *until <= next).for_each(|(_, waker)| waker.wake());
    }
}

impl Network {
    pub fn new(world: World, behaviours: BTreeMap<String, Behaviour>, rng: Rng) -> Rc<Self> {
        Rc::new(Self {
            world,
            behaviours,
            overwhelmed: Cell::new(false),
            rng: RefCell::new(rng),
            clock: Rc::default(),
        })
    }

    /// Drives a future, and the clock whenever that has nothing to do.
    pub fn wait<T>(&self, future: impl Future<Output = T>) -> T {
        let (woken, mut future) = (Arc::new(Woken(AtomicBool::new(true))), future.boxed_local());
        let waker = futures::task::waker(Arc::clone(&woken));
        loop {
            if let Poll::Ready(value) = future.poll_unpin(&mut Context::from_waker(&waker)) {
                return value;
            }
            while !woken.0.swap(false, Ordering::Relaxed) {
                self.clock.advance();
            }
        }
    }

    pub fn run(&self, execution: &Execution) -> Result<Vec<Solution>, crate::Error> {
        let mut rows = Vec::new();
        self.read(execution, f64::INFINITY, &mut rows).map(|()| rows)
    }

    /// Reads rows until they end or the time is up. The run is then left wherever it is.
    pub fn read(
        &self,
        execution: &Execution,
        for_ms: f64,
        rows: &mut Vec<Solution>,
    ) -> Result<(), crate::Error> {
        let named = |row: Vec<Option<Term>>| {
            execution
                .variables()
                .iter()
                .cloned()
                .zip(row)
                .filter_map(|(name, term)| Some((name, term?)))
                .collect()
        };
        let mut time_is_up = self.clock.sleep(for_ms);
        while let Either::Left((batch, _)) = self.wait(select(pin!(execution.next_batch()), &mut time_is_up))
            && let Some(batch) = batch?
        {
            rows.extend(batch.to_terms().unwrap().into_iter().map(named));
        }
        Ok(())
    }

    /// The status, a header and the body.
    fn respond(&self, endpoint: &str, query: &str) -> (u16, Option<(&'static str, String)>, Vec<u8>) {
        let (behaviour, mut rng) =
            (self.behaviours.get(endpoint).cloned().unwrap_or_default(), self.rng.borrow_mut());
        let refuse = |status, message: &str| (status, None, message.as_bytes().to_vec());
        let mishap = (rng.u8(..100) < behaviour.mishaps).then(|| rng.u8(..3));
        let refused = [
            (behaviour.no_values, "VALUES"),
            (behaviour.no_service, "SERVICE"),
            (behaviour.no_count, "COUNT"),
            (true, "<< <urn:x:s>"),
        ];
        match mishap {
            Some(0) => return (429, Some(("retry-after", "1".to_owned())), Vec::new()),
            Some(1) => return refuse(502, "bad gateway"),
            _ if behaviour.max_query_bytes.is_some_and(|most| query.len() > most) => return refuse(413, ""),
            _ if refused.iter().any(|(lacks, keyword)| *lacks && query.contains(keyword)) => {
                return refuse(400, "unknown keyword");
            }
            _ => {}
        }
        let unordered = query
            .find(" ORDER BY (COALESCE")
            .zip(query.rfind(" LIMIT"))
            .filter(|_| behaviour.ignores_order && !query.contains("SELECT * WHERE"));
        let query = unordered
            .map_or(query.to_owned(), |(start, end)| format!("{}{}", &query[..start], &query[end..]));
        let pattern = naive::pattern_of(&query)
            .unwrap_or_else(|error| panic!("sent an invalid query: {error}\n{query}"));
        // Without ORDER BY, no two replies need agree on the order.
        let mut graph = self.world.endpoints[endpoint].clone();
        rng.shuffle(&mut graph);
        let Some(mut rows) = self.world.answer(&pattern, &graph) else {
            self.overwhelmed.set(true);
            return refuse(403, "too much work for a mock");
        };
        rows.truncate(behaviour.cap.unwrap_or(usize::MAX));
        if behaviour.slow_above.is_some_and(|most| rows.len() > most) {
            return refuse(504, "timed out");
        }
        let mut body = serialise(&rows, behaviour.xml);
        if mishap.is_some() {
            body.truncate(rng.usize(..body.len() - 1));
            if rng.bool() {
                body.extend(b"\njava.lang.IllegalStateException\n\tat a.b.C");
            }
        }
        (
            200,
            behaviour.cap.filter(|_| behaviour.declares_cap).map(|cap| ("x-sparql-maxrows", cap.to_string())),
            body,
        )
    }
}

/// Blank nodes are labelled b0, b1, … afresh in each reply.
fn serialise(rows: &[Solution], xml: bool) -> Vec<u8> {
    let names: BTreeSet<&String> = rows.iter().flat_map(Solution::keys).collect();
    let format = if xml { QueryResultsFormat::Xml } else { QueryResultsFormat::Json };
    let mut writer = QueryResultsSerializer::from_format(format)
        .serialize_solutions_to_writer(Vec::new(), names.into_iter().map(Variable::new_unchecked).collect())
        .unwrap();
    let mut labels = Vec::new();
    for row in rows {
        let mut relabel = |term: &Term| {
            if !term.is_blank_node() {
                return term.clone();
            }
            labels.extend((!labels.contains(term)).then(|| term.clone()));
            BlankNode::new_unchecked(format!("b{}", labels.iter().position(|label| label == term).unwrap()))
                .into()
        };
        let cells: Vec<(Variable, Term)> =
            row.iter().map(|(name, term)| (Variable::new_unchecked(name), relabel(term))).collect();
        writer.serialize(cells.iter().map(|(name, term)| (name, term))).unwrap();
    }
    writer.finish().unwrap()
}

impl Transport for Network {
    fn send(&self, request: HttpRequest) -> LocalBoxFuture<'static, Result<HttpResponse, String>> {
        let (endpoint, fields) = request
            .url
            .split_once('?')
            .unwrap_or((&request.url, request.body.as_deref().unwrap_or_default()));
        if self.world.down.iter().any(|down| down == endpoint) {
            return Box::pin(async { Err("connection refused".to_owned()) });
        }
        let (status, header, body) =
            self.respond(endpoint, &form_urlencoded::parse(fields.as_bytes()).next().unwrap().1);
        let (mut rng, clock) = (self.rng.borrow_mut(), Rc::clone(&self.clock));
        let chunks: Vec<_> =
            body.chunks(rng.usize(1..4).pow(7) + 30).map(|chunk| (rng.f64() * 6.0, chunk.to_vec())).collect();
        let body = futures::stream::iter(chunks)
            .then(move |(delay, chunk)| clock.sleep(delay).map(|()| Ok(chunk)))
            .boxed_local();
        let headers = header.map(|(name, value)| (name.to_owned(), value)).into_iter().collect();
        self.clock
            .sleep(rng.f64() * 60.0)
            .map(move |()| Ok(HttpResponse { status, headers, redirected_to: None, body }))
            .boxed_local()
    }

    fn sleep(&self, milliseconds: f64) -> LocalBoxFuture<'static, ()> {
        self.clock.sleep(milliseconds.max(0.001))
    }

    fn now(&self) -> f64 {
        self.clock.now.get()
    }
}
