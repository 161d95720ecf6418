//! Asks for only the first rows of a batch of keys. At any doubt it gives way, and all their rows are read.

use super::delivery::Delivery;
use super::key_forms::KeyBatch;
use super::rdf_star::respells_triple_terms;
use super::reader::Reader;
use super::self_test::test_abilities;
use super::subquery::{Only, Restriction};
use super::truncation::{Verdict, doubts};
use futures::{FutureExt, StreamExt, TryStreamExt};
use tributary_base::parts::in_sorting;
use tributary_base::{Result, Strategy};
use tributary_client::{Collector, Failure, Fault, RequestPurpose, Sink};
use tributary_plan::planner::{Among, FirstRows};
use tributary_rows::{Dictionary, RowSet, Rows, TermId, UNBOUND};
use tributary_syntax::Select;

/// Where a slice for each key takes a copy of the pattern for each, reading up to so many more rows a key is tried first.
const ROWS_A_COPY: u64 = 15;
/// Copies of so many bytes in all are sent in less than a round trip, which is what such a try risks.
const SMALL_COPIES: usize = 96_000;

impl Reader {
    /// Gives the number of rows that it vouches for, or `None` if it has delivered none.
    pub(super) async fn read_first_rows(&self, keys: Option<&KeyBatch>) -> Result<Option<usize>, Failure> {
        let subquery = &*self.subquery;
        let (Some(first), Some(batch), Only::All) = (&subquery.remote().first_rows, keys, self.only) else {
            return Ok(None);
        };
        let read =
            in_sorting(subquery.session.load().await?, || self.first_replies(first, batch).boxed_local());
        let replies = match read.await {
            Ok(Some(replies)) => replies,
            Err(failure) if !failure.error.is_endpoint_failure() || failure.fault == Fault::BrokenOff => {
                return Err(failure);
            }
            _ => return Ok(None),
        };
        let recorder = subquery.session.with_cache(|cache| self.recorder(&self.kept_first_rows, keys, cache));
        let mut delivery = Delivery::new(subquery, &self.buffer, Restriction::default(), recorder.flatten());
        delivery.restart();
        for rows in replies {
            delivery.accept(rows)?;
            delivery.next_reply();
        }
        Ok(Some(delivery.commit()?))
    }

    async fn first_replies(&self, first: &FirstRows, batch: &KeyBatch) -> Result<Option<Vec<Rows>>, Failure> {
        let (subquery, session, endpoint) =
            (&*self.subquery, &self.subquery.session, &self.subquery.endpoint);
        // Its outcome may change the wording.
        if subquery.awaits_test(Some(batch)) {
            test_abilities(session, endpoint).await;
            self.doubt_tags(Some(batch));
        }
        respells_triple_terms(session, endpoint, &subquery.rows(Restriction::default(), None)).await;
        let (Among::Keys(vars) | Among::EachKey(vars)) = &first.among else { return Ok(None) };
        let (form, for_each) = (self.form_for(batch), matches!(first.among, Among::EachKey(_)));
        // Keys that a server may match by value could take one another's rows.
        let must_go_alone = batch.is_numbered(Strategy::Values, &session.terms.borrow());
        if !batch.keys.var_set().iter().eq(vars.iter())
            || !matches!(form, Strategy::Values | Strategy::Filter)
            || (must_go_alone && !for_each)
        {
            return Ok(None);
        }
        let has_copies = for_each && (must_go_alone || !subquery.takes_lateral(form));
        let copy = || subquery.first_rows(&first.select, &batch.slice(0..1), form, true);
        if has_copies && (must_go_alone || batch.len() * copy().len() > SMALL_COPIES) {
            let most = (first.select.limit.unwrap_or(0) + ROWS_A_COPY) * batch.len() as u64;
            if let Some(all) = self.all_if_fewer(most | 1, batch, form).await? {
                return Ok(Some(vec![all]));
            }
        }
        let size = if must_go_alone {
            1
        } else {
            endpoint.batch_size(if has_copies { Strategy::Union } else { form })
        };
        let piece = |start: usize| async move {
            let piece = batch.slice(start..batch.len().min(start + size));
            // A doubt ends the other requests, as a failure does.
            self.first_reply(first, &piece, form).await.map_err(Some)?.ok_or(None)
        };
        let pieces = futures::stream::iter((0..batch.len()).step_by(size)).map(piece);
        match pieces.buffer_unordered(endpoint.concurrency()).try_collect().await {
            Ok(replies) => Ok(Some(replies)),
            Err(failure) => failure.map_or(Ok(None), Err),
        }
    }

