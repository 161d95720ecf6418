//! One query from start to end: checking, planning, and driving its operators and tasks.

use super::open::OPENER;
use super::output;
use super::presumptions::once_confirmed;
use super::scope::{Context, LocalData, Scope};
use super::type_errors::TypeErrors;
use super::{kept_answer, kept_plan};
use crate::endpoint::{Endpoint, RunEvent, Session, Transport};
use crate::prepare::Runnable;
use crate::solutions::Batches;
use crate::source::{
    Attachments, Author, Dataset, Knowledge, RunInputs, Sources, presumed_catalog, read_document,
};
use async_fn_stream::{TryStreamEmitter, try_fn_stream};
use futures::future::{LocalBoxFuture, join_all, poll_fn};
use futures::stream::{FuturesUnordered, LocalBoxStream};
use futures::{FutureExt, StreamExt, TryStreamExt};
use serde::Serialize;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::task::{Poll, Waker};
use tributary_base::credentials::{Redact, has_password};
use tributary_base::parts::{Loaded, in_cache};
use tributary_base::{Error, ErrorCode, Options, Result, Warning, invalid};
use tributary_client::RequestRecord;
use tributary_documents::{Data, ReadOptions};
use tributary_plan::cost::Parameters;
use tributary_plan::planner::{self, Observations, Plan, Program};
use tributary_rows::{Packer, RowBatch};
use tributary_store::{Entry, RunCache};
use tributary_syntax::dialect::STANDARD;
use tributary_syntax::{Query, QueryForm};

/// What a run did, and whether its answer is whole.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Report {
    /// True only once the last row has been read, and nothing casts doubt on the answer.
    pub complete: bool,
    /// What the reader of the answer should know.
    pub warnings: Vec<Warning>,
    /// With the run's choices and row counts. There is none until the query has been planned.
    pub plan: Option<Plan>,
    /// Every request, in the order in which they began.
    pub requests: Vec<RequestRecord>,
    /// How many rows have been handed over.
    #[cfg_attr(feature = "typescript", ts(type = "number"))]
    pub rows: u64,
    /// From the start of the run to its end, or to now.
    pub elapsed_ms: f64,
    /// How much came from the cache, if there is one.
    #[cfg(feature = "more-options")]
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "typescript", ts(optional))]
    pub cache: Option<tributary_store::CacheUse>,
}

/// A query being run. Nothing happens except while [`Execution::next_batch`] is awaited, and dropping it
/// cancels every request.
pub struct Execution {
    form: QueryForm,
    variables: Vec<String>,
    progress: Rc<Progress>,
    driver: Rc<Driver>,
}

/// Polls the operators and tasks, and ends them.
struct Driver {
    progress: Rc<Progress>,
    state: RefCell<State>,
    /// Why it was stopped from outside.
    stopped: RefCell<Option<Error>>,
    waker: RefCell<Option<Waker>>,
}

/// What the report is made from.
struct Progress {
    session: Rc<Session>,
    program: RefCell<Option<Rc<Program>>>,
    observed: Rc<RefCell<Observations>>,
    type_errors: RefCell<Rc<TypeErrors>>,
    knowledge: Knowledge,
    rows: Cell<u64>,
    /// When it ended, and whether that was at the end of the answer.
    ended: Cell<Option<(f64, bool)>>,
}

enum State {
    Loading(Box<(Query, RunInputs)>),
    Running {
        batches: LocalBoxStream<'static, Result<RowBatch>>,
        tasks: FuturesUnordered<LocalBoxFuture<'static, ()>>,
    },
    Ended(Option<Error>),
}

impl Execution {
    /// Checks the query and the options. No request is sent yet.
    pub fn new(query: &str, options: Options, transport: Rc<dyn Transport>) -> Result<Self> {
        Self::with_parameters(query, options, Parameters::SHIPPED, transport)
    }

