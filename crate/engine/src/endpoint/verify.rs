//! Tells a reply that was cut at a cap from a whole one, at as little cost as it can.

use super::key_forms::KeyBatch;
use super::reader::Reader;
use super::subquery::{Only, Restriction, Subquery};
use super::truncation::{Verdict, doubts};
use futures::future::{Either, LocalBoxFuture, pending, select};
use std::convert::Infallible;
use std::pin::pin;
use std::rc::Rc;
use tributary_base::{ErrorCode, Result, Strategy, Verify};
use tributary_client::RequestPurpose;
use tributary_client::{Collector, Priority, Reply, Request};
use tributary_client::{Failure, Fault};
use tributary_plan::cost::is_round;

const LONG_READ_ROWS: usize = 1 << 16;
/// Empty rows take three bytes each, so a test may as well clear the short replies that follow.
const FEWEST_ROWS_TESTED: usize = 1100;

impl Reader {
    /// Where it is cheap, runs beside a read the check that would otherwise have to follow it.
    pub(super) async fn with_early_checks<T>(
        &self,
        keys: Option<&KeyBatch>,
        read: LocalBoxFuture<'_, T>,
    ) -> T {
        let (subquery, buffer) = (&self.subquery, &self.buffer);
        let check = async {
            match keys {
                _ if self.only != Only::All => {}
                // A round number of keys often has a round number of rows, unless several sources share those out.
                Some(batch) if subquery.session.options.sources.len() < 2 => {
                    // It outlives the read, or the next batch would have to send it again.
                    let (tested, rows) = (Rc::clone(subquery), batch.len());
                    subquery.session.spawn(async move { tested.test_for_cap_at(rows).await });
                }
                None if subquery.is_counted_if_long() => {
                    buffer.changed.until(|| (buffer.delivered() > LONG_READ_ROWS).then_some(())).await;
                    let _ = subquery.count_all(Priority::Needed).await;
                }
                _ => {}
            }
            pending::<Infallible>().await
        };
        let Either::Left((outcome, _)) = select(read, pin!(check)).await;
        outcome
    }

    /// Checks a reply that may have been cut. Others cost nothing.
    pub(super) async fn verify(
        &self,
        restriction: Restriction<'_>,
        reply: &Reply,
    ) -> Result<Verdict, Failure> {
        let (subquery, endpoint, rows) = (&*self.subquery, &*self.subquery.endpoint, reply.rows as u64);
        if doubts(&subquery.session, endpoint, reply) {
            self.buffer.note(|progress| {
                progress.is_being_verified = reply.declared_cap.is_none() && endpoint.cap().is_none()
            });
            self.buffer.notify();
            // Counting a join makes the server evaluate it again, however long that took.
            if !subquery.remote().is_one_triple()
                && !subquery.total.is_initialized()
                && reply.declared_cap.is_none()
            {
                subquery.test_for_cap_at(reply.rows).await;
            }
            drop(endpoint.found.cap_test.lock().await);
        }
        if !doubts(&subquery.session, endpoint, reply) || subquery.select().limit == Some(rows) {
            return Ok(Verdict::Whole);
        }
        let verdict = match self.count(restriction).await {
            Ok(total) if total > rows => Verdict::Cut(Some(total)),
            Ok(_) => Verdict::Whole,
            Err(failure) if !failure.error.is_endpoint_failure() || failure.fault == Fault::BrokenOff => {
                return Err(failure);
            }
            Err(_) => match self
                .ask(
                    &subquery.row_after(restriction, rows),
                    restriction,
                    RequestPurpose::Count,
                    &mut Collector::default(),
                )
                .await
            {
                Ok(Reply { rows: 0, interrupted: None, .. }) => Verdict::Whole,
                Ok(_) => Verdict::Cut(None),
                Err(failure) if failure.error.is_endpoint_failure() => Verdict::Doubtful(failure.error),
                Err(failure) => return Err(failure),
            },
        };
        if matches!(verdict, Verdict::Cut(_)) && reply.rows > 0 && subquery.remote().repeatable {
            endpoint.note_cap(reply.rows);
        }
        Ok(verdict)
    }

