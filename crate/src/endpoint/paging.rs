//! Reads an answer in pages of a total order, and proves that none of it was lost or repeated.
//!
//! If the pages hold as many rows as the count says, and none of them more often than the answer does, they are
//! the answer. Only a row that is in two pages can be there too often, so those are counted one by one. Rows with
//! blank nodes cannot be told apart across pages, so if several pages have them, the others are counted too.

use super::client::Sink;
use super::ledger::Pass;
use super::subquery::Page;
use super::*;
use crate::error::{ErrorCode, Result};
use crate::options::Strategy;
use crate::parts::{Part, in_paging};
use crate::solutions::{Keys, RowSet, Rows};
use futures::FutureExt;
use futures::StreamExt;

/// For `symhashp` at an endpoint whose cap is not known. Not round, so that a cap shows.
const DEFAULT_PAGE: u64 = 9_973;
const SMALLEST_PAGE: u64 = 16;

/// What the pages have held.
struct Seen {
    total: u64,
    without_blank_nodes: u64,
    pages_with_blank_nodes: usize,
    /// The distinct rows without blank nodes, and how often each came.
    rows: RowSet,
    copies: Vec<u64>,
    /// Further copies of rows that an earlier page had. They wait until they are known to be real.
    repeats: Rows,
    last: Option<usize>,
    /// Whether each such row ran on from one page into the next, as it must in a total order.
    in_runs: bool,
}

impl Seen {
    fn new(width: usize) -> Self {
        let (rows, repeats) = (RowSet::new(width), Rows::new(width));
        Self {
            total: 0,
            without_blank_nodes: 0,
            pages_with_blank_nodes: 0,
            rows,
            copies: Vec::new(),
            repeats,
            last: None,
            in_runs: true,
        }
    }