    #[doc(hidden)]
    pub fn with_parameters(
        query: &str,
        options: Options,
        parameters: Parameters,
        transport: Rc<dyn Transport>,
    ) -> Result<Self> {
        let Runnable { query, dialects, warnings } =
            crate::prepare::runnable(query, &options).map_err(Error::redacted)?;
        let knowledge = RefCell::new(options.known_sources.clone());
        let session = Rc::new(Session::new(options, dialects, parameters, transport));
        warnings.into_iter().for_each(|warning| session.warn(warning));
        let given = RunInputs::new(&session);
        let progress = Rc::new(Progress {
            session,
            knowledge,
            program: RefCell::default(),
            observed: Rc::default(),
            type_errors: RefCell::default(),
            rows: Cell::new(0),
            ended: Cell::new(None),
        });
        let (form, variables) = (query.form, query.result_variables());
        let driver = Rc::new(Driver {
            progress: Rc::clone(&progress),
            state: RefCell::new(State::Loading(Box::new((query, given)))),
            stopped: RefCell::default(),
            waker: RefCell::default(),
        });
        let weak = Rc::downgrade(&driver);
        progress.session.budget.on_stop(Box::new(move |error| {
            weak.upgrade().into_iter().for_each(|driver| driver.stop(error.clone()))
        }));
        Ok(Self { form, variables, progress, driver })
    }

    /// The kind of query, which says what its rows mean.
    pub fn form(&self) -> QueryForm {
        self.form
    }

    /// The columns of a SELECT's rows.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// Adds local data: all of the document, or on an error none. Call it before reading any rows.
    pub fn load(&self, data: &Data<'_>) -> Result<()> {
        let session = &self.progress.session;
        self.before_start(|given| {
            let contents =
                tributary_documents::read(data, &mut session.terms.borrow_mut(), &session.budget.share())?;
            given.add(contents, session)
        })
    }

    /// As `load`, with options, and fetching the JSON-LD contexts that the document names. One call at a time.
    pub async fn load_with(&self, data: &Data<'_>, options: &ReadOptions<'_>) -> Result<()> {
        let session = &self.progress.session;
        self.before_start(|_| Ok(()))?;
        let mut reading = Box::pin(read_document(data, options, Author::Caller, session, &session.terms));
        let contents = poll_fn(|context| {
            self.driver.waker.replace(Some(context.waker().clone()));
            let stopped = self.driver.stopped.borrow().clone();
            stopped.map_or_else(|| reading.as_mut().poll(context), |error| Poll::Ready(Err(error)))
        });
        let contents = contents.await;
        self.before_start(|given| given.add(contents?, session))
    }

    /// Sets what it reads besides the data that is loaded into it. Call it before reading any rows.
    pub fn attach(&self, attachments: &Attachments) -> Result<()> {
        self.before_start(|given| {
            attachments
                .memory
                .iter()
                .for_each(|memory| _ = self.progress.session.memory.replace(memory.clone()));
            if let Some(cache) = &attachments.replies {
                in_cache(Loaded::check()?, || self.progress.session.use_cache(cache));
            }
            given.attachments = attachments.clone();
            Ok(())
        })
    }

    /// Ends a run that has not started, and keeps the data that was loaded into it for other queries.
    pub fn take_dataset(&self) -> Result<Dataset> {
        let (session, store) = (&self.progress.session, self.before_start(|given| Ok(given.store.take()))?);
        let store = store.unwrap_or_default();
        store.index();
        let dataset = Dataset::new(session.take_terms(), store, session.warnings.take());
        self.abort();
        Ok(dataset)
    }

    fn before_start<T>(&self, change: impl FnOnce(&mut RunInputs) -> Result<T>) -> Result<T> {
        match &mut *self.driver.state.borrow_mut() {
            State::Loading(loading) => change(&mut loading.1).map_err(Error::redacted),
            State::Ended(Some(error)) if error.code == ErrorCode::LimitExceeded => Err(error.clone()),
            _ => Err(Error::new(ErrorCode::InvalidOption, "data cannot be added once the query has started")),
        }
    }

