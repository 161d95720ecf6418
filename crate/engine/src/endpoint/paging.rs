//! Reads an answer in pages of a total order, and proves that none of it was lost or repeated.
//!
//! Each page must join on to the one before, as `seams` tells, and the last must show the end. Together they must hold
//! as many rows as the count says. Rows with blank nodes cannot be told apart across pages, so if several pages have
//! them, the others are counted too.

use super::key_forms::KeyBatch;
use super::reader::Reader;
use super::seams::Seams;
use super::subquery::{Only, Page, Restriction};
use crate::solutions::Keys;
use futures::future::poll_fn;
use futures::{FutureExt, StreamExt};
use std::ops::Range;
use std::rc::Rc;
use std::task::{Context, Poll};
use tributary_base::parts::in_paging;
use tributary_base::{ErrorCode, Result, Strategy};
use tributary_client::RequestPurpose;
use tributary_client::{Collector, Sink};
use tributary_client::{Failure, Fault};
use tributary_plan::cost::is_round;
use tributary_rows::{RowSet, Rows, TermId};

/// For `symhashp` at an endpoint whose cap is not known. Not round, so that a cap shows.
const DEFAULT_PAGE: u64 = 9_973;
const SMALLEST_PAGE: u64 = 16;
/// How many rows a page shares with the one before. With more, a seam lies within a run less often.
const OVERLAP: u64 = 4;

/// Keeps the rows of a page, under a lease if they are only passing through.
struct PageRows {
    rows: Collector,
    takes_leases: bool,
}

impl Sink for PageRows {
    fn restart(&mut self) {
        self.rows.restart();
    }

    fn accept(&mut self, rows: Rows) -> Result<()> {
        self.rows.accept(rows)
    }

    fn takes_leases(&self) -> bool {
        self.takes_leases
    }
}

impl Reader {
    /// After time-outs: a server that cannot send all the rows in time may manage a few at a time.
    pub(super) async fn read_in_smaller_pages(
        &self,
        restriction: Restriction<'_>,
        failure: Failure,
    ) -> Result<usize, Failure> {
        let Ok(total @ SMALLEST_PAGE..) = self.count(restriction).await else { return Err(failure) };
        let mut size = total;
        loop {
            size = size.div_ceil(4).min(DEFAULT_PAGE);
            match self.read_in_pages(restriction, Some(total), Some(size)).await {
                Err(again) if again.fault == Fault::Timeout && size > SMALLEST_PAGE.max(total / 256) => {}
                Err(again) if again.error.is_endpoint_failure() => return Err(failure),
                outcome => return outcome,
            }
        }
    }

    pub(super) async fn read_in_pages(
        &self,
        restriction: Restriction<'_>,
        total: Option<u64>,
        size: Option<u64>,
    ) -> Result<usize, Failure> {
        let loaded = self.subquery.session.load().await?;
        in_paging(loaded, || self.page_through(restriction, total, size).boxed_local()).await
    }

    async fn page_through(
        &self,
        restriction: Restriction<'_>,
        total: Option<u64>,
        size: Option<u64>,
    ) -> Result<usize, Failure> {
        let count = match total {
            Some(total) => Some(total),
            None => match self.count(restriction).await {
                Ok(total) => Some(total),
                Err(failure)
                    if failure.error.is_endpoint_failure()
                        && failure.error.code != ErrorCode::EndpointUnreachable =>
                {
                    None
                }
                Err(failure) => return Err(failure),
            },
        };
        // A shift need not recur, so the pages get a second try, one at a time.
        for (at_once, resumes) in [(self.subquery.endpoint.concurrency(), true), (1, false)] {
            let outcome = self.try_pages(restriction, count, size, at_once, count.filter(|_| resumes)).await;
            if !outcome.as_ref().is_err_and(|failure| failure.error.code != ErrorCode::IncompleteAnswer) {
                self.subquery.session.with_cache(|cache| cache.remove(self.kept_pages.take()));
            }
            if let Some(rows) = outcome? {
                return Ok(rows);
            }
        }
        Err(self.lost(
            "cuts its replies, and its pages overlap or leave gaps, so its data or their order keep changing",
        ))
    }

    fn lost(&self, what: &str) -> Failure {
        let advice = format!("{what}; narrow the query, or ask for partial results");
        Failure::new(Fault::Final, ErrorCode::IncompleteAnswer, &self.subquery.endpoint.iri, advice)
    }

