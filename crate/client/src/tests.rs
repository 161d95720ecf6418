//! Each layer alone, over a scripted network whose clock moves only when nothing else can.

use crate::failure::Failure;
use crate::fault::Fault;
use crate::http::Http;
use crate::journal::{Journal, RequestOutcome, RequestPurpose};
use crate::memory::Memory;
use crate::meter::NetworkMeter;
use crate::network::{HttpRequest, HttpResponse, Network, Obstacle};
use crate::request::{Priority, Request};
use crate::retry::Retries;
use crate::route::Route;
use crate::server::Server;
use crate::signal::Signal;
use crate::slots::{Slot, Slots};
use crate::transfer::{Piece, Transfer};
use futures::future::{LocalBoxFuture, join, pending};
use futures::{FutureExt, StreamExt, stream};
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::pin::pin;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker};
use tributary_base::{Budget, EndpointOptions, ErrorCode};

#[derive(Clone, Default)]
struct Script(Rc<ScriptState>);

#[derive(Default)]
struct ScriptState {
    now: Cell<f64>,
    alarms: RefCell<Vec<f64>>,
    ticked: Signal,
    replies: RefCell<VecDeque<HttpResponse>>,
    sent: RefCell<Vec<(f64, HttpRequest)>>,
}

impl Network for Script {
    fn send(&self, request: HttpRequest) -> LocalBoxFuture<'static, Result<HttpResponse, String>> {
        self.0.sent.borrow_mut().push((self.now(), request));
        Box::pin(std::future::ready(self.0.replies.borrow_mut().pop_front().ok_or("refused".to_owned())))
    }

    fn sleep(&self, milliseconds: f64) -> LocalBoxFuture<'static, ()> {
        let (state, until) = (Rc::clone(&self.0), self.now() + milliseconds);
        state.alarms.borrow_mut().push(until);
        Box::pin(async move { state.ticked.until(|| (state.now.get() >= until).then_some(())).await })
    }

    fn now(&self) -> f64 {
        self.0.now.get()
    }

    fn is_browser(&self) -> bool {
        false
    }

    fn diagnose(&self, _: &str) -> LocalBoxFuture<'static, Obstacle> {
        Box::pin(async { Obstacle::Unknown })
    }
}

struct Woken(AtomicBool);

impl Wake for Woken {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Script {
    /// The future is polled only when it has been woken, so a lost wake-up fails the test.
    fn run<T>(&self, future: impl Future<Output = T>) -> T {
        let (woken, mut future) = (Arc::new(Woken(true.into())), pin!(future));
        let waker = Waker::from(Arc::clone(&woken));
        loop {
            if !woken.0.swap(false, Ordering::Relaxed) {
                let later =
                    self.0.alarms.borrow().iter().copied().filter(|at| *at > self.now()).reduce(f64::min);
                self.0.now.set(later.filter(|at| *at < 1e6).expect("it would never end"));
                self.0.ticked.notify();
            } else if let Poll::Ready(value) = future.as_mut().poll(&mut Context::from_waker(&waker)) {
                return value;
            }
        }
    }

    fn network(&self) -> Rc<dyn Network> {
        Rc::new(self.clone())
    }

    /// A request of this query, which lets `limit` be out at once.
    fn ask(&self, slots: &Rc<Slots>, query: usize, limit: usize) -> LocalBoxFuture<'static, Slot> {
        let (script, slots) = (self.clone(), Rc::clone(slots));
        Box::pin(async move { slots.acquire(query, limit, &|| false, &script).await })
    }

    /// Sends a byte after each of these waits, and then ends or falls silent.
    fn transfer(&self, slot: Slot, waits_ms: &'static [f64], ends: bool) -> Rc<Transfer> {
        let script = self.clone();
        let bytes = stream::iter(waits_ms).then(move |wait| script.sleep(*wait)).map(|()| Ok(vec![b'x']));
        let body = bytes.chain(stream::once(pending()).take(usize::from(!ends))).boxed_local();
        let sent = Box::pin(async { Ok(HttpResponse { body, ..response(200, &[]) }) });
        Transfer::new(sent, slot, 60_000.0, &self.network(), Budget::new(None).share())
    }

    fn http(&self, replies: impl IntoIterator<Item = HttpResponse>) -> Http {
        self.0.replies.borrow_mut().extend(replies);
        let (network, budget) = (self.network(), Budget::new(None));
        let journal = Journal::new(&network, None, budget.share(), Box::new(drop));
        Http { network, journal, meter: NetworkMeter::default(), budget, wait_ms: None }
    }