    /// The next rows, or `None` at the end. ASK gives one row without columns for true; CONSTRUCT and
    /// DESCRIBE give a subject, a predicate and an object in each row.
    pub async fn next_batch(&self) -> Result<Option<RowBatch>> {
        poll_fn(|context| self.driver.poll_next(context)).await
    }

    /// Cancels every request at once.
    pub fn abort(&self) {
        self.driver.stop(Error::new(ErrorCode::Aborted, "the query was stopped before its last row"));
    }

    /// The run so far.
    pub fn report(&self) -> Report {
        let Progress { session, ended, .. } = &*self.progress;
        let warnings = session.warnings.borrow().clone();
        Report {
            complete: ended.get().is_some_and(|(_, at_end)| at_end)
                && warnings.iter().all(|warning| !warning.incomplete),
            warnings,
            plan: self.progress.plan(),
            requests: session.client.journal().requests(),
            rows: self.progress.rows.get(),
            elapsed_ms: ended.get().map_or_else(|| session.elapsed(), |(at, _)| at),
            #[cfg(feature = "more-options")]
            cache: session.cache.get().map(|cache| cache.usage.get()),
        }
    }

    /// What is known about which source holds what, to pass to a later run in [`Options::known_sources`].
    pub fn known_sources(&self) -> BTreeMap<String, bool> {
        // `collect` would add a sort of its own to the download.
        let mut known = BTreeMap::new();
        known.extend(
            self.progress.knowledge.borrow().clone().into_iter().filter(|(key, _)| !has_password(key)),
        );
        known
    }
}

impl Drop for Execution {
    fn drop(&mut self) {
        // Tasks that were never adopted hold the session that holds them.
        self.abort();
    }
}

impl Driver {
    fn poll_next(&self, context: &mut std::task::Context<'_>) -> Poll<Result<Option<RowBatch>>> {
        self.waker.replace(Some(context.waker().clone()));
        let polled = self.poll(&mut self.state.borrow_mut(), context);
        let stopped = self.stopped.borrow().clone();
        match polled {
            _ if stopped.is_some() => Poll::Ready(self.end(stopped)),
            Poll::Ready(Some(Ok(batch))) => Poll::Ready(Ok(Some(batch))),
            Poll::Ready(last) => Poll::Ready(self.end(last.and_then(Result::err))),
            Poll::Pending => Poll::Pending,
        }
    }

    fn poll(
        &self,
        state: &mut State,
        context: &mut std::task::Context<'_>,
    ) -> Poll<Option<Result<RowBatch>>> {
        if let State::Loading(_) = state
            && let State::Loading(loading) = std::mem::replace(state, State::Ended(None))
        {
            let progress = Rc::clone(&self.progress);
            let batches = try_fn_stream(|out| async move { progress.run(loading.0, loading.1, &out).await })
                .boxed_local();
            *state = State::Running { batches, tasks: FuturesUnordered::new() };
        }
        let State::Running { batches, tasks } = state else { return Poll::Ready(None) };
        let spawned = &self.progress.session.spawned;
        // Replies are read only when the operators have run out, so a slow reader holds the endpoints back.
        let polled = batches.poll_next_unpin(context);
        let mut drive = polled.is_pending();
        while drive || (!spawned.borrow().is_empty() && !matches!(polled, Poll::Ready(None | Some(Err(_))))) {
            tasks.extend(spawned.take());
            while let Poll::Ready(Some(())) = tasks.poll_next_unpin(context) {}
            drive = false;
        }
        polled
    }

