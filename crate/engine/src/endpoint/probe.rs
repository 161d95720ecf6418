//! A read without keys that goes only as far as it is asked to: one probe, a longer one, or to the end.

use super::reader::Reader;
use super::result_buffer::{Demand, Extent, ResultBuffer};
use super::subquery::Restriction;
use super::truncation::Verdict;
use super::truncation::doubts;
use futures::future::{Either, select};
use std::pin::pin;
use std::rc::Rc;
use tributary_client::RequestPurpose;
use tributary_client::{Failure, Fault};

impl Reader {
    /// Sends nothing until [`ResultBuffer::probe`] or [`ResultBuffer::require`] is called. No row is delivered twice.
    pub fn start_paused(self) -> Rc<ResultBuffer> {
        self.spawn(async move |reader| {
            let buffer = &reader.buffer;
            loop {
                buffer.changed.until(|| (buffer.extent() != Extent::Paused).then_some(())).await;
                if reader.subquery.session.in_cache(|cache| reader.is_kept_whole(cache)).await {
                    buffer.require(Demand::All);
                    buffer.end_probe();
                }
                let (extent, limit) = match buffer.extent() {
                    extent @ Extent::Probe(limit) => (extent, limit),
                    Extent::All => return reader.read_to_end(None).await,
                    Extent::Paused => continue,
                };
                let superseded = buffer.changed.until(|| (buffer.extent() != extent).then_some(()));
                match select(pin!(superseded), pin!(reader.probe(limit))).await {
                    Either::Left(_) => continue,
                    Either::Right((Ok(true), _)) => return Ok(()),
                    Either::Right((Ok(false) | Err(Failure { fault: Fault::BrokenOff, .. }), _)) => {}
                    // Without its LIMIT it would be silent for as long again.
                    Either::Right((Err(failure), _))
                        if failure.fault == Fault::Silence && buffer.demand() > Demand::Speculative =>
                    {
                        return Err(failure);
                    }
                    Either::Right((Err(_), _)) => buffer.note(|progress| progress.probed_to = usize::MAX),
                }
                buffer.end_probe();
            }
        })
    }

    /// Reads at most `limit` rows, with one request, and says whether they are all that there are.
    async fn probe(&self, limit: usize) -> Result<bool, Failure> {
        let (subquery, restriction) = (&*self.subquery, Restriction::default());
        let mut delivery = self.delivery(restriction);
        let reply = loop {
            let asked = self.ask_rows(restriction, Some(limit as u64), RequestPurpose::Probe, &mut delivery);
            if let Some(reply) = asked.await? {
                break reply;
            }
        };
        if reply.rows >= limit || reply.interrupted.is_some() {
            return Ok(false);
        }
        // If the reply was cut, counting what lies beyond it is too much to ask for a mere guess.
        let is_doubted =
            || doubts(&subquery.session, &subquery.endpoint, &reply) && !subquery.total.is_initialized();
        if limit > subquery.session.parameters.probe_rows && is_doubted() {
            subquery.check_ahead(reply.rows).await;
        }
        if is_doubted() {
            self.buffer.note(|progress| progress.has_reply_ended = true);
            self.buffer.notify();
            self.buffer.changed.until(|| (self.buffer.demand() > Demand::Speculative).then_some(())).await;
        }
        let is_whole = matches!(self.verify(restriction, &reply).await?, Verdict::Whole);
        if is_whole {
            let confirmed = delivery.commit()?;
            self.settle(confirmed);
        }
        Ok(is_whole)
    }
}