    /// `None` if the pages do not join up. With `kept_for`, the count, they are kept meanwhile.
    async fn try_pages(
        &self,
        restriction: Restriction<'_>,
        count: Option<u64>,
        size: Option<u64>,
        at_once: usize,
        kept_for: Option<u64>,
    ) -> Result<Option<usize>, Failure> {
        let (subquery, endpoint) = (&*self.subquery, &*self.subquery.endpoint);
        let (repeatable, limit) = (subquery.remote().repeatable, subquery.select().limit.unwrap_or(u64::MAX));
        // Asking for one row more than was counted shows whether another has been pushed past the count.
        let goal = count.map_or(limit, |count| limit.min(count.saturating_add(count.min(1))));
        // A last page of a round length might have been cut at a cap that is not yet known, unless it follows a longer one.
        let round_count = count.filter(|count| is_round(*count as usize) && endpoint.cap().is_none());
        let most = size.into_iter().chain(round_count).min().unwrap_or(u64::MAX);
        let page_size =
            || most.min(endpoint.cap().map_or(size.unwrap_or(DEFAULT_PAGE), |cap| cap.max(1) as u64));
        let mut delivery = self.delivery(restriction);
        delivery.restart();
        let mut seams = Seams::new(subquery.columns(restriction).len(), subquery.is_ordered());
        let held = subquery.session.budget.share();
        let mut ended = false;
        while (seams.len() as u64) < goal && !ended {
            let size = page_size();
            let overlap = if repeatable { (size / 4).clamp(2, OVERLAP).min(size - 1) } else { 0 };
            let page_after = |seen: u64| {
                let offset = seen.saturating_sub(overlap);
                (seen < goal).then(|| Page { offset, limit: size.min(goal - offset) })
            };
            let pages = std::iter::successors(page_after(seams.len() as u64), |page| {
                page_after(page.offset + page.limit)
            });
            // Without a count only a page with nothing new shows the end, so pages are asked for one by one.
            let mut pages = futures::stream::iter(pages.map(|page| self.page(restriction, page, kept_for)))
                .buffered(if count.is_some() { at_once } else { 1 });
            while let Some(page) = pages.next().await {
                let ((rows, page, kept_at), before) = (page?, seams.len());
                delivery.recorder.iter_mut().zip(kept_at).for_each(|(recorder, at)| recorder.backdate(at));
                let Some(safe) =
                    seams.join(&rows, page.offset as usize, &mut subquery.session.terms.borrow_mut())
                else {
                    return Ok(None);
                };
                delivery.accept(safe)?;
                delivery.next_reply();
                held.set(seams.bytes())?;
                if (rows.len() as u64) < page.limit {
                    ended = seams.len() == before || count.is_some_and(|count| seams.len() as u64 >= count);
                    if count.is_some() && !ended {
                        endpoint.note_cap(rows.len());
                    }
                    break;
                }
            }
        }
        let found = seams.len() as u64;
        // Virtuoso counts 1 for a pattern that it sees can match nothing, and no cap cuts a reply to no rows.
        if let Some(count) =
            count.filter(|count| found != *count && (*count, found, self.buffer.len()) != (1, 0, 0))
        {
            return Err(self.lost(&format!(
                "counted {count} rows for this pattern but cuts its replies, and paging found {found}, so its data may be changing"
            )));
        }
        if count.is_some() && !self.is_confirmed(restriction, &seams, page_size()).await? {
            return Ok(None);
        }
        delivery.accept(seams.repeats)?;
        let doubt = match count {
            _ if !repeatable => Some(
                "the pattern need not give the same rows each time (it has LIMIT, SAMPLE, RAND or the like)",
            ),
            None => Some("could not count its rows, so they could not be checked"),
            Some(_) => (page_size() == 1 && found > 1)
                .then_some("pages of one row cannot overlap, so they could not be checked"),
        };
        if let Some(why) = doubt {
            self.doubt("unverified", format!("was read in pages, but {why}"));
        }
        Ok(Some(delivery.commit()?))
    }

