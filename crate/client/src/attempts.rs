//! What one request carries from try to try: its retries, its answer to a challenge, and its part in an outage.

use crate::digest::Signer;
use crate::download::{Download, read_download};
use crate::failure::Failure;
use crate::fault::Fault;
use crate::http::{Exchange, Http};
use crate::outage::Waiter;
use crate::request::Request;
use crate::results::{Caller, Reply, Sink, read_results};
use crate::retry::Retries;
use crate::route::Route;
use futures::FutureExt;
use std::rc::Rc;
use tributary_base::parts::{Loaded, Part, in_digest, in_waiting};

pub(crate) struct Attempts<'a> {
    pub http: &'a Http,
    pub request: &'a Request<'a>,
    pub caller: &'a dyn Caller,
    pub retries: Retries<'a>,
    /// Those that `retries` has not counted.
    pub other_tries: u32,
    pub waiter: Waiter<'a>,
}

impl<'a> Attempts<'a> {
    pub fn new(http: &'a Http, request: &'a Request<'a>, caller: &'a dyn Caller) -> Self {
        let (retries, waiter) = (Retries::new(request, &*http.network), Waiter::new(&request.server.outages));
        Self { http, request, caller, retries, other_tries: 0, waiter }
    }

    pub async fn select(&mut self, route: &mut Route, sink: &mut dyn Sink) -> Result<Reply, Failure> {
        let mut exchange = self.open(route).await?;
        let outcome = read_results(self.http, &mut exchange, self.caller, sink).await;
        exchange.close(outcome).inspect(|_| self.waiter.note_recovery())
    }

    pub async fn download(
        &mut self,
        route: &mut Route,
        most_bytes: Option<usize>,
    ) -> Result<Option<Download>, Failure> {
        let mut exchange = self.open(route).await?;
        let outcome = read_download(self.http, &mut exchange, most_bytes).await;
        exchange.close(outcome).inspect(|_| self.waiter.note_recovery())
    }

    async fn open(&mut self, route: &mut Route) -> Result<Exchange<'a>, Failure> {
        if self.http.wait_ms.is_some() {
            // During an outage it might not be had.
            self.caller.load_part(Part::Waiting).await;
        }
        self.waiter.last_tried = self.http.network.now();
        route.is_trial |= self.waiter.is_on_trial;
        let exchange = match self.send(route).await {
            Err(failure) if route.challenge.is_some() => {
                self.caller.load_part(Part::Digest).await;
                in_digest(Loaded::check()?, || self.log_in(route, failure).boxed_local()).await?
            }
            opened => opened?,
        };
        self.waiter.note_response();
        Ok(exchange)
    }

    pub async fn send(&self, route: &mut Route) -> Result<Exchange<'a>, Failure> {
        self.http.open(self.request, route, self.retries.attempt() + self.other_tries).await
    }

    /// Sends it with this answer to a challenge, which later requests use too if it is accepted.
    pub async fn send_signed(
        &mut self,
        route: &mut Route,
        signer: Rc<dyn Signer>,
    ) -> Result<Exchange<'a>, Failure> {
        self.other_tries += 1;
        route.signer = Some(Rc::clone(&signer));
        let opened = self.send(route).await;
        if opened.is_ok() {
            self.request.server.signer().replace(Some(signer));
        }
        opened
    }

    /// `None` if the failure was an outage, which has been waited for, and it is time for the next try.
    pub async fn unless_waited_out(&mut self, failure: Failure) -> Result<Option<Failure>, Failure> {
        let Some(wait_ms) = self.http.wait_ms.filter(|_| failure.fault != Fault::BrokenOff) else {
            return Ok(Some(failure));
        };
        in_waiting(Loaded::check()?, || self.wait_out(failure, wait_ms).boxed_local()).await
    }

    /// Ends when it is time for the next try, or gives the failure to report.
    pub async fn retry(&mut self, failure: Failure) -> Result<(), Failure> {
        self.retries.after(failure, self.http.wait_ms.is_none()).await
    }
}
