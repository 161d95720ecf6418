//! One query from start to end: checking it, driving its operators and tasks, and its report.

use super::evaluation::Progress;
use crate::endpoint::{Session, Transport};
use crate::prepare::Runnable;
use crate::source::{Attachments, Author, Dataset, RunInputs, read_document};
use async_fn_stream::try_fn_stream;
use futures::StreamExt;
use futures::future::{LocalBoxFuture, poll_fn};
use futures::stream::{FuturesUnordered, LocalBoxStream};
use serde::Serialize;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::task::{Poll, Waker};
use tributary_base::credentials::{Redact, has_password};
use tributary_base::parts::{Loaded, in_cache};
use tributary_base::{Error, ErrorCode, Options, Result, Warning};
use tributary_client::RequestRecord;
use tributary_documents::{Data, ReadOptions};
use tributary_plan::cost::Parameters;
use tributary_plan::planner::Plan;
use tributary_rows::RowBatch;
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
