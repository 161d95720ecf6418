//! A transport with the caller's closures laid over it.

use super::headers::HeaderSource;
use futures::future::{LocalBoxFuture, join_all, ok};
use oxrdf::Term;
use std::collections::BTreeMap;
use std::rc::Rc;
use tributary_base::parts::Part;
use tributary_client::{HttpRequest, HttpResponse, Obstacle};
use tributary_engine::{RunEvent, Transport};
use tributary_rows::RowBatch;

type Allow = dyn Fn(&str, bool) -> bool;
type Function = dyn Fn(Vec<Term>) -> LocalBoxFuture<'static, Option<Term>>;
type Listener = dyn Fn(&RunEvent);

#[derive(Clone)]
pub struct Hooks {
    transport: Rc<dyn Transport>,
    pub allow: Option<Rc<Allow>>,
    pub functions: BTreeMap<String, Rc<Function>>,
    pub headers: BTreeMap<String, Rc<HeaderSource>>,
    pub listeners: Vec<Rc<Listener>>,
}

impl Hooks {
    pub fn new(transport: Rc<dyn Transport>) -> Self {
        Self {
            transport,
            allow: None,
            functions: BTreeMap::new(),
            headers: BTreeMap::new(),
            listeners: Vec::new(),
        }
    }
}

// A default method would silently bypass the transport within.
#[deny(clippy::missing_trait_methods)]
impl Transport for Hooks {
    fn send(&self, request: HttpRequest) -> LocalBoxFuture<'static, Result<HttpResponse, String>> {
        match self.headers.values().find(|source| source.is_for(&request)) {
            Some(source) => Box::pin(Rc::clone(source).send(request, Rc::clone(&self.transport))),
            None => self.transport.send(request),
        }
    }

    fn sleep(&self, milliseconds: f64) -> LocalBoxFuture<'static, ()> {
        self.transport.sleep(milliseconds)
    }

    fn now(&self) -> f64 {
        self.transport.now()
    }

    fn load_part(&self, part: Part) -> LocalBoxFuture<'static, ()> {
        self.transport.load_part(part)
    }

    fn is_browser(&self) -> bool {
        self.transport.is_browser()
    }

    fn diagnose(&self, url: &str) -> LocalBoxFuture<'static, Obstacle> {
        self.transport.diagnose(url)
    }

    fn allow(&self, endpoint: &str, is_private: bool) -> LocalBoxFuture<'static, Result<bool, String>> {
        match &self.allow {
            Some(allow) => Box::pin(ok(allow(endpoint, is_private))),
            None => self.transport.allow(endpoint, is_private),
        }
    }

    fn call(
        &self,
        function: &str,
        arguments: &RowBatch,
    ) -> LocalBoxFuture<'static, Result<Vec<Option<Term>>, String>> {
        let Some(own) = self.functions.get(function) else { return self.transport.call(function, arguments) };
        // The engine makes no call that has an unbound argument.
        let calls = arguments
            .to_terms()
            .map(|rows| join_all(rows.into_iter().map(|row| own(row.into_iter().flatten().collect()))));
        Box::pin(async { Ok(calls.ok_or("the arguments could not be turned into RDF terms")?.await) })
    }

    fn geometry(
        &self,
        function: &str,
        texts: &[String],
        calls: &[u32],
    ) -> Option<LocalBoxFuture<'static, Result<Vec<f64>, String>>> {
        self.transport.geometry(function, texts, calls)
    }

    fn is_listening(&self) -> bool {
        !self.listeners.is_empty() || self.transport.is_listening()
    }

    fn notify(&self, event: &RunEvent) {
        self.transport.notify(event);
        self.listeners.iter().for_each(|listener| listener(event));
    }
}