    async fn all_if_fewer(
        &self,
        most: u64,
        batch: &KeyBatch,
        form: Strategy,
    ) -> Result<Option<Rows>, Failure> {
        let (restriction, mut rows) =
            (Restriction { keys: Some((batch, form)), only: Only::All }, Collector::default());
        let reply = self.ask_rows(restriction, Some(most), RequestPurpose::Query, &mut rows).await?;
        let Some(reply) = reply.filter(|reply| (reply.rows as u64) < most && reply.interrupted.is_none())
        else {
            return Ok(None);
        };
        let is_whole = matches!(self.verify(restriction, &reply).await?, Verdict::Whole);
        Ok(is_whole.then(|| self.subquery.claim(restriction, rows.0)))
    }

    async fn first_reply(
        &self,
        first: &FirstRows,
        batch: &KeyBatch,
        form: Strategy,
    ) -> Result<Option<Rows>, Failure> {
        let (subquery, session, select) = (&*self.subquery, &self.subquery.session, &first.select);
        let for_each = matches!(first.among, Among::EachKey(_));
        let text = subquery.first_rows(select, batch, form, for_each);
        let names: Vec<_> =
            select.projected().map(|var| subquery.program.query.variables.name(var).to_owned()).collect();
        let mut rows = Collector::default();
        let reply = session.select(&self.request(&text, &names, RequestPurpose::Query), &mut rows).await?;
        let most = select.limit.unwrap_or(0) * if for_each { batch.len() as u64 } else { 1 };
        let may_be_cut = || (reply.rows as u64) < most && doubts(session, &subquery.endpoint, &reply);
        if may_be_cut() {
            subquery.test_for_cap_at(reply.rows).await;
        }
        let width = subquery.select().projection.len();
        let (vouchers, mut own) = (Vec::from_iter(width..names.len()), Rows::new(width));
        rows.0.iter().for_each(|row| _ = own.push(&row[..width]));
        let own = subquery.claim(Restriction { keys: Some((batch, form)), only: Only::All }, own);
        // A row of another key has taken a place.
        let is_exact = own.len() == reply.rows
            && is_vouched_for(&rows.0, &vouchers, select, first.vouchers.enough, &session.terms.borrow());
        Ok((is_exact && !may_be_cut() && reply.interrupted.is_none()).then_some(own))
    }
}

/// Whether the reply to `select` is exact by its own `columns`. See [`Vouchers`](tributary_plan::planner::Vouchers).
pub fn is_vouched_for(
    rows: &Rows,
    columns: &[usize],
    select: &Select,
    enough: Option<u64>,
    terms: &Dictionary,
) -> bool {
    let vouches = |id: TermId| id != UNBOUND && terms.text(id).parse().is_ok_and(|number: f64| number > 0.0);
    let vouched = rows.iter().filter(|row| columns.iter().all(|column| vouches(row[*column])));
    // The endpoint may take for two rows what is one here.
    let mut seen = RowSet::new(rows.width());
    let count = vouched.filter(|row| !select.distinct || seen.insert(row).1).count() as u64;
    match enough {
        Some(enough) => count >= enough || select.limit.is_some_and(|limit| (rows.len() as u64) < limit),
        None => count == rows.len() as u64,
    }
}
