//! Waits out an outage, for a query that has `waitSeconds`.
//!
//! A gateway's error or a broken reply may be about the server or about the request. A query that costs nothing tells
//! them apart. The requests that wait then take turns to be tried, one at a time:
//!
//! ```text
//! the query     502   three times, as without the option
//! the check     502   so the server is down, and that is announced
//! the query     502   after 0.5 s, 1 s, 2 s and so on
//! the query     200   so all the others go on too
//! ```

use crate::attempts::Attempts;
use crate::failure::Failure;
use crate::fault::{Fault, OutageSign};
use crate::host::MAX_WAIT_MS;
use crate::journal::RequestPurpose;
use crate::method;
use crate::network::Obstacle;
use crate::outage::{BRIEF_MS, Outage};
use crate::request::Request;
use crate::results::Collector;
use crate::retry::Retries;
use crate::route::Route;
use futures::future::select;
use std::mem::{replace, take};
use std::pin::pin;
use tributary_base::Warning;

const QUICK_RETRIES: u32 = 2;
const FIRST_PAUSE_MS: f64 = 500.0;
const LONGEST_PAUSE_MS: f64 = 15_000.0;
/// After this long another request is tried too, since the one on trial may belong to an operator that is not being read.
const LONGEST_TRIAL_MS: f64 = 30_000.0;
/// A request with which so many outages begin may be their cause. They are then timed as one.
const MOST_OUTAGES_BEGUN: u32 = 5;

fn asked_ms(failure: &Failure) -> f64 {
    if let Fault::Throttled(Some(asked)) = failure.fault { asked } else { 0.0 }
}

fn seconds(milliseconds: f64) -> f64 {
    if milliseconds < 10_000.0 {
        (milliseconds / 100.0).round() / 10.0
    } else {
        (milliseconds / 1000.0).round()
    }
}

/// A failure's message without its advice.
fn what_happened(failure: &Failure) -> &str {
    let message = &*failure.error.message;
    message.rsplit_once("; ").filter(|(_, advice)| !advice.contains('”')).map_or(message, |(what, _)| what)
}

