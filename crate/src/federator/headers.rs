//! Headers that a closure gives for each request.
//!
//! The engine is given one header that stands for them. So it decides, as for any header, which requests carry them, and
//! whose profiles and replies may be shared.

use futures::future::{LocalBoxFuture, Shared};
use futures::{FutureExt, TryFutureExt};
use std::cell::RefCell;
use std::rc::Rc;
use tributary_base::EndpointOptions;
use tributary_client::{HttpRequest, HttpResponse, NOT_SENT};
use tributary_engine::Transport;

pub const STAND_IN: &str = "tributary-headers";

type Call = LocalBoxFuture<'static, Result<Vec<(String, String)>, String>>;

pub struct HeaderSource {
    /// It is told whether the last headers were refused.
    give: Box<dyn Fn(bool) -> Call>,
    /// Whether it can be called as a query starts, where nothing can wait.
    is_immediate: bool,
    /// How the stand-in's value begins.
    label: String,
    /// The last call after a refusal. Requests that are refused together share one.
    renewal: RefCell<Option<Shared<Call>>>,
}

impl HeaderSource {
    pub fn new(iri: &str, is_immediate: bool, give: Box<dyn Fn(bool) -> Call>) -> Self {
        Self {
            give,
            is_immediate,
            label: format!("<{}> ", iri.escape_default()),
            renewal: RefCell::default(),
        }
    }

    /// It is the same for two queries only if they start with the same headers.
    pub fn stand_in(&self) -> String {
        let first = self.is_immediate.then(|| (self.give)(false).now_or_never()?.ok()).flatten();
        let identity = first.map_or_else(|| rand::random::<u128>().to_string(), |first| format!("{first:?}"));
        format!("{}{}", self.label, identity.escape_default())
    }

    pub fn is_for(&self, request: &HttpRequest) -> bool {
        request.headers.iter().any(|(name, value)| name == STAND_IN && value.starts_with(&self.label))
    }

    pub async fn send(
        self: Rc<Self>,
        request: HttpRequest,
        transport: Rc<dyn Transport>,
    ) -> Result<HttpResponse, String> {
        let seen = self.renewal.borrow().clone();
        let response = transport.send(with_headers(request.clone(), (self.give)(false)).await?).await?;
        if response.status != 401 {
            return Ok(response);
        }
        drop(response);
        // The clone that is kept is never polled, so it can still be compared.
        let is_newer = |last: &Shared<Call>| seen.as_ref().is_none_or(|seen| !seen.ptr_eq(last));
        let newer = self.renewal.borrow().clone().filter(is_newer);
        let renewal = newer.unwrap_or_else(|| {
            let renewal = (self.give)(true).shared();
            self.renewal.replace(Some(renewal.clone()));
            renewal
        });
        transport.send(with_headers(request, renewal.boxed_local()).await?).await
    }
}

async fn with_headers(mut request: HttpRequest, call: Call) -> Result<HttpRequest, String> {
    let given = call.map_err(|why| format!("{NOT_SENT}its headers function failed: {why}")).await?;
    let checked = EndpointOptions { headers: given.iter().cloned().collect(), ..EndpointOptions::default() };
    checked.validate().map_err(|what| format!("{NOT_SENT}{what}"))?;
    let is_replaced =
        |name: &str| name == STAND_IN || given.iter().any(|(own, _)| own.eq_ignore_ascii_case(name));
    request.headers.retain(|(name, _)| !is_replaced(name));
    request.headers.extend(given);
    Ok(request)
}
