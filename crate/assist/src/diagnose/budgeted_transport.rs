//! A transport that sends only so many requests and takes only so many bytes, and sends none twice.
//!
//! Each trial of a fix asks again for the parts that it leaves alone, and each query would download a source that
//! is a document. So a reply that was read to its end is played back to later queries, at no cost.

use futures::future::{LocalBoxFuture, pending, ready};
use futures::{StreamExt, stream};
use oxrdf::Term;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::task::Poll;
use tributary_base::parts::Part;
use tributary_client::{HttpRequest, HttpResponse, Obstacle};
use tributary_engine::{RunEvent, Transport};
use tributary_rows::RowBatch;

const MOST_RECORDED_BYTES: usize = 64 << 20;

pub struct BudgetedTransport {
    inner: Rc<dyn Transport>,
    pub requests_left: Cell<u32>,
    /// Set once a request has been held back. It will never be answered.
    has_refused: Cell<bool>,
    cache: Rc<ReplyCache>,
}

#[derive(Default)]
struct ReplyCache {
    replies: RefCell<Vec<CachedReply>>,
    bytes: Cell<usize>,
    /// How many more bytes the present query may receive.
    bytes_left: Cell<usize>,
}

struct CachedReply {
    request: HttpRequest,
    headers: Vec<(String, String)>,
    redirected_to: Option<String>,
    body: Vec<u8>,
    /// A query that asks again is retrying, and so needs a new reply.
    is_used: bool,
}

impl BudgetedTransport {
    pub fn new(inner: Rc<dyn Transport>) -> Self {
        Self { inner, requests_left: Cell::new(0), has_refused: Cell::new(false), cache: Rc::default() }
    }

    pub fn is_spent(&self) -> bool {
        self.has_refused.get() || self.cache.bytes_left.get() == 0
    }

    /// Call before each query.
    pub fn reset_budget(&self, requests: u32, bytes: usize) {
        self.requests_left.set(requests);
        self.has_refused.set(false);
        self.cache.bytes_left.set(bytes);
        self.cache.replies.borrow_mut().iter_mut().for_each(|reply| reply.is_used = false);
    }
}

impl ReplyCache {
    fn replay(&self, request: &HttpRequest) -> Option<HttpResponse> {
        let mut replies = self.replies.borrow_mut();
        let reply = replies.iter_mut().rfind(|CachedReply { request: own, .. }| {
            own.url == request.url && own.body == request.body && own.headers == request.headers
        })?;
        (!std::mem::replace(&mut reply.is_used, true)).then(|| HttpResponse {
            status: 200,
            headers: reply.headers.clone(),
            redirected_to: reply.redirected_to.clone(),
            body: stream::iter([Ok(reply.body.clone())]).boxed_local(),
        })
    }

    fn record(self: Rc<Self>, request: HttpRequest, response: HttpResponse) -> HttpResponse {
        let HttpResponse { status, headers, redirected_to, mut body } = response;
        let mut recording = (status == 200).then(|| CachedReply {
            request,
            headers: headers.clone(),
            redirected_to: redirected_to.clone(),
            body: Vec::new(),
            is_used: true,
        });
        let body = stream::poll_fn(move |context| {
            let piece = std::task::ready!(body.poll_next_unpin(context));
            if let Some(Ok(bytes)) = &piece {
                self.bytes_left.set(self.bytes_left.get().saturating_sub(bytes.len()));
            }
            match (&piece, recording.take()) {
                (Some(Ok(bytes)), Some(mut kept))
                    if self.bytes.get() + kept.body.len() + bytes.len() <= MOST_RECORDED_BYTES =>
                {
                    kept.body.extend_from_slice(bytes);
                    recording = Some(kept);
                }
                (None, Some(kept)) => {
                    self.bytes.set(self.bytes.get() + kept.body.len());
                    self.replies.borrow_mut().push(kept);
                }
                _ => {}
            }
            Poll::Ready(piece)
        });
        HttpResponse { status, headers, redirected_to, body: body.boxed_local() }
    }
}

// A default method would silently bypass the transport within.
#[deny(clippy::missing_trait_methods)]
impl Transport for BudgetedTransport {
    fn send(&self, request: HttpRequest) -> LocalBoxFuture<'static, Result<HttpResponse, String>> {
        if let Some(response) = self.cache.replay(&request) {
            return Box::pin(ready(Ok(response)));
        }
        let Some(left) = self.requests_left.get().checked_sub(1) else {
            self.has_refused.set(true);
            return Box::pin(pending());
        };
        self.requests_left.set(left);
        let (response, cache) = (self.inner.send(request.clone()), Rc::clone(&self.cache));
        Box::pin(async move { Ok(cache.record(request, response.await?)) })
    }

    fn sleep(&self, milliseconds: f64) -> LocalBoxFuture<'static, ()> {
        self.inner.sleep(milliseconds)
    }

    fn now(&self) -> f64 {
        self.inner.now()
    }

    fn load_part(&self, part: Part) -> LocalBoxFuture<'static, ()> {
        self.inner.load_part(part)
    }

    fn is_browser(&self) -> bool {
        self.inner.is_browser()
    }

    fn diagnose(&self, url: &str) -> LocalBoxFuture<'static, Obstacle> {
        self.inner.diagnose(url)
    }

    fn allow(&self, endpoint: &str, is_private: bool) -> LocalBoxFuture<'static, Result<bool, String>> {
        self.inner.allow(endpoint, is_private)
    }

    fn call(
        &self,
        function: &str,
        arguments: &RowBatch,
    ) -> LocalBoxFuture<'static, Result<Vec<Option<Term>>, String>> {
        self.inner.call(function, arguments)
    }

    fn geometry(
        &self,
        function: &str,
        texts: &[String],
        calls: &[u32],
    ) -> Option<LocalBoxFuture<'static, Result<Vec<f64>, String>>> {
        self.inner.geometry(function, texts, calls)
    }

    fn is_listening(&self) -> bool {
        self.inner.is_listening()
    }

    /// The plans and warnings are those of queries that the caller never wrote. But it should know why it waits.
    fn notify(&self, event: &RunEvent) {
        let is_wait = matches!(event, RunEvent::Warning { warning } if warning.code == "waiting");
        if is_wait || matches!(event, RunEvent::Request { .. } | RunEvent::Response { .. }) {
            self.inner.notify(event);
        }
    }
}
