//! What all the parts of one run share.

use super::state::{Endpoint, Findings};
use super::transport::{RunEvent, Transport, TransportNetwork};
use futures::future::LocalBoxFuture;
use rustc_hash::FxHashMap;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use tributary_base::credentials::{Redact, without_passwords};
use tributary_base::parts::{Loaded, Part, in_cache};
use tributary_base::{Budget, Error, ErrorCode, Held, Options, Result, Warning};
use tributary_client::{
    Address, Caller, Client, Failure, Journal, Memory, Network, Reply, Request, RequestRecord, Server, Sink,
    not_http,
};
use tributary_plan::cost::{self, CostModel, Parameters};
use tributary_rows::Dictionary;
use tributary_store::RunCache;
use tributary_syntax::dialect::Dialects;

const DEFAULT_MAX_ENDPOINTS: usize = 100;
/// How long the engine computes before it lets the network, timers and an abort through.
const TIME_SLICE_MS: f64 = 15.0;
const MAX_WARNINGS: usize = 200;

pub struct Session {
    pub options: Options,
    pub dialects: Dialects,
    pub transport: Rc<dyn Transport>,
    pub parameters: Parameters,
    pub terms: Rc<RefCell<Dictionary>>,
    pub budget: Rc<Budget>,
    pub client: Client,
    /// Its own, unless it is given one that other runs share.
    pub memory: RefCell<Memory>,
    pub cache: OnceCell<Rc<RunCache>>,
    pub warnings: RefCell<Vec<Warning>>,
    /// Work that goes on whether or not an operator is waiting for it. The run adopts and drives it.
    pub spawned: RefCell<Vec<LocalBoxFuture<'static, ()>>>,
    last_pause: Cell<f64>,
    terms_held: Held,
    endpoints: RefCell<FxHashMap<String, Rc<Endpoint>>>,
}

impl Session {
    pub fn new(
        options: Options,
        dialects: Dialects,
        parameters: Parameters,
        transport: Rc<dyn Transport>,
    ) -> Self {
        let (budget, now) = (Budget::new(options.limits.memory_bytes), transport.now());
        let (network, listener) =
            (Rc::new(TransportNetwork(Rc::clone(&transport))) as Rc<dyn Network>, Rc::clone(&transport));
        let announce = move |request: RequestRecord| match request.end_ms {
            _ if !listener.is_listening() => {}
            None => listener.notify(&RunEvent::Request { request }),
            Some(_) => listener.notify(&RunEvent::Response { request }),
        };
        let journal = Journal::new(&network, options.limits.requests, budget.share(), Box::new(announce));
        Self {
            terms_held: budget.share(),
            client: Client::new(network, journal, &budget, options.wait_seconds()),
            memory: RefCell::default(),
            cache: OnceCell::new(),
            options,
            dialects,
            transport,
            budget,
            last_pause: Cell::new(now),
            parameters,
            terms: Rc::default(),
            warnings: RefCell::default(),
            spawned: RefCell::default(),
            endpoints: RefCell::default(),
        }
    }

    /// Waits for a part, and gives the proof that its entry asks for.
    pub async fn load<const INDEX: usize>(&self) -> Result<Loaded<INDEX>> {
        self.load_parts([Loaded::<INDEX>::PART]).await;
        Loaded::check()
    }

    /// `None` without a cache.
    pub fn with_cache<'a, T>(&'a self, work: impl FnOnce(&'a Rc<RunCache>) -> T) -> Option<T> {
        let (cache, loaded) = (self.cache.get()?, Loaded::check().ok()?);
        Some(in_cache(loaded, || work(cache)))
    }

