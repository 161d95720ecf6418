//! One try at a request: its turn at the host, its redirects, its line in the journal, and its reply's bytes.

use crate::failure::Failure;
use crate::fault::Fault;
use crate::freshness::Freshness;
use crate::host::MAX_WAIT_MS;
use crate::journal::{Entry, Journal, RequestOutcome};
use crate::meter::NetworkMeter;
use crate::network::{Head, Network, Obstacle, retry_after};
use crate::outage::BRIEF_MS;
use crate::request::Request;
use crate::route::Route;
use crate::slots::Slot;
use crate::transfer::{Piece, Transfer};
use std::rc::Rc;
use tributary_base::{Budget, ErrorCode};
use tributary_syntax::dialect::Dialect;

const MAX_REDIRECTS: usize = 8;
/// How much of an error's body is read.
pub const MESSAGE_BYTES: usize = 256 << 10;

/// Sends the requests of one query.
pub struct Http {
    pub network: Rc<dyn Network>,
    pub journal: Journal,
    pub meter: NetworkMeter,
    pub budget: Rc<Budget>,
    /// How long an outage is waited for, if it is.
    pub wait_ms: Option<f64>,
}

/// A response that is being read.
pub struct Exchange<'a> {
    pub request: &'a Request<'a>,
    /// Where it came from, after any redirects.
    pub route: Route,
    pub head: Head,
    pub entry: Entry<'a>,
    pub transfer: Rc<Transfer>,
}

impl Http {
    /// Sends the request, and returns once a response that is neither a redirect nor an error has begun.
    /// A redirect to a copy that is still fresh is returned too. `start` is told which method was chosen.
    pub async fn open<'a>(
        &'a self,
        request: &'a Request<'a>,
        start: &mut Route,
        attempt: u32,
    ) -> Result<Exchange<'a>, Failure> {
        let server = request.server;
        let mut slot = self.turn(request, start).await?;
        // They are chosen as late as they can be, since other requests may show which work.
        start.choose_address_and_method(server);
        let mut hop = start.clone();
        for _ in 0..MAX_REDIRECTS {
            let sent_at = self.network.now();
            let mut exchange = self.send(request, hop, slot, attempt).await?;
            let Exchange { route, head, entry, .. } = &mut exchange;
            if route.follow(server, head).map_err(|failure| entry.fail(failure))? {
                entry.update(|record| record.outcome = RequestOutcome::Ok);
                let is_kept = |kept: &Freshness| kept.is_fresh_at(&route.url, self.network.now());
                if head.status != 0 && route.kept.as_ref().is_some_and(is_kept) {
                    return Ok(exchange);
                }
                let kept = exchange.transfer.take_slot();
                hop = exchange.route.clone();
                drop(exchange);
                slot = match kept {
                    Some(slot) => slot,
                    None => self.turn(request, &hop).await?,
                };
                continue;
            }
            server.seems_to_be(head.header("server").and_then(Dialect::of_server_header));
            if (200..300).contains(&head.status) || (head.status == 304 && route.condition().is_some()) {
                return Ok(exchange);
            }
            let body = exchange.rest(Vec::new()).await;
            server.seems_to_be(Dialect::of_error(&body, request.text));
            let (method, now) = (exchange.route.method(), self.network.now());
            let failure = Failure::of_status(server, method, &exchange.head, &body, now, now - sent_at);
            start.challenge = exchange.route.digest_challenge(server, &exchange.head, &body);
            return exchange.close(Err(failure));
        }
        let what = "redirects without end; check its address";
        Err(Failure::new(Fault::Final, ErrorCode::EndpointError, &server.iri, what))
    }

    /// Waits until the request may go. It holds no slot while it waits for anything else.
    async fn turn(&self, request: &Request<'_>, route: &Route) -> Result<Slot, Failure> {
        let (server, network) = (request.server, &*self.network);
        let pause = |now| server.host.pause_left(now).max(server.rests_until.get() - now);
        // Each query has a budget of its own, so that tells them apart.
        let (query, is_speculative) = (Rc::as_ptr(&self.budget).addr(), || request.priority.is_speculative());
        loop {
            let slot = server.pool.slots.acquire(query, server.concurrency(), &is_speculative, network).await;
            let (now, down) = (network.now(), server.down.borrow().clone());
            let barred_ms = server.profile().barred_until - now;
            let asked_ms = server.host.pause_left(now).max(barred_ms);
            if let Some(error) = down {
                return Err(error.into());
            } else if let Some(cause) = server.outages.error().filter(|_| !route.is_trial) {
                return Err(Failure::held(cause));
            } else if self.wait_ms.is_some() && asked_ms > BRIEF_MS {
                // The wait is then announced, and kept within the limit.
                return Err(Failure::barred(&server.iri, asked_ms));
            } else if barred_ms > MAX_WAIT_MS {
                return Err(Failure::barred(&server.iri, barred_ms));
            }
            let wait = pause(now).max(barred_ms);
            if wait < 0.5 && !(route.awaits_method() && server.method_test.try_acquire().is_none()) {
                return Ok(slot);
            }
            drop(slot);
            if wait < 0.5 { drop(server.method_test.acquire().await) } else { network.sleep(wait).await }
        }
    }

    async fn send<'a>(
        &'a self,
        request: &'a Request<'a>,
        route: Route,
        slot: Slot,
        attempt: u32,
    ) -> Result<Exchange<'a>, Failure> {
        let (server, network) = (request.server, &self.network);
        let http = route.http_request(server, network.is_browser());
        let method = if http.body.is_some() { "POST" } else { "GET" };
        let entry =
            self.journal.begin(&server.iri, request.text, request.purpose, request.node, method, attempt)?;
        let (sent, host, clock) = (network.send(http), Rc::clone(&server.host), Rc::clone(network));
        // The host is paused here, since the response may be drained by another query while this one is not read.
        let sent = Box::pin(async move {
            let response = sent.await?;
            let wait = retry_after(response.status, &response.headers, clock.now());
            wait.into_iter().for_each(|wait| host.pause(wait, clock.now()));
            Ok(response)
        });
        let transfer = Transfer::new(sent, slot, server.timeout_ms(), network, self.budget.share());
        let head = match transfer.next(&|| request.priority.is_speculative()).await {
            Piece::Head(head) => head,
            Piece::Failed(detail) => {
                // Only a browser hides why a request failed.
                let obstacle = if network.is_browser() { Obstacle::Unknown } else { Obstacle::Unreachable };
                return Err(entry.fail(Failure::of_network(&server.iri, &detail, obstacle)));
            }
            other => return Err(entry.fail(interruption(request, &other))),
        };
        entry.update(|record| {
            let elapsed = self.journal.elapsed();
            (record.status, record.first_byte_ms) = (Some(head.status), Some(elapsed));
            self.meter.note_round_trip(elapsed - record.start_ms);
        });
        Ok(Exchange { request, route, head, entry, transfer })
    }
}