    /// Drops the operators and their requests, unless that has been done, and gives the outcome.
    fn end(&self, error: Option<Error>) -> Result<Option<RowBatch>> {
        let Progress { session, ended, program, type_errors, .. } = &*self.progress;
        if ended.get().is_none() {
            ended.set(Some((session.elapsed(), error.is_none())));
            let running = self.state.replace(State::Ended(error.clone()));
            drop((running, session.spawned.take()));
            if let Some(program) = &*program.borrow() {
                let (type_errors, text) = (type_errors.take(), &program.query.source.text);
                type_errors.take_warnings(text).for_each(|warning| session.warn(warning));
            }
            // The terms are no longer needed, and the report may be kept for long.
            session.take_terms();
            error.iter().for_each(|error| {
                session.warn(Warning {
                    endpoint: error.endpoint.clone(),
                    ..Warning::new(error.code.name(), &error.message).incomplete()
                })
            });
        }
        match &*self.state.borrow() {
            State::Ended(Some(error)) => Err(error.clone().redacted()),
            _ => Ok(None),
        }
    }

    fn stop(&self, error: Error) {
        self.stopped.replace(Some(error.clone()));
        // From within a callback, the poll that is under way will end it.
        if self.state.try_borrow_mut().is_ok() {
            let _ = self.end(Some(error));
        }
        self.waker.take().into_iter().for_each(Waker::wake);
    }
}

impl Progress {
    fn plan(&self) -> Option<Plan> {
        let program = self.program.borrow();
        Some(program.as_ref()?.describe(&self.session.options, &self.observed.borrow()).redacted())
    }

    async fn run(
        &self,
        query: Query,
        given: RunInputs,
        out: &TryStreamEmitter<RowBatch, Error>,
    ) -> Result<()> {
        match self.session.cache.get() {
            Some(cache) => {
                in_cache(Loaded::check()?, || self.run_with_cache(query, given, cache, out).boxed_local())
                    .await
            }
            None if self.session.options.offline() => {
                Err(invalid("offline needs a cache to answer from".to_owned()))
            }
            None => self.evaluate(query, given, None, out).await,
        }
    }

    async fn run_with_cache(
        &self,
        query: Query,
        given: RunInputs,
        cache: &Rc<RunCache>,
        out: &TryStreamEmitter<RowBatch, Error>,
    ) -> Result<()> {
        let (session, options) = (&self.session, &self.session.options);
        let entry = kept_answer::entry(&query, &given, session, cache).await;
        if let Some(entry) = &entry
            && let Some(kept) = kept_answer::usable(entry, &query, session, cache).await
        {
            let catalog = presumed_catalog(options, given.store.is_some() || given.attachments.has_data());
            let plan = || planner::plan(query.clone(), &catalog, options, &session.dialects);
            if let Ok(program) = session.with_parts(&plan).await {
                let root = program.root.id;
                self.show(&Rc::new(program));
                self.observed.borrow_mut().explain(
                    root,
                    "",
                    "it was not run, since the cache had its whole answer",
                );
            }
            let width = output::columns(&query).len();
            self.emit(kept_answer::replay(kept, width, session, cache), &Vec::from_iter(0..width), out)
                .await?;
            return Ok(cache.finish().await);
        }
        let whole = query.whole();
        let named = options.sources.iter().map(String::as_str).chain(whole.called_endpoints());
        let named: Vec<_> = named.filter_map(|iri| session.endpoint(iri).ok()).collect();
        join_all(named.iter().map(|endpoint| session.recall_profile(endpoint, cache))).await;
        let outcome = self.evaluate(query, given, entry.as_ref(), out).boxed_local().await;
        session.keep_profiles(cache).await;
        // What it has looked at and not replaced would come back in the next run.
        if options.refresh() && outcome.is_ok() && kept_answer::is_faultless(session) {
            cache.drop_earlier();
        }
        cache.finish().await;
        outcome
    }

