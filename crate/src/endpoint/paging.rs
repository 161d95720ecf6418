//! Reads an answer in pages of a total order, and proves that none of it was lost or repeated.
//!
//! If the pages hold as many rows as the count says and no row is in two of them, they are the answer. A row
//! in two pages may be a true duplicate or a sign of an unstable order; counting the distinct rows tells.

use super::client::Sink;
use super::ledger::Pass;
use super::question::Page;
use super::*;
use crate::error::{ErrorCode, Result};
use crate::solutions::{RowSet, Rows};
use futures::StreamExt;

/// For `symhashp` at an endpoint whose cap is not known. Not round, so that a cap shows.
const DEFAULT_PAGE: u64 = 9_973;
const SMALLEST_PAGE: u64 = 16;

/// The rows without blank nodes that the pages have held.
struct Seen {
    rows: RowSet,
    /// Further copies of rows that an earlier page had.
    repeats: Rows,
    total: u64,
    /// The number of the last such row.
    last: Option<usize>,
    /// Whether each row that two pages share ran on from the one into the other, as it must in a total order.
    in_runs: bool,
}

impl Seen {
    /// Notes a page, and gives the rows that are safe to deliver now.
    fn sift(&mut self, mut page: Rows, question: &Question) -> Rows {
        let (terms, earlier) = (question.session.terms.borrow(), self.rows.len());
        self.total += page.len() as u64;
        page.retain(|row| {
            if row.iter().any(|id| terms.has_blank(*id)) {
                return true;
            }
            let (number, _) = self.rows.insert(row);
            let previous = self.last.replace(number);
            // The pattern's own ORDER BY may put equal rows apart, and must not be disturbed.
            if number >= earlier || question.is_ordered() {
                return true;
            }
            self.in_runs &= previous == Some(number);
            self.repeats.push(row);
            false
        });
        page
    }
}

impl Reader {
    /// After time-outs: a server that cannot send all the rows in time may manage a few at a time.
    pub(super) async fn read_in_smaller_pages(
        &self,
        restriction: Restriction<'_>,
        failure: Failure,
    ) -> Result<usize, Failure> {
        let Ok(total @ SMALLEST_PAGE..) = self.count(restriction, false).await else { return Err(failure) };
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
        let (question, endpoint) = (&*self.question, &*self.question.endpoint);
        let (total, counted) = match total {
            Some(total) => (total, true),
            None => match self.count(restriction, false).await {
                Ok(total) => (total, true),
                Err(failure)
                    if failure.error.is_endpoint_failure()
                        && failure.error.code != ErrorCode::EndpointUnreachable =>
                {
                    (question.select().limit.unwrap_or(u64::MAX), false)
                }
                Err(failure) => return Err(failure),
            },
        };
        let mut pass = Pass::new(question, &self.reading, restriction);
        pass.restart();
        let width = question.columns(restriction).len();
        let mut seen =
            Seen { rows: RowSet::new(width), repeats: Rows::new(width), total: 0, last: None, in_runs: true };
        let held = question.session.budget.share();
        let mut ended = false;
        while seen.total < total && !ended {
            let size = size.unwrap_or(u64::MAX).min(endpoint.cap().map_or(DEFAULT_PAGE, |cap| cap as u64));
            // Without a count only an empty page shows the end, so pages are asked for one by one.
            let starts = std::iter::successors(Some(seen.total), |start| start.checked_add(size))
                .take_while(|start| *start < total);
            let pages =
                starts.map(|offset| self.page(restriction, Page { offset, limit: size.min(total - offset) }));
            let mut pages =
                futures::stream::iter(pages).buffered(if counted { endpoint.concurrency() } else { 1 });
            while let Some(page) = pages.next().await {
                let (rows, asked) = page?;
                let got = rows.len();
                pass.accept(seen.sift(rows, question))?;
                pass.next_reply();
                held.set(seen.rows.bytes() + seen.repeats.bytes())?;
                if (got as u64) < asked {
                    ended = got == 0;
                    if counted && !ended {
                        endpoint.learnt.cap.set(Some(got));
                    }
                    break;
                }
            }
        }
        let lost = |what: String| {
            Failure::new(
                Fault::Final,
                ErrorCode::IncompleteAnswer,
                &endpoint.iri,
                format!("{what}; narrow the query, or ask for partial results"),
            )
        };
        if counted && seen.total != total {
            return Err(lost(format!(
                "has {total} rows for this pattern but cuts its replies, and paging found {}",
                seen.total
            )));
        }
        if !seen.repeats.is_empty() {
            if !self.repeats_are_real(restriction, &seen).await? {
                return Err(lost(
                    "cuts its replies, and its pages overlap, so it does not keep them in order".to_owned(),
                ));
            }
            pass.accept(seen.repeats)?;
        }
        if !counted {
            self.doubt(
                "unverified",
                "was read in pages, but could not count its rows, so they could not be checked",
            );
        }
        if !question.remote().repeatable {
            self.doubt("unverified", "was read in pages, but the pattern need not give the same rows each time (it has LIMIT, SAMPLE, RAND or the like)");
        }
        Ok(pass.commit()?)
    }

    async fn repeats_are_real(&self, restriction: Restriction<'_>, seen: &Seen) -> Result<bool, Failure> {
        // The duplicates within a slice depend on which rows it picks, so there is nothing to compare with.
        if self.question.select().is_sliced() {
            return Ok(seen.in_runs);
        }
        match self.count(Restriction { only: Only::WithoutBlankNodes, ..restriction }, true).await {
            Ok(distinct) => Ok(seen.in_runs && distinct == seen.rows.len() as u64),
            Err(failure) if failure.error.is_endpoint_failure() => Ok(seen.in_runs),
            Err(failure) => Err(failure),
        }
    }

    async fn page(&self, restriction: Restriction<'_>, page: Page) -> Result<(Rows, u64), Failure> {
        let (learnt, mut timed_out) = (&self.question.endpoint.learnt, false);
        loop {
            let (in_subquery, by_hash) = (learnt.sorts_in_subquery.get(), learnt.sorts_by_hash.get());
            let mut rows = Collector::default();
            match self
                .ask(&self.question.page(restriction, &page), restriction, RequestPurpose::Page, &mut rows)
                .await
            {
                Ok(reply) if reply.interrupted.is_some() => {
                    return Err(Failure::new(
                        Fault::Timeout,
                        ErrorCode::EndpointTimeout,
                        &self.question.endpoint.iri,
                        "ran out of time while sorting a page; narrow the query",
                    ));
                }
                Ok(_) => return Ok((rows.0, page.limit)),
                Err(failure) => match failure.fault {
                    Fault::Timeout if !timed_out => timed_out = true,
                    Fault::SortKeyTooLong if !by_hash => learnt.sorts_by_hash.set(true),
                    Fault::SortTooLarge | Fault::Refused | Fault::Unavailable if !in_subquery => {
                        learnt.sorts_in_subquery.set(true)
                    }
                    Fault::SortTooLarge | Fault::Refused | Fault::Unavailable
                        if self.question.endpoint.cap().is_some() =>
                    {
                        let what = format!(
                            "cuts its replies, and would not send the rest in pages ({}); narrow the query, or ask for partial results",
                            failure.error
                        );
                        return Err(Failure::new(
                            Fault::Final,
                            ErrorCode::IncompleteAnswer,
                            &self.question.endpoint.iri,
                            what,
                        ));
                    }
                    _ => return Err(failure),
                },
            }
        }
    }
}
