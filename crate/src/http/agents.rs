//! Open connections. ureq can interrupt only a whole agent, so each request borrows one to itself.

use super::proxies::Proxies;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use ureq::Agent;
use ureq::http::Uri;
use ureq::tls::TlsConfig;

const MOST_IDLE: usize = 32;

pub struct Agents {
    pub proxies: Proxies,
    pub tls: TlsConfig,
    /// Each with the origin that it is connected to. The longest idle come first.
    idle: RefCell<Vec<(String, Agent)>>,
}

/// Dropping it gives the agent back if its request has finished, and otherwise closes its connection.
pub struct Loan {
    pub agent: Agent,
    pub is_finished: Arc<AtomicBool>,
    origin: String,
    lender: Rc<Agents>,
}

impl Agents {
    pub fn new(proxies: Proxies, tls: TlsConfig) -> Self {
        Self { proxies, tls, idle: RefCell::default() }
    }

    pub fn lend(self: &Rc<Self>, target: &Uri) -> Result<Loan, String> {
        let origin = format!("{:?} {:?}", target.scheme_str(), target.authority());
        let mut idle = self.idle.borrow_mut();
        let agent = match idle.iter().rposition(|(own, _)| *own == origin) {
            Some(index) => idle.remove(index).1,
            None => Agent::config_builder()
                .proxy(self.proxies.choose(target)?)
                .tls_config(self.tls.clone())
                .http_status_as_error(false)
                // The engine follows redirects itself, so that secrets stay with their endpoint.
                .max_redirects(0)
                .build()
                .new_agent(),
        };
        Ok(Loan { agent, is_finished: Arc::default(), origin, lender: Rc::clone(self) })
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        if !self.is_finished.load(Ordering::Acquire) {
            return self.agent.clone().shutdown();
        }
        let mut idle = self.lender.idle.borrow_mut();
        if idle.len() == MOST_IDLE {
            idle.remove(0);
        }
        idle.push((std::mem::take(&mut self.origin), self.agent.clone()));
    }
}