    /// Notes a page, and gives the rows that are safe to deliver now.
    fn sift(&mut self, page: Rows, subquery: &Subquery, restriction: Restriction<'_>) -> Rows {
        let has_blank = |row: &[u32]| row.iter().any(|id| subquery.session.terms.borrow().has_blank(*id));
        let with_blanks = page.iter().filter(|row| has_blank(row)).count();
        self.total += page.len() as u64;
        self.without_blank_nodes += (page.len() - with_blanks) as u64;
        self.pages_with_blank_nodes += usize::from(with_blanks > 0);
        let (mut page, earlier) = (subquery.claim(restriction, page), self.rows.len());
        page.retain(|row| {
            // The pattern's own ORDER BY may put equal rows apart, and must not be disturbed.
            if has_blank(row) || subquery.is_ordered() {
                return true;
            }
            let (number, _) = self.rows.insert(row);
            self.copies.resize(self.rows.len(), 0);
            self.copies[number] += 1;
            let previous = self.last.replace(number);
            if number < earlier {
                self.in_runs &= previous == Some(number);
                self.repeats.push(row);
            }
            number >= earlier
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
        self.subquery.session.load_parts([Part::Paging]).await;
        in_paging(|| self.page_through(restriction, total, size).boxed_local()).await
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
        // An overlap need not recur, so the pages get a second try, one at a time.
        for at_once in [self.subquery.endpoint.concurrency(), 1] {
            if let Some(rows) = self.try_pages(restriction, count, size, at_once).await? {
                return Ok(rows);
            }
        }
        Err(self.lost("cuts its replies, and its pages overlap, so it does not keep them in order"))
    }

    fn lost(&self, what: &str) -> Failure {
        let advice = format!("{what}; narrow the query, or ask for partial results");
        Failure::new(Fault::Final, ErrorCode::IncompleteAnswer, &self.subquery.endpoint.iri, advice)
    }

    /// `None` if the pages overlap.
    async fn try_pages(
        &self,
        restriction: Restriction<'_>,
        count: Option<u64>,
        size: Option<u64>,
        at_once: usize,
    ) -> Result<Option<usize>, Failure> {
        let (subquery, endpoint) = (&*self.subquery, &*self.subquery.endpoint);
        let (total, counted) = (count.or(subquery.select().limit).unwrap_or(u64::MAX), count.is_some());
        let mut pass = Pass::new(subquery, &self.reading, restriction);
        pass.restart();
        let mut seen = Seen::new(subquery.select().projection.len());
        let held = subquery.session.budget.share();
        let mut ended = false;
        while seen.total < total && !ended {
            let size = size.unwrap_or(u64::MAX).min(endpoint.cap().map_or(DEFAULT_PAGE, |cap| cap as u64));
            // Without a count only an empty page shows the end, so pages are asked for one by one.
            let starts = std::iter::successors(Some(seen.total), |start| start.checked_add(size))
                .take_while(|start| *start < total);
            let pages =
                starts.map(|offset| self.page(restriction, Page { offset, limit: size.min(total - offset) }));
            let mut pages = futures::stream::iter(pages).buffered(if counted { at_once } else { 1 });
            while let Some(page) = pages.next().await {
                let (rows, asked) = page?;
                let got = rows.len();
                pass.accept(seen.sift(rows, subquery, restriction))?;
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
        // Virtuoso counts 1 for a pattern that it sees can match nothing, and no cap cuts a reply to no rows.
        let is_empty = (total, seen.total, self.reading.len()) == (1, 0, 0);
        if counted && seen.total != total && !is_empty {
            return Err(self.lost(&format!(
                "has {total} rows for this pattern but cuts its replies, and paging found {}",
                seen.total
            )));
        }
        if !seen.in_runs || (counted && !self.counts_agree(restriction, &seen).await?) {
            return Ok(None);
        }
        pass.accept(seen.repeats)?;
        if !counted {
            self.doubt(
                "unverified",
                "was read in pages, but could not count its rows, so they could not be checked",
            );
        }
        if !subquery.remote().repeatable {
            self.doubt("unverified", "was read in pages, but the pattern need not give the same rows each time (it has LIMIT, SAMPLE, RAND or the like)");
        }
        Ok(Some(pass.commit()?))
    }

    async fn counts_agree(&self, restriction: Restriction<'_>, seen: &Seen) -> Result<bool, Failure> {
        let select = self.subquery.select();
        // Within a slice these counts depend on which rows it picks, so there is nothing to compare with.
        if seen.pages_with_blank_nodes > 1 && !select.is_sliced() {
            let others = self.count(Restriction { only: Only::WithoutBlankNodes, ..restriction }).await?;
            // A triple term with a blank node in it passes the endpoint's test, but not ours.
            if others != seen.without_blank_nodes && !self.subquery.program.query.source.has_triple_terms() {
                return Ok(false);
            }
        }
        let mut checked = RowSet::new(seen.repeats.width());
        for row in
            seen.repeats.iter().filter(|row| select.offset == 0 && !row.is_empty() && checked.insert(row).1)
        {
            let mut values = RowSet::new(row.len());
            values.insert(row);
            let batch = KeyBatch {
                keys: Keys { vars: select.projected().collect(), values },
                maybe_unbound: true,
                owns_unbound: false,
            };
            let copies = seen.rows.find(row).map_or(0, |number| seen.copies[number]);
            if self.count(Restriction { keys: Some((&batch, Strategy::Filter)), only: Only::All }).await?
                < copies
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    async fn page(&self, restriction: Restriction<'_>, page: Page) -> Result<(Rows, u64), Failure> {
        let (learnt, mut timed_out) = (&self.subquery.endpoint.learnt, false);
        loop {
            let (in_subquery, by_hash) = (learnt.sorts_in_subquery.get(), learnt.sorts_by_hash.get());
            let mut rows = Collector::default();
            match self
                .ask(&self.subquery.page(restriction, &page), restriction, RequestPurpose::Page, &mut rows)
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
                Ok(_) => return Ok((rows.0, page.limit)),
                Err(failure) => match failure.fault {
                    Fault::Timeout if !timed_out => timed_out = true,
                    Fault::SortKeyTooLong if !by_hash => learnt.sorts_by_hash.set(true),
                    Fault::SortTooLarge | Fault::Refused | Fault::Unavailable if !in_subquery => {
                        learnt.sorts_in_subquery.set(true)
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
