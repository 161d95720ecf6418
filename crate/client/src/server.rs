//! One query's view of an endpoint or a document's address: its settings, its profile, and how it has fared.
//!
//! The query works on its own copy of the profile, so nothing changes under it because of another query.

use crate::address::Address;
use crate::digest::Signer;
use crate::fault::Fault;
use crate::host::Host;
use crate::memory::{Memory, SharedProfile};
use crate::network::Network;
use crate::outage::Outages;
use crate::profile::{Access, Profile};
use async_lock::{Semaphore, SemaphoreGuard};
use futures::future::select;
use std::borrow::Cow;
use std::cell::{Cell, Ref, RefCell};
use std::pin::pin;
use std::rc::Rc;
use tributary_base::credentials::{Login, split_login};
use tributary_base::{Credentials, EndpointOptions, Error, ErrorCode, Result};
use tributary_syntax::dialect::{self, Candidates, Dialect, Quirk};

/// How much longer than a server's own time limit we wait, so that its word of the time-out arrives.
const TIMEOUT_MARGIN_MS: f64 = 15_000.0;
/// How long another query's test is waited for. That query may have been paused.
const MAX_WAIT_FOR_TEST_MS: f64 = 1000.0;

pub struct Server {
    pub iri: String,
    pub options: EndpointOptions,
    /// Whether it is on this machine or its network.
    pub is_private: bool,
    /// Spells out the settings that say where it is and who is asking, on which its replies may depend.
    pub identity: String,
    pub(crate) named_by_data: bool,
    pub(crate) host: Rc<Host>,
    /// Whose slots it uses: its host's, or its own if its concurrency is set.
    pub(crate) pool: Rc<Host>,
    /// What the options, its address or the query say that it is.
    presumed_dialect: Option<&'static Dialect>,
    profile: RefCell<Profile>,
    shared: Rc<SharedProfile>,
    /// Whether the way to reach it was learnt by an earlier query.
    has_inherited_access: Cell<bool>,
    /// Held while a method is tested, so that requests that fail together share one test.
    pub(crate) method_test: Semaphore,
    /// Held while a password is tried that has not been accepted yet.
    pub(crate) login_test: Semaphore,
    other_test: Semaphore,
    answered: Cell<bool>,
    /// Why it cannot be reached, once retries have shown that.
    pub(crate) down: RefCell<Option<Error>>,
    pub(crate) outages: Outages,
    /// Until when it is left alone, after it has stopped responding.
    pub(crate) rests_until: Cell<f64>,
    pub(crate) last_fault: Cell<Option<Fault>>,
}

/// The right to test a server.
pub struct Turn<'a> {
    shared: &'a SharedProfile,
    _own: SemaphoreGuard<'a>,
}

pub fn not_http(url: &str) -> Error {
    let what = "is not an http or https URL, so it cannot be an endpoint";
    Error::at_endpoint(ErrorCode::InvalidEndpoint, url, what)
}

impl Server {
    pub fn new(
        iri: &str,
        options: EndpointOptions,
        presumed_dialect: Option<&'static Dialect>,
        named_by_data: bool,
        memory: &Memory,
        now: f64,
    ) -> Result<Self> {
        let url = options.url.as_deref().unwrap_or(iri);
        // A page may name its own proxy by a path.
        let address = Address::parse(url).or_else(|| url.starts_with('/').then(Address::default));
        let address = address.ok_or_else(|| not_http(url).with_endpoint(Some(iri.to_owned())))?;
        let host = memory.host(format!("{}:{}", address.host, address.port), now);
        let own_pool = options.concurrency.map(|_| memory.host(split_login(iri).1.into_owned(), now));
        // An address that data names is sent no cookies.
        let cookies = if named_by_data { Some(Credentials::Omit) } else { options.credentials };
        let identity =
            format!("{:?} {:?} {:?}", options.url, options.headers, cookies.map(|when| when as u8));
        let shared = memory.profile(iri, &identity, now);
        let profile = shared.profile.borrow().clone();
        Ok(Self {
            iri: iri.to_owned(),
            // Behind a local proxy, a public endpoint is still public.
            is_private: address.is_private() && Address::parse(iri).is_none_or(|own| own.is_private()),
            options,
            identity,
            named_by_data,
            pool: own_pool.unwrap_or_else(|| Rc::clone(&host)),
            host,
            presumed_dialect,
            has_inherited_access: Cell::new(profile.access != Access::default()),
            profile: RefCell::new(profile),
            shared,
            method_test: Semaphore::new(1),
            login_test: Semaphore::new(1),
            other_test: Semaphore::new(1),
            answered: Cell::new(false),
            down: RefCell::default(),
            outages: Outages::default(),
            rests_until: Cell::new(0.0),
            last_fault: Cell::new(None),
        })
    }

