//! Asks until the answer is known to be whole.

use super::delivery::Delivery;
use super::kept::pattern::KeptPattern;
use super::key_forms::KeyBatch;
use super::rdf_star::respells_triple_terms;
use super::result_buffer::{Demand, Extent, ResultBuffer};
use super::self_test::doubt_tags;
use super::self_test::select_beside_test;
use super::self_test::test_abilities;
use super::subquery::{Only, Restriction, Subquery};
use super::truncation::Verdict;
use futures::future::{AbortHandle, Abortable, LocalBoxFuture};
use futures::{FutureExt, TryStreamExt};
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use tributary_base::parts::in_paging;
use tributary_base::{ErrorCode, Result, Strategy, Warning};
use tributary_client::RequestPurpose;
use tributary_client::Signal;
use tributary_client::{Failure, Fault};
use tributary_client::{Priority, Reply, Request, Sink, Urgency};
use tributary_rows::Rows;

/// Fills one buffer.
pub struct Reader {
    pub(super) subquery: Rc<Subquery>,
    pub(super) buffer: Rc<ResultBuffer>,
    pub(super) only: Only,
    /// What the cache holds of its rows, and of the first rows of its keys.
    pub(super) kept: LookedUp,
    pub(super) kept_first_rows: LookedUp,
    /// The files of the pages that are kept until it ends.
    pub(super) kept_pages: RefCell<Vec<String>>,
}

pub(super) type LookedUp = OnceCell<Option<Rc<KeptPattern>>>;

/// What the cache has given a read.
#[derive(Default)]
pub(super) struct Recalled {
    /// How many of the delivered rows it vouches for.
    pub rows: usize,
    pub is_all: bool,
    /// The keys that are left, unless that is all of them.
    pub rest: Option<KeyBatch>,
}

impl Urgency for Reader {
    fn is_speculative(&self) -> bool {
        self.buffer.demand() == Demand::Speculative
    }

    /// A probe that fails is followed by a scan if its rows are needed, and that is retried.
    fn is_retried(&self) -> bool {
        self.buffer.extent() == Extent::All
    }

    fn most_speculative_bytes(&self) -> f64 {
        let (Extent::Probe(limit), session) = (self.buffer.extent(), &self.subquery.session) else {
            return f64::INFINITY;
        };
        session.model().speculative_bytes(limit, session.client.meter().needed_bytes())
    }
}

impl Reader {
    /// `watchers` is rung whenever the buffer changes.
    pub fn new(subquery: &Rc<Subquery>, only: Only, watchers: Rc<Signal>) -> Self {
        let (width, held) = (subquery.select().projection.len(), subquery.session.budget.share());
        let buffer = Rc::new(ResultBuffer::new(width, subquery.node.id, held, watchers));
        Self {
            subquery: Rc::clone(subquery),
            buffer,
            only,
            kept: OnceCell::new(),
            kept_first_rows: OnceCell::new(),
            kept_pages: RefCell::default(),
        }
    }

    /// Starts reading the rows for `keys`, or all rows.
    pub fn start(self, keys: Option<KeyBatch>) -> Rc<ResultBuffer> {
        self.start_unless_given(keys, std::future::ready(None))
    }

    /// The same, unless `given` brings those rows from another request: the plain ones, and those with blank nodes.
    pub fn start_unless_given(
        self,
        keys: Option<KeyBatch>,
        given: impl Future<Output = Option<(Rows, Vec<Rows>)>> + 'static,
    ) -> Rc<ResultBuffer> {
        self.buffer.require(Demand::All);
        self.spawn(async move |reader| {
            let Some((rows, blank_rows)) = given.await else {
                return reader.read_to_end(keys.as_ref()).await;
            };
            reader.buffer.held.set(rows.bytes())?;
            reader.buffer.rows.replace(rows);
            reader.buffer.blank_rows.replace(blank_rows);
            Ok(())
        })
    }