    /// The same for work that waits. Without a cache it gives the default.
    pub async fn in_cache<'a, T: Default, F: Future<Output = T> + 'a>(
        &'a self,
        work: impl FnOnce(&'a Rc<RunCache>) -> F,
    ) -> T {
        match self.with_cache(|cache| Box::pin(work(cache)) as LocalBoxFuture<'a, T>) {
            Some(work) => work.await,
            None => T::default(),
        }
    }

    /// For work that cannot wait. If it fails for want of a part, that is loaded, and it is done again.
    pub async fn with_parts<T>(&self, work: &dyn Fn() -> Result<T>) -> Result<T> {
        let mut loaded = None;
        loop {
            let outcome = work();
            match outcome.as_ref().err().and_then(Part::wanted_by) {
                Some(part) if loaded.replace(part) != Some(part) => self.load_parts([part]).await,
                _ => return outcome,
            }
        }
    }

    /// They are fetched side by side, from now on.
    pub fn load_parts(&self, parts: impl IntoIterator<Item = Part>) -> LocalBoxFuture<'static, ()> {
        let missing = parts.into_iter().filter(|part| !part.is_loaded());
        let loading: Vec<_> = missing.map(|part| self.transport.load_part(part)).collect();
        Box::pin(async move {
            for part in loading {
                part.await;
            }
        })
    }

    pub fn elapsed(&self) -> f64 {
        self.client.journal().elapsed()
    }

    pub fn spawn(&self, task: impl Future<Output = ()> + 'static) {
        self.spawned.borrow_mut().push(Box::pin(task));
    }

    /// The unit of the memory that a stream takes.
    pub fn stream_bytes(&self) -> usize {
        self.parameters.stream_bytes.min(self.budget.limit() / 256)
    }

    /// Whether so much memory is spent that to save some is worth a wait or a risk: a third of the usual limit.
    pub fn is_memory_tight(&self) -> bool {
        self.budget.used() > 85 * self.stream_bytes()
    }

    /// Whether the rows that are on their way hold so many terms that an operator should let some go, if it can.
    pub fn is_much_leased(&self) -> bool {
        self.terms.borrow().leased_bytes() > 12 * self.stream_bytes()
    }

    /// To be called between batches: frees terms, checks memory, and gives way if the time slice is used up.
    pub async fn yield_if_due(&self) -> Result<()> {
        self.terms.borrow_mut().sweep_if_due(self.stream_bytes(), self.is_memory_tight());
        self.terms_held.set(self.terms.borrow().bytes())?;
        if self.transport.now() - self.last_pause.get() > TIME_SLICE_MS {
            self.transport.sleep(0.0).await;
            self.note_yield();
        }
        Ok(())
    }