impl Attempts<'_> {
    /// Gives the failure back if it is not one to wait for.
    pub(crate) async fn wait_out(
        &mut self,
        failure: Failure,
        wait_ms: f64,
    ) -> Result<Option<Failure>, Failure> {
        let Request { server, priority, .. } = *self.request;
        let (now, failure) = (self.http.network.now(), self.judged(failure).await);
        if failure.outage == OutageSign::None {
            self.waiter.note_recovery();
            return Ok(Some(failure));
        }
        let since = *self.waiter.failing_since.get_or_insert(now);
        if asked_ms(&failure) > MAX_WAIT_MS {
            server.learn(|profile| profile.barred_until = now + asked_ms(&failure));
        }
        let is_known = server.outages.current.borrow().is_some();
        if !is_known && self.gets_quick_retry(&failure) {
            return Ok(Some(failure));
        } else if priority.is_speculative() && !priority.is_retried() {
            return Err(failure);
        }
        let is_in_doubt = failure.outage == OutageSign::Possible
            && (!is_known || (self.waiter.is_on_trial && failure.fault != Fault::Network));
        let cause = match is_in_doubt {
            true => self.check().await,
            false => Some(failure.clone()),
        };
        match cause {
            Some(cause) if cause.outage == OutageSign::Held => {}
            Some(cause) => self.record(cause, since, wait_ms),
            None => {
                // It may have come back just now. But what is too slow is not sent again as it is.
                let is_slow = matches!(failure.fault, Fault::Timeout | Fault::Silence) && !is_known;
                self.waiter.note_recovery();
                self.other_tries += 1;
                return Ok((is_slow || replace(&mut self.waiter.has_had_spare_try, true)).then_some(failure));
            }
        }
        self.await_turn().await.map(|()| None)
    }

    /// Settles what it can of whether the failure is a sign of an outage.
    async fn judged(&mut self, failure: Failure) -> Failure {
        let server = self.request.server;
        self.retries.obstacle = None;
        // What a page takes for a throttle may be any error that lacks the CORS headers, so it stays in doubt.
        let (sign, failure) = (failure.outage, self.retries.unmask_throttle(failure).await);
        let is_barred_to_pages = failure.fault == Fault::Network
            && match self.retries.obstacle().await {
                Obstacle::MixedContent => true,
                // If it has let this page read before, this is a gateway's error that lacks the headers.
                Obstacle::Cors => !server.has_answered(),
                Obstacle::Unreachable | Obstacle::Unknown => false,
            };
        let outage = match sign {
            _ if is_barred_to_pages => OutageSign::None,
            // A document is no query, and cannot be too hard.
            OutageSign::Possible if self.request.purpose == RequestPurpose::Document => OutageSign::Certain,
            sign => sign,
        };
        Failure { outage, ..failure }
    }

    fn gets_quick_retry(&self, failure: &Failure) -> bool {
        self.retries.attempt() <= QUICK_RETRIES
            && match failure.fault {
                Fault::Throttled(_) => asked_ms(failure) <= BRIEF_MS && failure.outage != OutageSign::Held,
                // It can take many seconds to learn that a host does not answer.
                _ if self.http.network.now() - self.waiter.last_tried > BRIEF_MS => false,
                Fault::Network | Fault::Unavailable | Fault::Broken => self.request.priority.is_retried(),
                _ => false,
            }
    }

    /// The failure of a query that costs nothing, if that shows an outage too.
    async fn check(&mut self) -> Option<Failure> {
        let server = self.request.server;
        // The number keeps a cache on the way from answering in the server's place.
        let text = format!("{} LIMIT {}", method::TEST, 1 + self.http.network.now() as u64 % 1_000_000);
        let request = Request::new(server, &text, RequestPurpose::Probe);
        let mut route = Route::new(&request).by(server.method(true));
        route.is_trial = self.waiter.is_on_trial;
        let mut attempts = Attempts::new(self.http, &request, self.caller);
        let failure = attempts.select(&mut route, &mut Collector::default()).await.err()?;
        Some(attempts.judged(failure).await).filter(|failure| failure.outage != OutageSign::None)
    }

    /// Begins the outage or prolongs it. If the wait is over, the server is down for the rest of the query.
    fn record(&mut self, cause: Failure, since: f64, wait_ms: f64) {
        let (server, now) = (self.request.server, self.http.network.now());
        let was_on_trial = take(&mut self.waiter.is_on_trial);
        self.other_tries += self.retries.attempt();
        self.retries = Retries::new(self.request, &*self.http.network);
        if server.down.borrow().is_some() {
            return;
        }
        let known = server.outages.current.take();
        let is_new = known.is_none();
        let mut outage = known.unwrap_or_else(|| {
            let (count, first) = self.waiter.begun.map_or((1, since), |(count, first)| (count + 1, first));
            self.waiter.begun = Some((count, first));
            let since = if count > MOST_OUTAGES_BEGUN { first } else { since };
            Outage {
                since,
                fault: cause.fault,
                error: cause.error.clone(),
                failed_trials: 0,
                next_trial: now,
            }
        });
        let (deadline, asked, what) = (outage.since + wait_ms, asked_ms(&cause), what_happened(&cause));
        let asks = if asked > 0.0 {
            format!(", and asks for a wait of {} s", seconds(asked))
        } else {
            String::new()
        };
        // A Retry-After is rounded up to whole seconds.
        let is_over = now + 1.0 > deadline || now + asked > deadline + 1000.0;
        if is_over && (is_new || was_on_trial || asked > 0.0) {
            let (waited, most) = (seconds(now - outage.since), wait_ms / 1000.0);
            let message =
                format!("{what}{asks}; gave up after waiting {waited} s, as waitSeconds (--wait) is {most}");
            server.down.replace(Some(cause.error.with_message(message)));
            server.last_fault.set(Some(cause.fault));
            return server.outages.end();
        }
        if is_new {
            let count = server.outages.count.get() + 1;
            server.outages.count.set(count);
            // Equal warnings are given only once.
            let again = if count > 1 { format!(" (outage {count})") } else { String::new() };
            let limit = match wait_ms.is_finite() {
                true => format!("up to {} s", wait_ms / 1000.0),
                false => "without limit".to_owned(),
            };
            let warning = Warning::new("waiting", format!("{what}{asks}; waiting {limit} for it{again}"));
            self.caller.warn(Warning { endpoint: Some(server.iri.clone()), ..warning });
        }
        if is_new || was_on_trial {
            let pause = LONGEST_PAUSE_MS.min(FIRST_PAUSE_MS * f64::from(1 << outage.failed_trials.min(8)));
            outage.failed_trials += 1;
            outage.next_trial = deadline.min(now + pause);
            (outage.fault, outage.error) = (cause.fault, cause.error);
        }
        outage.next_trial = outage.next_trial.max(now + asked);
        server.outages.current.replace(Some(outage));
        server.outages.changed.notify();
    }

    /// Ends when the outage does, or when it is this request's turn to be tried.
    async fn await_turn(&mut self) -> Result<(), Failure> {
        let (server, network) = (self.request.server, &*self.http.network);
        let next_trial = || server.outages.current.borrow().as_ref().map(|outage| outage.next_trial);
        (self.waiter.has_had_spare_try, self.waiter.failing_since) = (false, None);
        while let Some(due) = next_trial() {
            let now = network.now();
            if due - now < 0.5 {
                let mut current = server.outages.current.borrow_mut();
                current.iter_mut().for_each(|outage| outage.next_trial = now + LONGEST_TRIAL_MS);
                self.waiter.is_on_trial = true;
                break;
            }
            let changed = server.outages.changed.until(|| (next_trial() != Some(due)).then_some(()));
            select(pin!(changed), network.sleep(due - now)).await;
        }
        server.down.borrow().clone().map_or(Ok(()), |error| Err(error.into()))
    }
}