    pub(super) async fn read_to_end(&self, keys: Option<&KeyBatch>) -> Result<(), Failure> {
        let session = &self.subquery.session;
        let recalled = session.in_cache(async |cache| Some(self.recall(keys, cache).await)).await;
        let Recalled { rows: recalled, is_all, rest } = recalled.transpose()?.unwrap_or_default();
        if is_all {
            self.settle(recalled);
            return Ok(());
        }
        let keys = rest.as_ref().or(keys);
        let purpose = if self.only == Only::All { RequestPurpose::Query } else { RequestPurpose::BlankNodes };
        let read = async {
            match self.read_first_rows(keys).await? {
                Some(confirmed) => Ok(confirmed),
                None => self.read(keys, purpose).await,
            }
        };
        let outcome = self.with_early_checks(keys, Box::pin(read)).await;
        let confirmed = match outcome {
            Err(failure) if failure.fault == Fault::TakesNoKeys && self.only == Only::All => {
                in_paging(session.load().await?, || self.read_all_for(keys).boxed_local()).await?
            }
            outcome => outcome?,
        };
        self.settle(recalled + confirmed);
        Ok(())
    }

    /// A try whose rows go into the cache, if they prove to be all that there are.
    pub(super) fn delivery<'a>(&'a self, restriction: Restriction<'a>) -> Delivery<'a> {
        let keys = restriction.keys.map(|(batch, _)| batch);
        let recorder =
            self.subquery.session.with_cache(|cache| self.recorder(&self.kept, keys, cache)).flatten();
        Delivery::new(&self.subquery, &self.buffer, restriction, recorder)
    }

    pub(super) fn spawn(
        self,
        work: impl AsyncFnOnce(&Self) -> Result<(), Failure> + 'static,
    ) -> Rc<ResultBuffer> {
        let (buffer, session) = (Rc::clone(&self.buffer), Rc::clone(&self.subquery.session));
        let (handle, registration) = AbortHandle::new_pair();
        buffer.task.replace(Some(handle));
        let task = async move {
            let outcome = work(&self).await;
            self.buffer.outcome.replace(Some(outcome));
            self.buffer.notify();
        };
        session.spawn(Abortable::new(task, registration).map(drop));
        buffer
    }

    /// Checks the rows that were streamed against those that the successful replies vouch for.
    pub(super) fn settle(&self, confirmed: usize) {
        let delivered = self.buffer.delivered();
        if let Some(limit) = self.subquery.select().limit {
            let mut room = usize::try_from(limit).unwrap_or(usize::MAX) - delivered;
            for rows in self.buffer.blank_rows.borrow_mut().iter_mut() {
                rows.truncate(room);
                room -= rows.len();
            }
        } else if confirmed < delivered {
            self.doubt(
                "answer-changed",
                "gave other rows when it was asked again, so its data may have changed during the query",
            );
        }
    }

    pub(super) fn doubt(&self, code: &str, what: impl std::fmt::Display) {
        self.subquery.session.warn(Warning::about(code, &self.subquery.endpoint.iri, what).incomplete());
    }

    pub(super) async fn ask(
        &self,
        text: &str,
        restriction: Restriction<'_>,
        purpose: RequestPurpose,
        sink: &mut dyn Sink,
    ) -> Result<Reply, Failure> {
        let columns = self.subquery.columns(restriction);
        self.subquery.session.select(&self.request(text, &columns, purpose), sink).await
    }

    /// `None` if the endpoint has just proved to need other wording, and must be asked again.
    pub(super) async fn ask_rows(
        &self,
        restriction: Restriction<'_>,
        limit: Option<u64>,
        purpose: RequestPurpose,
        sink: &mut dyn Sink,
    ) -> Result<Option<Reply>, Failure> {
        let (subquery, text) = (&*self.subquery, self.subquery.rows(restriction, limit));
        if respells_triple_terms(&subquery.session, &subquery.endpoint, &text).await {
            return Ok(None);
        }
        let keys = restriction.keys.map(|(batch, _)| batch);
        let stands = || {
            restriction.keys.is_none_or(|(batch, form)| self.form_for(batch) == form)
                && subquery.rows(restriction, limit) == text
        };
        let columns = subquery.columns(restriction);
        let request = self.request(&text, &columns, purpose);
        let reply = match subquery.awaits_test(keys) {
            true => {
                select_beside_test(&subquery.session, &subquery.endpoint, &request, &stands, sink).await?
            }
            false => Some(subquery.session.select(&request, sink).await?),
        };
        self.doubt_tags(keys);
        Ok(reply)
    }

