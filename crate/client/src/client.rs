//! Puts the layers together: each try is sent by `http`, `method` may find another way, and `retry` another time.

use crate::attempts::Attempts;
use crate::download::{Download, DownloadOptions};
use crate::failure::Failure;
use crate::fault::{Fault, MethodDoubt};
use crate::http::Http;
use crate::journal::{Journal, RequestPurpose};
use crate::meter::NetworkMeter;
use crate::method;
use crate::network::Network;
use crate::request::Request;
use crate::results::{Caller, Collector, Reply, Sink};
use crate::route::Route;
use crate::server::Server;
use std::rc::Rc;
use tributary_base::{Budget, Method};

/// Sends the requests of one query.
pub struct Client(Http);

impl Client {
    pub fn new(
        network: Rc<dyn Network>,
        journal: Journal,
        budget: &Rc<Budget>,
        wait_seconds: Option<f64>,
    ) -> Self {
        let (budget, wait_ms) = (Rc::clone(budget), wait_seconds.map(|seconds| seconds * 1000.0));
        Self(Http { network, journal, meter: NetworkMeter::default(), budget, wait_ms })
    }

    pub fn network(&self) -> &dyn Network {
        &*self.0.network
    }

    pub fn journal(&self) -> &Journal {
        &self.0.journal
    }

    pub fn meter(&self) -> &NetworkMeter {
        &self.0.meter
    }

    /// Sends a SELECT query, and gives its rows to `sink`.
    pub async fn select(
        &self,
        request: &Request<'_>,
        caller: &dyn Caller,
        sink: &mut dyn Sink,
    ) -> Result<Reply, Failure> {
        let (server, mut attempts) = (request.server, Attempts::new(&self.0, request, caller));
        loop {
            let mut route = Route::new(request);
            let failure = match attempts.select(&mut route, sink).await {
                Ok(reply) => return Ok(reply),
                Err(failure) => failure,
            };
            let is_vague = failure.fault == Fault::Network || failure.method_doubt == MethodDoubt::Likely;
            if is_vague && server.drops_inherited_access() {
                continue;
            }
            // Not every server says 414 to a long URL. Some say 403 or 404, or hang up, or leave out the CORS headers.
            let sent = (route.method(), route.fits_in_url());
            let failure = match is_vague && sent == (Method::Get, false) && server.down.borrow().is_none() {
                true => Failure { fault: Fault::TooLarge, method_doubt: MethodDoubt::None, ..failure },
                false => failure,
            };
            let Some(failure) = attempts.unless_waited_out(failure).await? else { continue };
            let passes = async |method| self.passes_method_test(server, method, caller).await;
            if !server.finds_other_method(sent, failure.method_doubt, passes).await {
                attempts.retry(failure).await?;
            }
        }
    }

    async fn passes_method_test(&self, server: &Server, method: Method, caller: &dyn Caller) -> bool {
        let request = Request::new(server, method::TEST, RequestPurpose::Probe);
        let mut attempts = Attempts::new(&self.0, &request, caller);
        loop {
            let (route, rows) = (&mut Route::new(&request).by(method), &mut Collector::default());
            let Err(failure) = attempts.select(route, rows).await else { return true };
            let failure = match attempts.unless_waited_out(failure).await {
                Ok(None) => continue,
                Ok(Some(failure)) | Err(failure) => failure,
            };
            // The host has just answered, so no response is a refusal: of a preflight, for one.
            let is_refusal = failure.fault == Fault::Network && self.0.wait_ms.is_none();
            if is_refusal || failure.method_doubt != MethodDoubt::None {
                return false;
            }
            match attempts.retries.wait_after(failure.fault) {
                Some(wait) => self.network().sleep(wait).await,
                // A demand for credentials or for patience is the real obstacle, and the one to report.
                None => return matches!(failure.fault, Fault::Final | Fault::Throttled(_) | Fault::Timeout),
            }
        }
    }

    /// Fetches a document under a server's settings. An empty `url` is the server's own.
    pub async fn download(
        &self,
        server: &Server,
        url: &str,
        mut options: DownloadOptions<'_>,
        caller: &dyn Caller,
    ) -> Result<Download, Failure> {
        let request = Request::new(server, url, RequestPurpose::Document);
        let mut attempts = Attempts::new(&self.0, &request, caller);
        loop {
            let mut route = Route::new(&request).for_download(options.accept, options.kept);
            match attempts.download(&mut route, options.most_bytes).await {
                Ok(Some(download)) => return Ok(download),
                Ok(None) => options.kept = None,
                Err(failure) => {
                    if let Some(failure) = attempts.unless_waited_out(failure).await? {
                        attempts.retry(failure).await?;
                    }
                }
            }
        }
    }
}