    /// The cost model, with the network as it has been measured so far.
    pub fn model(&self) -> CostModel<'_> {
        let (measured, usual) = (self.client.meter(), self.parameters.usual_network);
        let network = cost::Network {
            round_trip_ms: measured.round_trip_ms().unwrap_or(usual.round_trip_ms),
            bytes_per_ms: measured.bytes_per_ms().unwrap_or(usual.bytes_per_ms),
        };
        CostModel { parameters: &self.parameters, network }
    }

    /// Sends a SELECT query, and gives its rows to `sink`.
    pub async fn select(&self, request: &Request<'_>, sink: &mut dyn Sink) -> Result<Reply, Failure> {
        self.refuse_if_offline(request.server, request.text)?;
        self.client.select(request, self, sink).await
    }

    /// `wanted` is a query, or for a document its address.
    pub fn refuse_if_offline(&self, server: &Server, wanted: &str) -> Result<()> {
        match self.options.offline() {
            true => {
                let what = format!("cannot be asked offline, and the cache does not hold {wanted:.400}");
                Err(Error::at_endpoint(ErrorCode::NotKept, &server.iri, what))
            }
            false => Ok(()),
        }
    }

    /// Takes the terms out, when the run has no more use for them.
    pub fn take_terms(&self) -> Dictionary {
        self.terms_held.release(usize::MAX);
        self.terms.take()
    }

    pub fn warn(&self, warning: Warning) {
        let (warning, mut warnings) = (warning.redacted(), self.warnings.borrow_mut());
        let has_room =
            warnings.iter().filter(|earlier| earlier.incomplete == warning.incomplete).count() < MAX_WARNINGS;
        if has_room && !warnings.contains(&warning) {
            warnings.push(warning.clone());
            drop(warnings);
            self.transport.notify(&RunEvent::Warning { warning });
        }
    }

    /// Rows are known to be missing: an error, unless the caller asked for partial results.
    pub fn forgive(&self, error: Error) -> Result<()> {
        if !self.options.partial || !error.is_endpoint_failure() {
            return Err(error);
        }
        self.warn(Warning {
            endpoint: error.endpoint,
            ..Warning::new("partial-answer", error.message).incomplete()
        });
        Ok(())
    }

    /// Whether a public server has answered, so that a private address in the data may be its doing.
    pub fn has_public_reply(&self) -> bool {
        self.endpoints.borrow().values().any(|endpoint| !endpoint.is_private && endpoint.has_answered())
    }

    pub fn known_endpoints(&self) -> Vec<Rc<Endpoint>> {
        self.endpoints.borrow().values().cloned().collect()
    }

    pub fn known_endpoint(&self, iri: &str) -> Option<Rc<Endpoint>> {
        self.endpoints.borrow().get(iri).cloned()
    }

    /// An endpoint that the query or the options name.
    pub fn endpoint(&self, iri: &str) -> Result<Rc<Endpoint>> {
        self.known_endpoint(iri).map_or_else(|| self.register(iri, false), Ok)
    }

    /// An endpoint that a SERVICE variable names. `vouched` says that the query or local data spell it out.
    pub async fn admit(&self, iri: &str, vouched: bool) -> Result<Rc<Endpoint>> {
        let endpoint = self.admit_named(iri, self.has_public_reply() && !vouched).await?;
        self.in_cache(|cache| self.recall_profile(&endpoint, cache)).await;
        Ok(endpoint)
    }

    /// An address that data names. `is_doubted` says that a public server may have chosen it.
    pub(super) async fn admit_named(&self, iri: &str, is_doubted: bool) -> Result<Rc<Endpoint>> {
        let configured = self.options.endpoints.contains_key(iri)
            || self.options.sources.iter().any(|source| source == iri);
        let address = Address::parse(iri).ok_or_else(|| not_http(iri))?;
        let is_private = address.is_private() && is_doubted && !configured;
        let refusal = match self.transport.allow(&without_passwords(iri), is_private).await {
            Ok(true) => return self.known_endpoint(iri).map_or_else(|| self.register(iri, !configured), Ok),
            Ok(false) if is_private => {
                "is a loopback or private address that a public endpoint may have named; to contact it, say so in the allow option".to_owned()
            }
            Ok(false) => "was named by data, and is not allowed".to_owned(),
            Err(message) => format!("was not contacted, because the allow option failed: {message}"),
        };
        Err(Error::at_endpoint(ErrorCode::EndpointNotAllowed, iri, refusal))
    }

    fn register(&self, iri: &str, named_by_data: bool) -> Result<Rc<Endpoint>> {
        let most =
            self.options.limits.endpoints.unwrap_or(DEFAULT_MAX_ENDPOINTS + self.options.sources.len());
        if self.endpoints.borrow().len() >= most {
            let message =
                format!("the query reaches more than {most} endpoints; narrow it, or raise limits.endpoints");
            return Err(Error::new(ErrorCode::LimitExceeded, message));
        }
        let options = self.options.endpoints.get(iri).cloned().unwrap_or_default();
        let (memory, now) = (self.memory.borrow(), self.transport.now());
        let server = Server::new(iri, options, self.dialects.of(iri), named_by_data, &memory, now)?;
        let neighbour = self.endpoints.borrow().values().find(|other| other.is_on_host_of(&server)).cloned();
        let endpoint = Rc::new(Endpoint {
            server,
            strategy: self.options.strategy_for(Some(iri)),
            is_host_probed: neighbour.map(|other| Rc::clone(&other.is_host_probed)).unwrap_or_default(),
            found: Findings::default(),
        });
        // The caller has chosen a form that an earlier query found to be refused.
        if endpoint.profile().refused_key_forms.contains(&endpoint.strategy) {
            self.warn(endpoint.key_form_warning(endpoint.strategy));
        }
        self.endpoints.borrow_mut().insert(iri.to_owned(), Rc::clone(&endpoint));
        Ok(endpoint)
    }
}

impl Caller for Session {
    fn terms(&self) -> &RefCell<Dictionary> {
        &self.terms
    }

    fn warn(&self, warning: Warning) {
        self.warn(warning);
    }

    fn load_part(&self, part: Part) -> LocalBoxFuture<'static, ()> {
        self.load_parts([part])
    }

    fn note_yield(&self) {
        self.last_pause.set(self.transport.now());
    }

    fn between_chunks(&self) -> LocalBoxFuture<'_, Result<()>> {
        Box::pin(self.yield_if_due())
    }
}