    pub(super) fn doubt_tags(&self, keys: Option<&KeyBatch>) {
        let Subquery { session, endpoint, .. } = &*self.subquery;
        if endpoint.found.test_failure.borrow().is_some() && self.subquery.has_tags(keys) {
            doubt_tags(session, endpoint);
        }
    }

    pub(super) fn request<'a>(
        &'a self,
        text: &'a str,
        columns: &'a [String],
        purpose: RequestPurpose,
    ) -> Request<'a> {
        let (endpoint, node) = (&*self.subquery.endpoint, Some(self.subquery.node.id));
        let priority = match (self.buffer.extent(), purpose) {
            (Extent::All, RequestPurpose::Probe) => Priority::NeededOnce,
            _ => Priority::Of(self),
        };
        Request { server: endpoint, text, purpose, node, columns, priority }
    }

    /// Reads all the rows for `keys`, and gives the number that it vouches for.
    fn read<'a>(
        &'a self,
        keys: Option<&'a KeyBatch>,
        purpose: RequestPurpose,
    ) -> LocalBoxFuture<'a, Result<usize, Failure>> {
        Box::pin(async move {
            let (subquery, endpoint) = (&*self.subquery, &*self.subquery.endpoint);
            let (mut timed_out, mut page_size) = (false, None);
            if keys.is_none() {
                page_size = subquery.session.in_cache(|cache| self.unfinished_pages(cache)).await;
            }
            loop {
                let form = keys.map(|batch| self.form_for(batch));
                if form == Some(Strategy::Symhash) {
                    return Err(Failure::new(
                        Fault::TakesNoKeys,
                        ErrorCode::EndpointError,
                        &endpoint.iri,
                        "takes join keys in no form",
                    ));
                }
                let restriction = Restriction { keys: keys.zip(form), only: self.only };
                if let Some((batch, form)) = restriction.keys
                    && self.only == Only::All
                    && batch.len() > endpoint.batch_size(form)
                {
                    return self.split(batch, endpoint.batch_size(form)).await;
                }
                if keys.is_none()
                    && self.only == Only::All
                    && (endpoint.strategy == Strategy::Symhashp || page_size.is_some())
                    && subquery.remote().repeatable
                    && !subquery.select().is_sliced()
                {
                    if subquery.awaits_test(None) {
                        test_abilities(&subquery.session, endpoint).await;
                        self.doubt_tags(None);
                    }
                    respells_triple_terms(&subquery.session, endpoint, &subquery.rows(restriction, None))
                        .await;
                    return self.read_in_pages(restriction, None, page_size).await;
                }
                let had_named_subqueries = subquery.sends_named_subqueries()
                    && !subquery.program.query.source.extensions.named_subqueries.is_empty();
                let mut delivery = self.delivery(restriction);
                let failure = match self.ask_rows(restriction, None, purpose, &mut delivery).await {
                    Ok(None) => continue,
                    Ok(Some(reply)) => return self.conclude(restriction, delivery, &reply).await,
                    Err(failure) => failure,
                };
                let divisible = keys.filter(|batch| batch.len() > 1 && self.only == Only::All);
                match (failure.fault, divisible, restriction.keys) {
                    (Fault::Refused, ..) if had_named_subqueries => {
                        endpoint.found.refuses_named_subqueries.set(true)
                    }
                    _ if self.only != Only::All => return Err(failure),
                    (Fault::TooLarge, Some(batch), _) => endpoint.refuses_more_keys_than(batch.len() / 2),
                    (Fault::Timeout | Fault::Silence | Fault::Broken, Some(batch), _) => {
                        endpoint.limit_keys(batch.len().div_ceil(4))
                    }
                    (Fault::Timeout, ..) if !timed_out => timed_out = true,
                    // Pages are not sent beside the test, so it must be over before them.
                    (Fault::Timeout | Fault::SortTooLarge, ..) if subquery.awaits_test(keys) => {
                        test_abilities(&subquery.session, endpoint).await
                    }
                    (Fault::Timeout, ..) => return self.read_in_smaller_pages(restriction, failure).await,
                    (Fault::SortTooLarge, ..) => return self.read_in_pages(restriction, None, None).await,
                    (
                        Fault::Refused | Fault::Unavailable | Fault::TooLarge | Fault::WrongMethod,
                        _,
                        Some(keys),
                    ) => {
                        let learn = || self.learn_from_refusal(keys, failure).boxed_local();
                        in_paging(subquery.session.load().await?, learn).await?
                    }
                    _ => return Err(failure),
                }
            }
        })
    }

    pub(super) fn form_for(&self, batch: &KeyBatch) -> Strategy {
        batch.form(&self.subquery, &self.subquery.endpoint, &self.subquery.session.terms.borrow()).0
    }

    /// For an endpoint that takes keys in no form: reads everything, and keeps the batch's rows.
    async fn read_all_for(&self, keys: Option<&KeyBatch>) -> Result<usize, Failure> {
        let everything = Self::new(&self.subquery, Only::All, Rc::default());
        everything.buffer.require(Demand::All);
        everything.read(None, RequestPurpose::Query).await?;
        let mut delivery =
            self.delivery(Restriction { keys: keys.map(|batch| (batch, Strategy::Filter)), only: Only::All });
        Sink::restart(&mut delivery);
        for rows in [everything.buffer.rows.take()].into_iter().chain(everything.buffer.blank_rows.take()) {
            Sink::accept(&mut delivery, rows)?;
            delivery.next_reply();
        }
        Ok(delivery.commit()?)
    }

    async fn split(&self, batch: &KeyBatch, size: usize) -> Result<usize, Failure> {
        self.buffer.is_split.set(true);
        let parts = (0..batch.len()).step_by(size).map(|start| {
            Ok(async move {
                self.read(Some(&batch.slice(start..batch.len().min(start + size))), RequestPurpose::Split)
                    .await
            })
        });
        futures::stream::iter(parts)
            .try_buffer_unordered(self.subquery.endpoint.concurrency())
            .try_fold(0, async |sum, rows| Ok(sum + rows))
            .await
    }

    async fn conclude(
        &self,
        restriction: Restriction<'_>,
        delivery: Delivery<'_>,
        reply: &Reply,
    ) -> Result<usize, Failure> {
        let endpoint = &self.subquery.endpoint;
        if self.subquery.select().limit.is_none() {
            endpoint.has_sent(reply.rows);
        }
        if restriction.keys.is_some() {
            endpoint.confirm_key_refusals();
        }
        let divisible = restriction.keys.map(|(batch, _)| batch).filter(|batch| batch.len() > 1);
        let verdict = match &reply.interrupted {
            Some(_) if self.only != Only::All || divisible.is_some() => Verdict::Cut(None),
            Some(message) => {
                self.doubt(
                    "partial-time-out",
                    format!("ran out of time and sent only what it had found (“{message}”)"),
                );
                Verdict::Whole
            }
            None => self.verify(restriction, reply).await?,
        };
        self.buffer.note(|progress| progress.is_being_verified = false);
        match (verdict, divisible) {
            (Verdict::Whole, _) => {}
            (_, _) if self.only != Only::All => {
                return Err(Failure::new(
                    Fault::Final,
                    ErrorCode::IncompleteAnswer,
                    &endpoint.iri,
                    "cannot send all the rows with blank nodes in one reply",
                ));
            }
            (Verdict::Doubtful(error), _) => {
                self.doubt(
                    "unverified",
                    format!(
                        "sent exactly {} rows, which may be its cap, and this could not be checked: {error}",
                        reply.rows
                    ),
                );
            }
            (Verdict::Cut(total), Some(batch)) => {
                // Aim well below the cap, since some keys have more rows than others.
                let fitting = total.map_or(batch.len() / 4, |total| {
                    (batch.len() as u64 * reply.rows as u64 * 3 / 4 / total) as usize
                });
                endpoint.limit_keys(fitting.clamp(1, batch.len() / 2).max(batch.len() / 16));
                return self.read(Some(batch), RequestPurpose::Split).await;
            }
            (Verdict::Cut(total), None) => return self.read_in_pages(restriction, total, None).await,
        }
        Ok(delivery.commit()?)
    }
}