fn interruption(request: &Request<'_>, piece: &Piece) -> Failure {
    match piece {
        Piece::Failed(detail) => Failure::of_broken_reply(request.server, detail),
        Piece::Silence => Failure::of_silence(request.server),
        _ => Failure::broken_off(&request.server.iri),
    }
}

impl Exchange<'_> {
    pub async fn chunk(&mut self) -> Result<Option<Vec<u8>>, Failure> {
        match self.transfer.next(&|| self.request.priority.is_speculative()).await {
            Piece::Bytes(chunk) => {
                self.entry.update(|record| record.bytes = record.bytes.saturating_add(chunk.len()));
                Ok(Some(chunk))
            }
            Piece::End => Ok(None),
            other => Err(interruption(self.request, &other)),
        }
    }

    /// Reads on, for the server's message.
    pub async fn rest(&mut self, mut text: Vec<u8>) -> String {
        while text.len() < MESSAGE_BYTES
            && let Ok(Some(chunk)) = self.chunk().await
        {
            text.extend(chunk);
        }
        self.message(&text)
    }

    pub fn message(&self, bytes: &[u8]) -> String {
        let text = String::from_utf8_lossy(bytes);
        self.request.server.login().map_or_else(|| text.to_string(), |login| login.conceal_in(&text))
    }

    /// Writes the outcome in the journal.
    pub fn close<T>(self, outcome: Result<T, Failure>) -> Result<T, Failure> {
        if outcome.is_ok() {
            self.entry.update(|record| record.outcome = RequestOutcome::Ok);
        }
        outcome.map_err(|failure| self.entry.fail(failure))
    }
}