    pub fn profile(&self) -> Ref<'_, Profile> {
        self.profile.borrow()
    }

    /// Without what this query only supposes.
    pub fn confirmed_profile(&self) -> Ref<'_, Profile> {
        self.shared.profile.borrow()
    }

    /// Changes the profile for this query alone, on evidence that may have another cause.
    pub fn suppose(&self, change: impl FnOnce(&mut Profile)) {
        change(&mut self.profile.borrow_mut());
    }

    /// Changes the profile for later queries too.
    pub fn learn(&self, change: impl Fn(&mut Profile)) {
        self.suppose(&change);
        change(&mut self.shared.profile.borrow_mut());
    }

    /// Waits for the tests that are under way, and takes over what other queries' tests have shown.
    pub async fn turn_to_test(&self, network: &dyn Network) -> Turn<'_> {
        let (own, shared) = (self.other_test.acquire().await, &*self.shared);
        if shared.testers.get() > 0 {
            let ended = shared.tested.until(|| (shared.testers.get() == 0).then_some(()));
            select(pin!(ended), network.sleep(MAX_WAIT_FOR_TEST_MS)).await;
        }
        shared.testers.update(|testers| testers + 1);
        let (theirs, mut ours) = (shared.profile.borrow(), self.profile.borrow_mut());
        ours.is_rdf_star = ours.is_rdf_star.or(theirs.is_rdf_star);
        if ours.conformance.is_none() {
            (ours.conformance, ours.dialect) = (theirs.conformance.clone(), ours.dialect.or(theirs.dialect));
        }
        Turn { shared, _own: own }
    }

    /// Whether an earlier query's way of reaching it has not worked in this one. It is then found out anew.
    pub(crate) fn drops_inherited_access(&self) -> bool {
        let is_stale = self.has_inherited_access.replace(false) && !self.has_answered();
        if is_stale {
            self.learn(|profile| profile.access = Access::default());
        }
        is_stale
    }

    fn written_url(&self) -> &str {
        self.options.url.as_deref().unwrap_or(&self.iri)
    }

    /// Where requests go, without a user or password.
    pub fn url(&self) -> Cow<'_, str> {
        split_login(self.written_url()).1
    }

    /// A login in the IRI is not for the mirror that `url` names.
    pub(crate) fn login(&self) -> Option<Login<'_>> {
        split_login(self.written_url()).0
    }

    pub(crate) fn signer(&self) -> &RefCell<Option<Rc<dyn Signer>>> {
        &self.shared.signer
    }

    pub fn is_on_host_of(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.host, &other.host)
    }

    pub(crate) fn timeout_ms(&self) -> f64 {
        self.options.timeout_ms.unwrap_or_else(|| self.candidates().time_limit_ms() + TIMEOUT_MARGIN_MS)
    }

    pub fn concurrency(&self) -> usize {
        self.options.most_at_once()
    }

    /// `None` while nothing has shown what it is.
    pub fn dialect(&self) -> Option<&'static Dialect> {
        match (self.presumed_dialect, self.profile().dialect) {
            (Some(presumed), Some(shown))
                if self.options.dialect.is_none() && !presumed.is_kind_of(shown) =>
            {
                Some(shown)
            }
            (presumed, shown) => presumed.or(shown),
        }
    }

    pub(crate) fn candidates(&self) -> Candidates {
        Candidates(self.dialect())
    }

    /// Notes what a header or an error suggests. That can make what is known more exact, but not overturn it.
    pub fn seems_to_be(&self, shown: Option<&'static Dialect>) {
        self.learn(|profile| {
            if shown.is_some_and(|shown| profile.dialect.is_none_or(|known| shown.is_kind_of(known))) {
                profile.dialect = shown;
            }
        });
    }

    pub fn has(&self, quirk: Quirk) -> bool {
        self.dialect().unwrap_or(&dialect::UNKNOWN).has(quirk)
    }

    /// In this query.
    pub fn has_answered(&self) -> bool {
        self.answered.get()
    }

    /// Notes that a reply of its has been read, be it from a cache.
    pub fn note_answer(&self) {
        self.answered.set(true);
    }

    /// Why this query last gave up on a request to it.
    pub fn last_fault(&self) -> Option<Fault> {
        self.last_fault.get()
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.shared.testers.update(|testers| testers - 1);
        self.shared.tested.notify();
    }
}
