//! What outlives a query: each host's slots and throttle, and each server's profile.

use crate::digest::Signer;
use crate::host::Host;
use crate::profile::Profile;
use crate::signal::Signal;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// A server can be replaced, or given a lower cap, without a sign. So its profile is used only for this long.
const MAX_PROFILE_AGE_MS: f64 = 600_000.0;
/// When there are more hosts or profiles, those that no query is using are dropped.
const MOST_KEPT: usize = 1000;

/// What queries have learnt about servers, and the slots and throttles that they share. A clone shares them too.
///
/// The queries must all run on one thread.
#[derive(Clone, Default)]
pub struct Memory {
    hosts: Rc<RefCell<FxHashMap<String, Rc<Host>>>>,
    profiles: Rc<RefCell<FxHashMap<String, Rc<SharedProfile>>>>,
    partition: u32,
}

#[derive(Default)]
pub(crate) struct SharedProfile {
    pub profile: RefCell<Profile>,
    /// How many queries are testing the server, and a signal for when one has finished.
    pub testers: Cell<usize>,
    pub tested: Signal,
    /// The last answer to a Digest challenge that it has accepted.
    pub signer: RefCell<Option<Rc<dyn Signer>>>,
    url: String,
    since: f64,
}

impl Memory {
    /// The same memory, for a network that may be given other replies, as when it logs in as another user.
    /// It has the same slots and throttles, and profiles of its own.
    #[must_use]
    pub fn partition(&self, partition: u32) -> Self {
        Self { partition, ..self.clone() }
    }

    /// Drops the profiles of one address, or all, from every partition. Queries that are running keep theirs.
    pub fn forget(&self, url: Option<&str>) {
        self.profiles.borrow_mut().retain(|_, shared| url.is_some_and(|url| shared.url != url));
    }

    pub(crate) fn host(&self, name: String, now: f64) -> Rc<Host> {
        let mut hosts = self.hosts.borrow_mut();
        if hosts.len() >= MOST_KEPT {
            hosts.retain(|_, host| Rc::strong_count(host) > 1 || host.pause_left(now) > 0.0);
        }
        Rc::clone(hosts.entry(name).or_default())
    }

    pub(crate) fn profile(&self, url: &str, identity: &str, now: f64) -> Rc<SharedProfile> {
        let mut profiles = self.profiles.borrow_mut();
        if profiles.len() >= MOST_KEPT {
            profiles.retain(|_, shared| Rc::strong_count(shared) > 1);
        }
        let new = || Rc::new(SharedProfile { url: url.to_owned(), since: now, ..SharedProfile::default() });
        let shared = profiles.entry(format!("{} {url:?} {identity}", self.partition)).or_insert_with(new);
        if (now - shared.since).abs() > MAX_PROFILE_AGE_MS {
            *shared = new();
        }
        Rc::clone(shared)
    }
}
