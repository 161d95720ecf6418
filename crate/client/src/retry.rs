//! Whether a failed request is tried again, and when.

use crate::failure::Failure;
use crate::fault::{Fault, OutageSign};
use crate::host::MAX_WAIT_MS;
use crate::network::{Network, Obstacle};
use crate::request::Request;
use tributary_base::ErrorCode;
use tributary_syntax::dialect::Quirk;

/// The tries of one request.
pub struct Retries<'a> {
    request: &'a Request<'a>,
    network: &'a dyn Network,
    failures: u32,
    waited_ms: f64,
    /// Why it gets no response, once the network has been asked.
    pub obstacle: Option<Obstacle>,
}

impl<'a> Retries<'a> {
    pub fn new(request: &'a Request<'a>, network: &'a dyn Network) -> Self {
        Self { request, network, failures: 0, waited_ms: 0.0, obstacle: None }
    }

    /// The number of the next try.
    pub fn attempt(&self) -> u32 {
        self.failures + 1
    }

    /// Ends when it is time for the next try, or gives the failure to report.
    /// With `suggests_waiting`, that names the option that waits for an outage.
    pub async fn after(&mut self, failure: Failure, suggests_waiting: bool) -> Result<(), Failure> {
        if failure.fault == Fault::BrokenOff {
            return Err(failure);
        }
        let failure = self.unmask_throttle(failure).await;
        let Some(wait) = self.wait_after(failure.fault) else {
            return Err(self.give_up(failure, suggests_waiting).await);
        };
        self.network.sleep(wait).await;
        Ok(())
    }

    /// `None` to give up. A server that pushes back holds up every request to its host.
    pub fn wait_after(&mut self, fault: Fault) -> Option<f64> {
        let (server, attempt, now) = (self.request.server, self.attempt(), self.network.now());
        let back_off = |first: f64| first * f64::from(1 << self.failures);
        let (may_retry, wait) = match fault {
            Fault::Throttled(Some(asked)) => (attempt < 8, asked.max(back_off(25.0))),
            // The last try comes after a whole window, by when the server has renewed the allowance.
            Fault::Throttled(None) if self.waited_ms <= server.candidates().throttle_window_ms() => {
                (true, back_off(500.0))
            }
            Fault::Network if server.has_answered() => {
                server.rests_until.set(server.rests_until.get().max(now + back_off(500.0)));
                (attempt < 4, back_off(500.0))
            }
            Fault::Network if server.down.borrow().is_none() => (attempt < 3, back_off(150.0)),
            Fault::Unavailable | Fault::Broken => (attempt < 3, back_off(150.0)),
            _ => return None,
        };
        let is_throttled = matches!(fault, Fault::Throttled(_));
        if wait > MAX_WAIT_MS {
            // So long a wait is likely to be about one user's quota, so it is not for the whole host.
            if matches!(fault, Fault::Throttled(Some(_))) {
                server.learn(|profile| profile.barred_until = now + wait);
            }
            return None;
        } else if is_throttled {
            server.host.pause(wait, now);
        }
        self.failures += 1;
        self.waited_ms += wait;
        (may_retry && (self.request.priority.is_retried() || is_throttled)).then_some(wait)
    }

    /// To a page, a 429 without CORS headers looks like no response. It is taken for one if the host is there,
    /// and is either known to throttle so, or may and has shown that it otherwise allows pages.
    pub async fn unmask_throttle(&mut self, failure: Failure) -> Failure {
        let (server, quirk) = (self.request.server, Quirk::ThrottlesWithoutCors);
        let is_likely = server.has(quirk) || (server.has_answered() && server.candidates().may_have(quirk));
        if failure.fault == Fault::Network && is_likely && self.obstacle().await == Obstacle::Cors {
            let what = "answers, but this page may not read the replies (CORS), which is also how it limits requests; try later, or set a proxy as its url";
            return Failure::new(Fault::Throttled(None), ErrorCode::EndpointUnreachable, &server.iri, what);
        }
        failure
    }

    pub async fn obstacle(&mut self) -> Obstacle {
        match self.obstacle {
            Some(obstacle) => obstacle,
            None => *self.obstacle.insert(self.network.diagnose(&self.request.server.url()).await),
        }
    }

    async fn give_up(&mut self, failure: Failure, suggests_waiting: bool) -> Failure {
        let server = self.request.server;
        server.last_fault.set(Some(failure.fault));
        if failure.fault == Fault::Document && !server.has_answered() {
            // What has answered an earlier query is more likely to be out of order than to be a document.
            let was_endpoint = server.profile().access.methods.contains(&Some(true));
            server.suppose(|profile| profile.is_document = true);
            server.learn(|profile| profile.is_document |= !was_endpoint);
        }
        let is_news = server.down.borrow().is_none();
        let (mut failure, is_unreachable) = match failure.fault {
            Fault::Throttled(Some(wait)) => {
                let message =
                    format!("{} (it asks for a wait of {:.0} s)", failure.error.message, wait / 1000.0);
                (Failure { error: failure.error.with_message(message), ..failure }, false)
            }
            Fault::Throttled(None) if failure.error.code == ErrorCode::EndpointUnreachable => (failure, true),
            Fault::Network if is_news && self.request.priority.is_retried() => match self.obstacle().await {
                Obstacle::Unknown => (failure, true),
                obstacle => (Failure::of_network(&server.iri, "no response", obstacle), true),
            },
            _ => (failure, false),
        };
        let is_slow = matches!(failure.fault, Fault::Timeout | Fault::Silence);
        if suggests_waiting && failure.outage != OutageSign::None && !is_slow {
            failure.error.message += "; to wait for it, set waitSeconds (--wait)";
        }
        if is_unreachable {
            server.down.replace(Some(failure.error.clone()));
        }
        failure
    }
}