    /// Checks what the seams cannot show.
    async fn is_confirmed(
        &self,
        restriction: Restriction<'_>,
        seams: &Seams,
        size: u64,
    ) -> Result<bool, Failure> {
        // Within a slice this count depends on which rows it picks, so there is nothing to compare with.
        if seams.pages_with_blank_nodes > 1 && !self.subquery.select().is_sliced() {
            let others = self.count(Restriction { only: Only::WithoutBlankNodes, ..restriction }).await?;
            // A triple term with a blank node in it passes the endpoint's test, but not ours.
            if others != seams.without_blank_nodes(0..seams.len()) as u64
                && !self.subquery.program.query.source.has_triple_terms()
            {
                return Ok(false);
            }
        }
        let checks = seams
            .runs_at_seams()
            .into_iter()
            .map(|(run, row)| self.has_length(run, row, restriction, seams, size));
        let mut checks = futures::stream::iter(checks).buffered(self.subquery.endpoint.concurrency());
        while let Some(is_right) = checks.next().await {
            if !is_right? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Measures a run of equal rows in one request: a page that has both its ends, or for a longer run a count.
    async fn has_length(
        &self,
        run: Range<usize>,
        row: &[TermId],
        restriction: Restriction<'_>,
        seams: &Seams,
        size: u64,
    ) -> Result<bool, Failure> {
        let (subquery, select) = (&*self.subquery, self.subquery.select());
        let (offset, end) =
            (run.start.saturating_sub(1), (run.end as u64 + 1).min(select.limit.unwrap_or(u64::MAX)));
        let page = Page { offset: offset as u64, limit: end - offset as u64 };
        if page.limit <= size {
            let (rows, ..) = self.page(restriction, page, None).await?;
            return Ok(seams.agrees(&rows, offset, run, &subquery.session.terms.borrow()));
        }
        let claimed = subquery.claim(restriction, Rows::single(row));
        // Rows without cells are all alike, and have been counted. What lies before an OFFSET has not been seen.
        if claimed.cells().is_empty() || select.offset > 0 {
            return Ok(true);
        }
        let mut values = RowSet::new(claimed.width());
        values.insert(claimed.row(0));
        let keys = Keys { vars: select.projected().collect(), values };
        let batch = KeyBatch { keys, maybe_unbound: true, owns_unbound: false };
        let count =
            self.count(Restriction { keys: Some((&batch, Strategy::Filter)), only: Only::All }).await?;
        let copies = seams.copies(run.start);
        let may_go_on = select.limit == Some(seams.len() as u64);
        Ok(copies.contains(&count) || (may_go_on && count > copies[0]))
    }

    /// Also says when it was fetched, if it came from the cache.
    async fn page(
        &self,
        restriction: Restriction<'_>,
        page: Page,
        kept_for: Option<u64>,
    ) -> Result<(Rows, Page, Option<f64>), Failure> {
        let (session, found, mut timed_out) = (&self.subquery.session, &self.subquery.endpoint.found, false);
        let has_room =
            |context: &Context<'_>| self.buffer.has_room(self.subquery.session.stream_bytes(), context);
        poll_fn(|context| if has_room(context) { Poll::Ready(()) } else { Poll::Pending }).await;
        loop {
            let (in_subquery, by_hash) = (found.sorts_in_subquery.get(), found.sorts_by_hash.get());
            let mut sink = PageRows { rows: Collector::default(), takes_leases: self.buffer.is_relayed() };
            let recall =
                async |cache: &Rc<_>| self.recall_page(restriction, &page, kept_for?, &mut sink, cache).await;
            let kept_at = session.in_cache(recall).await;
            if kept_at.is_some() {
                return Ok((sink.rows.0, page, kept_at));
            }
            match self
                .ask(&self.subquery.page(restriction, &page), restriction, RequestPurpose::Page, &mut sink)
                .await
            {
                Ok(reply) if reply.interrupted.is_some() => {
                    return Err(Failure::new(
                        Fault::Timeout,
                        ErrorCode::EndpointTimeout,
                        &self.subquery.endpoint.iri,
                        "ran out of time while sorting a page; narrow the query",
                    ));
                }
                Ok(_) => {
                    session
                        .in_cache(async |cache| {
                            self.keep_page(restriction, &page, kept_for?, &sink.rows.0, cache).await
                        })
                        .await;
                    return Ok((sink.rows.0, page, None));
                }
                Err(failure) => match failure.fault {
                    Fault::Timeout if !timed_out => timed_out = true,
                    Fault::SortKeyTooLong if !by_hash => found.sorts_by_hash.set(true),
                    Fault::SortTooLarge | Fault::Refused | Fault::Unavailable if !in_subquery => {
                        found.sorts_in_subquery.set(true)
                    }
                    Fault::SortTooLarge | Fault::Refused | Fault::Unavailable
                        if self.subquery.endpoint.cap().is_some() =>
                    {
                        let what = format!(
                            "cuts its replies, and would not send the rest in pages ({})",
                            failure.error
                        );
                        return Err(self.lost(&what));
                    }
                    _ => return Err(failure),
                },
            }
        }
    }
}