    pub(super) async fn count(&self, restriction: Restriction<'_>) -> Result<u64, Failure> {
        if restriction.keys.is_none() && restriction.only == Only::All {
            return self.subquery.count_all(Priority::Of(self)).await;
        }
        self.subquery.ask_count(&self.subquery.count(restriction, None), Priority::Needed).await
    }
}

impl Subquery {
    fn is_counted_if_long(&self) -> bool {
        self.remote().is_one_triple() && self.is_plain() && self.session.options.verify != Some(Verify::Never)
    }

    pub fn is_counted_while_read(&self, rows: usize) -> bool {
        rows > LONG_READ_ROWS && self.is_counted_if_long()
    }

    /// For a reply that is expected to have a round number of rows: does now what will spare it a check.
    pub async fn check_ahead(&self, expected: usize) {
        match self.session.options.verify.unwrap_or_default() {
            Verify::Auto if self.total.is_initialized() || !is_round(expected) => {}
            Verify::Auto if self.endpoint.cap().is_none() => self.rule_out_cap(expected).await,
            Verify::Auto | Verify::Always => _ = self.count_all(Priority::Speculative).await,
            Verify::Never => {}
        }
    }

    /// If a reply of so many rows would be doubted, tries to clear it without touching any data.
    pub(super) async fn test_for_cap_at(&self, rows: usize) {
        let is_left_to_us = self.endpoint.strategy == Strategy::Auto
            && self.endpoint.options.batch_size.is_none()
            && self.session.options.verify.unwrap_or_default() == Verify::Auto;
        let is_doubted = is_round(rows) && rows >= self.endpoint.longest_reply();
        if is_left_to_us && is_doubted && rows <= LONG_READ_ROWS && self.endpoint.cap().is_none() {
            self.rule_out_cap(rows.max(FEWEST_ROWS_TESTED)).await;
        }
    }

    /// Asks for just over so many empty rows. That touches no data, where a count would evaluate the pattern
    /// again. If they all come, the endpoint has no such cap.
    async fn rule_out_cap(&self, rows: usize) {
        let mut tested_to = self.endpoint.found.cap_test.lock().await;
        if rows < self.endpoint.longest_reply() || rows <= *tested_to {
            return;
        }
        let nothing = "UNDEF ".repeat(rows.isqrt() + 1);
        let request = Request {
            server: &self.endpoint,
            text: &format!("SELECT ?a WHERE {{ VALUES ?a {{ {nothing}}} VALUES ?b {{ {nothing}}} }}"),
            purpose: RequestPurpose::Count,
            node: Some(self.node.id),
            columns: &[],
            priority: Priority::Speculative,
        };
        if let Ok(reply) = self.session.select(&request, &mut Collector::default()).await {
            self.endpoint.learn(|profile| profile.uncapped_rows = profile.uncapped_rows.max(reply.rows));
            *tested_to = (rows.isqrt() + 1).pow(2) - 1;
        }
    }

    /// The number of all its rows, which is asked for only once.
    pub async fn count_all(&self, priority: Priority<'_>) -> Result<u64, Failure> {
        let text = self.count(Restriction::default(), None);
        self.total.get_or_try_init(|| self.shared_count(&text, priority)).await.copied()
    }

    /// Several patterns may have the same count to make, and then one request serves them all.
    pub async fn shared_count(&self, text: &str, priority: Priority<'_>) -> Result<u64, Failure> {
        let count = Rc::clone(self.endpoint.found.counts.borrow_mut().entry(text.to_owned()).or_default());
        count.get_or_try_init(|| self.ask_count(text, priority)).await.copied()
    }

    async fn ask_count(&self, text: &str, priority: Priority<'_>) -> Result<u64, Failure> {
        let columns = [self.program.query.variables.reserved_name("count")];
        let request = Request {
            server: &self.endpoint,
            text,
            purpose: RequestPurpose::Count,
            node: Some(self.node.id),
            columns: &columns,
            priority,
        };
        let mut rows = Collector::default();
        let reply = self.session.select(&request, &mut rows).await?;
        let count = rows.0.cells().first().filter(|_| reply.rows == 1 && reply.interrupted.is_none());
        count.and_then(|id| self.session.terms.borrow().text(*id).parse().ok()).ok_or_else(|| {
            Failure::new(
                Fault::Refused,
                ErrorCode::InvalidReply,
                &self.endpoint.iri,
                "did not answer a count with a number",
            )
        })
    }
}