    fn server(&self, memory: &Memory, options: EndpointOptions) -> Server {
        Server::new("http://a.example/sparql", options, None, false, memory, self.now()).unwrap()
    }

    fn open(&self, http: &Http, server: &Server) -> Result<u16, Failure> {
        let request = Request::new(server, "ASK {}", RequestPurpose::Query);
        self.run(http.open(&request, &mut Route::new(&request), 1)).map(|exchange| exchange.head.status)
    }
}

fn response(status: u16, headers: &[(&str, &str)]) -> HttpResponse {
    let headers = headers.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    HttpResponse { status, headers, redirected_to: None, body: stream::empty().boxed_local() }
}

fn now<T>(future: &mut (impl Future<Output = T> + Unpin)) -> Option<T> {
    future.now_or_never()
}

/// The number of bytes, and how the reply ended.
async fn read(transfer: &Transfer) -> (usize, &'static str) {
    let mut length = 0;
    loop {
        match transfer.next(&|| false).await {
            Piece::Head(_) => {}
            Piece::Bytes(bytes) => length += bytes.len(),
            Piece::End => return (length, "end"),
            Piece::Silence => return (length, "silence"),
            Piece::Failed(_) | Piece::Displaced => return (length, "failure"),
        }
    }
}

#[test]
fn a_free_slot_goes_to_the_query_that_holds_fewest_and_then_round_the_queries() {
    let (script, slots) = (Script::default(), Rc::default());
    let mut held: VecDeque<Slot> = (0..2).map(|_| now(&mut script.ask(&slots, 1, 2)).unwrap()).collect();
    let mut waiting = Vec::from([1, 1, 1, 2, 2, 3].map(|query| (query, script.ask(&slots, query, 2))));
    let mut order = Vec::new();
    while !waiting.is_empty() {
        waiting.retain_mut(|(query, asked)| {
            now(asked).map(|slot| (held.push_back(slot), order.push(*query))).is_none()
        });
        assert!(held.len() <= 2);
        held.pop_front();
    }
    assert_eq!(order, [2, 1, 3, 2, 1, 1]);
}

#[test]
fn one_speculative_request_makes_room_for_each_needed_one_of_its_own_query_alone() {
    let (script, slots) = (Script::default(), Rc::<Slots>::default());
    let guess = || Box::pin(slots.acquire(1, 2, &|| true, &script));
    let [first, second] = [(); 2].map(|()| now(&mut guess()).unwrap());
    let is_displaced = |slot: &Slot| slot.is_displaced(true, &Context::from_waker(Waker::noop()));

    let mut other = script.ask(&slots, 2, 2);
    assert!(now(&mut other).is_none() && !is_displaced(&first));
    drop(other);

    let (mut third, mut needed) = (guess(), script.ask(&slots, 1, 2));
    assert!(now(&mut third).is_none() && now(&mut needed).is_none() && is_displaced(&first));
    drop(first);
    assert!(!is_displaced(&second) && now(&mut third).is_none() && now(&mut needed).is_some());
}

#[test]
fn the_turns_of_paused_queries_are_taken_back_and_they_get_others_when_they_resume() {
    let (script, slots) = (Script::default(), Rc::default());
    let held = now(&mut script.ask(&slots, 0, 1));
    let mut paused: Vec<_> = (1..100).map(|query| script.ask(&slots, query, 1)).collect();
    assert!(paused.iter_mut().all(|asked| now(asked).is_none()));
    drop(held);
    drop(script.run(script.ask(&slots, 100, 1)));
    assert_eq!(script.now(), 10.0);
    paused.into_iter().for_each(|asked| drop(script.run(asked)));
}

#[test]
fn a_reply_that_is_not_read_is_drained_by_who_waits_and_loses_nothing() {
    let (script, slots) = (Script::default(), Rc::default());
    let transfer = script.transfer(script.run(script.ask(&slots, 1, 1)), &[100.0, 100.0, 100.0], true);
    let _slot = script.run(script.ask(&slots, 2, 1));
    assert_eq!(script.now(), 300.0, "the slot is free when the reply has ended, and no sooner");
    assert_eq!(script.run(read(&transfer)), (3, "end"));
}

