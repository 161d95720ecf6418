//! The transport for programs that run natively.

mod agents;
mod exchange;
mod proxies;

use agents::Agents;
use futures::future::{LocalBoxFuture, pending, poll_fn};
use proxies::Proxies;
use rustls::crypto::{CryptoProvider, ring};
use std::rc::Rc;
use std::sync::Arc;
use std::task::Poll;
use std::time::{Duration, Instant, SystemTime};
use tributary_base::{Result, invalid};
use tributary_client::{HttpRequest, HttpResponse};
use tributary_engine::Transport;
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};

/// A [`Transport`] over HTTP/1.1 and TLS, which works under any executor.
///
/// It keeps connections open between requests, asks for gzip, and closes the connection of a request that is dropped.
/// Each request in flight has a thread. It keeps no cookies.
pub struct HttpTransport {
    agents: Rc<Agents>,
    /// The date is read once, so that setting the machine's clock does not time requests out.
    created: (Instant, Duration),
}

impl HttpTransport {
    /// Trusts Mozilla's root certificates, and follows `HTTP_PROXY`, `HTTPS_PROXY`, `ALL_PROXY` and `NO_PROXY` as curl does.
    pub fn new() -> Self {
        Self::with(Proxies::from_variables(|name| std::env::var(name).ok()), RootCerts::WebPki)
    }

    /// Sends requests through the HTTP proxy at this URL, or for `None` directly, whatever the environment says.
    pub fn with_proxy(self, url: Option<&str>) -> Result<Self> {
        let refusal = || invalid(format!("the proxy {}", proxies::ADVICE));
        let proxy = url.map(|url| proxies::parse(url).ok_or_else(refusal)).transpose()?;
        Ok(Self::with(proxy.map(Proxies::always).unwrap_or_default(), self.agents.tls.root_certs().clone()))
    }

    /// Trusts only the certificates in this PEM text, such as those of a private authority.
    pub fn with_root_certificates(self, pem: &[u8]) -> Result<Self> {
        let mut certificates = Vec::new();
        for item in parse_pem(pem) {
            let item = item.map_err(|why| invalid(format!("the root certificates are not PEM: {why}")))?;
            if let PemItem::Certificate(certificate) = item {
                certificates.push(certificate);
            }
        }
        if certificates.is_empty() {
            return Err(invalid("the PEM text holds no certificate".to_owned()));
        }
        Ok(Self::with(self.agents.proxies.clone(), RootCerts::new_with_certs(&certificates)))
    }

    fn with(proxies: Proxies, roots: RootCerts) -> Self {
        let tls = TlsConfig::builder().root_certs(roots).unversioned_rustls_crypto_provider(cryptography());
        Self {
            agents: Rc::new(Agents::new(proxies, tls.build())),
            created: (Instant::now(), SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()),
        }
    }
}

impl Default for HttpTransport {
    fn default() -> Self {
        Self::new()
    }
}

impl Transport for HttpTransport {
    fn send(&self, request: HttpRequest) -> LocalBoxFuture<'static, Result<HttpResponse, String>> {
        Box::pin(exchange::send(request, Rc::clone(&self.agents)))
    }

    fn sleep(&self, milliseconds: f64) -> LocalBoxFuture<'static, ()> {
        const YEAR_MS: f64 = 365.0 * 24.0 * 3600.0 * 1000.0;
        if milliseconds > YEAR_MS {
            Box::pin(pending())
        } else if milliseconds > 0.0 {
            Box::pin(futures_timer::Delay::new(Duration::from_secs_f64(milliseconds / 1000.0)))
        } else {
            Box::pin(give_way())
        }
    }

    fn now(&self) -> f64 {
        let (instant, date) = self.created;
        (date + instant.elapsed()).as_secs_f64() * 1000.0
    }
}

/// What the program has installed, or else ring.
#[expect(deprecated, reason = "ring has no post-quantum key exchange, but compiles far sooner than aws-lc")]
fn cryptography() -> Arc<CryptoProvider> {
    CryptoProvider::get_default().cloned().unwrap_or_else(|| Arc::new(ring::default_provider()))
}

/// Lets the executor run its other tasks once.
fn give_way() -> impl Future<Output = ()> {
    let mut has_waited = false;
    poll_fn(move |context| {
        if std::mem::replace(&mut has_waited, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
}
