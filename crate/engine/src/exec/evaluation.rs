//! From a query and its inputs to batches of rows: surveying the sources, planning, and planning again.

use super::open::OPENER;
use super::presumptions::once_confirmed;
use super::scope::{Context, LocalData, Scope};
use super::type_errors::TypeErrors;
use super::{kept_answer, kept_plan, output};
use crate::endpoint::{Endpoint, RunEvent, Session};
use crate::solutions::Batches;
use crate::source::{Knowledge, RunInputs, Sources, presumed_catalog};
use async_fn_stream::TryStreamEmitter;
use futures::future::join_all;
use futures::{FutureExt, TryStreamExt};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use tributary_base::credentials::Redact;
use tributary_base::parts::{Loaded, in_cache};
use tributary_base::{Error, Result, invalid};
use tributary_plan::planner::{self, Observations, Plan, Program};
use tributary_rows::{Packer, RowBatch};
use tributary_store::{Entry, RunCache};
use tributary_syntax::Query;
use tributary_syntax::dialect::STANDARD;

/// What the report is made from.
pub struct Progress {
    pub session: Rc<Session>,
    pub program: RefCell<Option<Rc<Program>>>,
    pub observed: Rc<RefCell<Observations>>,
    pub type_errors: RefCell<Rc<TypeErrors>>,
    pub knowledge: Knowledge,
    pub rows: Cell<u64>,
    /// When it ended, and whether that was at the end of the answer.
    pub ended: Cell<Option<(f64, bool)>>,
}

impl Progress {
    pub fn plan(&self) -> Option<Plan> {
        let program = self.program.borrow();
        Some(program.as_ref()?.describe(&self.session.options, &self.observed.borrow()).redacted())
    }

    pub async fn run(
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
            cache.finish().await;
            return Ok(());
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