#[test]
fn a_reply_that_does_not_end_keeps_its_slot_only_while_it_is_read() {
    let (script, slots) = (Script::default(), Rc::default());
    let unread = script.transfer(script.run(script.ask(&slots, 1, 1)), &[100.0], false);
    let attended = script.transfer(script.run(script.ask(&slots, 2, 1)), &[5000.0], false);
    let start = script.now();
    assert!((1000.0..2000.0).contains(&start));

    let (ending, at) = script.run(join(read(&attended), script.ask(&slots, 3, 1).map(|_| script.now())));
    assert_eq!((ending, at - start), ((1, "silence"), 65_000.0));
    assert_eq!(script.run(read(&unread)), (1, "silence"));
}

#[test]
fn retries_back_off_by_the_kind_of_fault_and_then_give_up() {
    let script = Script::default();
    let waits = |fault, priority| {
        let server = script.server(&Memory::default(), EndpointOptions::default());
        let request = Request { priority, ..Request::new(&server, "", RequestPurpose::Query) };
        let mut retries = Retries::new(&request, &script);
        std::iter::from_fn(|| retries.wait_after(fault)).collect::<Vec<_>>()
    };
    assert_eq!(waits(Fault::Unavailable, Priority::Needed), [150.0, 300.0]);
    assert_eq!(waits(Fault::Throttled(Some(900.0)), Priority::Speculative).len(), 7);
    for (fault, priority) in [
        (Fault::Unavailable, Priority::NeededOnce),
        (Fault::Refused, Priority::Needed),
        (Fault::Throttled(Some(121_000.0)), Priority::Needed),
    ] {
        assert_eq!(waits(fault, priority), [0.0; 0]);
    }
}

#[test]
fn http_follows_a_redirect_without_the_secrets_and_records_each_hop() {
    let script = Script::default();
    let http = script.http([response(307, &[("location", "http://b.example/")]), response(400, &[])]);
    let server = script.server(&Memory::default(), EndpointOptions::new().with_header("X-Key", "secret"));
    assert_eq!(script.open(&http, &server).unwrap_err().fault, Fault::Refused);
    let has_key = |(_, sent): &(f64, HttpRequest)| sent.headers.iter().any(|(name, _)| name == "X-Key");
    assert_eq!(script.0.sent.borrow().iter().map(has_key).collect::<Vec<_>>(), [true, false]);
    let outcomes: Vec<_> = http.journal.requests().iter().map(|record| record.outcome).collect();
    assert_eq!(outcomes, [RequestOutcome::Ok, RequestOutcome::Failed]);
}

#[test]
fn a_retry_after_holds_up_every_query_that_shares_the_memory() {
    let (script, memory) = (Script::default(), Memory::default());
    let replies = [response(429, &[("retry-after", "7")]), response(200, &[]), response(200, &[])];
    let http = script.http(replies);
    for memory in [&memory, &Memory::default(), &memory.partition(1)] {
        _ = script.open(&http, &script.server(memory, EndpointOptions::default()));
    }
    assert_eq!(script.0.sent.borrow().iter().map(|(at, _)| *at).collect::<Vec<_>>(), [0.0, 0.0, 7000.0]);
}

#[test]
fn a_server_that_was_down_is_down_only_for_that_query() {
    let (script, memory) = (Script::default(), Memory::default());
    let (http, first) = (script.http([]), script.server(&memory, EndpointOptions::default()));
    let request = Request::new(&first, "", RequestPurpose::Query);
    let mut retries = Retries::new(&request, &script);
    while script.run(retries.after(script.open(&http, &first).unwrap_err(), false)).is_ok() {}

    let http = script.http([response(200, &[])]);
    assert_eq!(script.open(&http, &first).unwrap_err().error.code, ErrorCode::EndpointUnreachable);
    assert_eq!(script.open(&http, &script.server(&memory, EndpointOptions::default())).unwrap(), 200);
}

#[test]
fn a_profile_is_kept_for_the_same_credentials_and_for_a_while() {
    let (script, memory) = (Script::default(), Memory::default());
    let user = |name| EndpointOptions::new().with_header("Authorization", name);
    let first = script.server(&memory, user("ada"));
    first.learn(|profile| profile.cap = Some(10));
    first.suppose(|profile| profile.cap = Some(5));
    let cap = |memory: &Memory, options| script.server(memory, options).profile().cap;
    assert_eq!(cap(&memory, user("ada").with_concurrency(2)), Some(10));
    assert_eq!(cap(&memory, user("bob")), None);
    assert_eq!(cap(&memory, user("ada").with_url("http://mirror.example/")), None);
    assert_eq!(cap(&memory.partition(1), user("ada")), None);
    script.run(script.sleep(600_001.0));
    assert_eq!(cap(&memory, user("ada")), None);
}
