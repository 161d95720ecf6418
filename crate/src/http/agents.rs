//! Open connections. ureq can interrupt only a whole agent, so each request borrows one to itself.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use ureq::Agent;
use ureq::config::Config;

const MOST_IDLE: usize = 32;

pub struct Agents {
    config: Config,
    /// Each with the host that it is connected to. The longest idle come first.
    idle: RefCell<Vec<(String, Agent)>>,
}

/// Dropping it gives the agent back if its request has finished, and otherwise closes its connection.
pub struct Loan {
    pub agent: Agent,
    pub is_finished: Arc<AtomicBool>,
    host: String,
    lender: Rc<Agents>,
}

impl Agents {
    pub fn new(config: Config) -> Self {
        Self { config, idle: RefCell::default() }
    }

    pub fn lend(self: &Rc<Self>, host: &str) -> Loan {
        let mut idle = self.idle.borrow_mut();
        let agent = match idle.iter().rposition(|(own, _)| own == host) {
            Some(index) => idle.remove(index).1,
            None => self.config.new_agent(),
        };
        Loan { agent, is_finished: Arc::default(), host: host.to_owned(), lender: Rc::clone(self) }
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
        idle.push((std::mem::take(&mut self.host), self.agent.clone()));
    }
}