    /// The answer is kept in `entry`.
    async fn evaluate(
        &self,
        query: Query,
        given: RunInputs,
        entry: Option<&Rc<Entry>>,
        out: &TryStreamEmitter<RowBatch, Error>,
    ) -> Result<()> {
        let mut sources = Sources::new(given, &self.session);
        let mut abandoned = None;
        loop {
            match self.answer(&query, &mut sources, abandoned.take(), entry, out).await {
                Ok(None) => return Ok(()),
                Ok(context) => abandoned = context,
                Err(error) if self.rows.get() == 0 && sources.proves_document(&error).await? => {}
                Err(error) => return Err(error),
            }
        }
    }

    /// Gives back the plan, to be made again, if an endpoint lacks an ability that it presumed.
    async fn answer(
        &self,
        query: &Query,
        sources: &mut Sources,
        abandoned: Option<Rc<Context>>,
        entry: Option<&Rc<Entry>>,
        out: &TryStreamEmitter<RowBatch, Error>,
    ) -> Result<Option<Rc<Context>>> {
        let session = &self.session;
        let (catalog, merge) = sources.survey(query, &self.knowledge).await?;
        let mut dialects = super::functions::survey(query, &catalog, session, &self.knowledge).await?;
        let is_document = |endpoint: &Endpoint| sources.documents.includes(endpoint);
        for iri in catalog.with_called_endpoints(&query.whole()) {
            let Ok(endpoint) = session.endpoint(&iri) else { continue };
            dialects.learn(&iri, if is_document(&endpoint) { Some(STANDARD) } else { endpoint.abilities() });
        }
        let plan = || planner::plan(query.clone(), &catalog, &session.options, &dialects);
        let with_cache =
            async |cache| Some(kept_plan::plan(query, &catalog, &dialects, session, cache).await);
        let program = match session.in_cache(with_cache).await {
            Some(program) => program?,
            None => Rc::new(session.with_parts(&plan).await?),
        };
        self.show(&program);
        session.load_parts(program.parts()).await;
        let data = LocalData {
            merge,
            trusted: Rc::clone(&sources.trusted),
            documents: Rc::clone(&sources.documents),
        };
        let context = Rc::new(Context::new(session, &program, data, &self.observed, OPENER));
        abandoned.into_iter().for_each(|earlier| context.remotes.inherit(&earlier.remotes));
        let (scope, columns) =
            (Scope::root(Rc::clone(&context), &self.type_errors.borrow()), output::columns(query));
        session.in_cache(|_| kept_plan::look_up_patterns(&scope)).await;
        let Some(mut batches) =
            once_confirmed(output::answer(scope.clone()), &dialects, &is_document, session).await
        else {
            return Ok(Some(context));
        };
        if let Some((entry, cache)) = entry.zip(session.cache.get()) {
            batches = in_cache(Loaded::check()?, || {
                kept_answer::recorded(batches, columns.clone(), entry, scope, cache)
            });
        }
        self.emit(batches, &columns, out).await.map(|()| None)
    }

    /// Makes it the report's plan.
    fn show(&self, program: &Rc<Program>) {
        self.observed.replace(Observations::new(program.node_count));
        self.type_errors.take();
        self.program.replace(Some(Rc::clone(program)));
        let transport = &self.session.transport;
        if transport.is_listening() {
            self.plan()
                .into_iter()
                .for_each(|plan| transport.notify(&RunEvent::Plan { plan: Box::new(plan) }));
        }
    }

    async fn emit(
        &self,
        mut batches: Batches,
        columns: &[usize],
        out: &TryStreamEmitter<RowBatch, Error>,
    ) -> Result<()> {
        let (session, mut packer) = (&self.session, Packer::default());
        while let Some(rows) = batches.try_next().await? {
            let mut packed = 0;
            while packed < rows.len() {
                let batch = packer.pack(&rows, packed, columns, &session.terms.borrow());
                packed += batch.rows;
                self.rows.set(self.rows.get() + batch.rows as u64);
                out.emit(batch).await;
            }
            session.yield_if_due().await?;
        }
        Ok(())
    }
}
