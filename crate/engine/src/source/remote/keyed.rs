//! Reads a remote pattern for some keys, in batches that run side by side.

use super::blank_nodes::SendableKeys;
use super::pattern::RemotePattern;
use super::result_buffers::{RowChoice, Subscription};
use crate::endpoint::{Cursor, KeyBatch, Only, Reader, ResultBuffer};
use crate::solutions::{Keys, Output, generate};
use crate::source::relation::ReadParams;
use futures::stream::{SelectAll, StreamExt};
use std::rc::Rc;
use tributary_base::{Result, Strategy, Warning};
use tributary_plan::cost::{KeyChannel, not_round};
use tributary_rows::{RowSet, TermId, Var};
use tributary_syntax::VarSet;
use tributary_syntax::dialect::Quirk;

impl RemotePattern {
    /// `None` if the pattern has to be read without keys.
    pub(super) fn batch_for(&self, keys: &Keys) -> Option<SendableKeys> {
        let (remote, endpoint) = (self.remote(), &self.subquery.endpoint);
        if !self.subquery.key_form().sends_keys() && remote.inputs.is_empty() {
            return None;
        }
        let is_misread = |var: &Var| {
            let terms = self.session().terms.borrow();
            let takes_only_iris =
                remote.compared_in_union.contains(*var) && endpoint.has(Quirk::MisreadsComparedKeys);
            let is_missed =
                |id: &TermId| !terms.is_iri(*id) && (takes_only_iris || !endpoint.finds(*id, &terms));
            !remote.inputs.contains(*var) && keys.values_of(*var).is_some_and(|ids| ids.iter().any(is_missed))
        };
        let usable: VarSet =
            keys.var_set().and(&remote.keyable).iter().filter(|var| !is_misread(var)).collect();
        let certain = usable.and(&remote.certain);
        let maybe_unbound = certain.is_empty();
        let keys =
            keys.narrowed(&if maybe_unbound { usable.first().into_iter().collect() } else { certain })?;
        let keys = self.session().with_cache(|_| self.as_kept(&keys)).flatten().unwrap_or(keys);
        let (terms, mut values) = (self.session().terms.borrow(), RowSet::new(keys.vars.len()));
        keys.iter()
            .filter(|key| !key.iter().any(|id| terms.has_blank(*id)))
            .for_each(|key| _ = values.insert(key));
        let had_blanks = values.len() < keys.len();
        let batch =
            KeyBatch { keys: Keys { vars: keys.vars, values }, maybe_unbound, owns_unbound: maybe_unbound };
        // Whether a SILENT service fails is part of the answer, so it must be asked something.
        (batch.len() > 0 || maybe_unbound || !remote.silent || !remote.inputs.is_empty())
            .then_some(SendableKeys { batch, had_blanks })
    }

    /// The keys on fewer variables, if the cache has all the rows for those.
    fn as_kept(&self, keys: &Keys) -> Option<Keys> {
        let kept = self.kept().filter(|_| keys.vars.len() > 1)?;
        let (vars, missing) = kept.coverage(keys, &self.session().terms.borrow())?;
        keys.narrowed(&vars).filter(|_| missing == 0.0)
    }

    /// The batch to send before the join that needs it has its rows, if that is worth while and fits one request.
    pub(super) fn batch_ahead(&self, keys: &Keys) -> Option<KeyBatch> {
        let endpoint = self.endpoint();
        if endpoint.strategy != Strategy::Auto
            || self.remote().first_rows.is_some()
            || self.is_opened.get()
            || self.is_being_scanned()
            || self.sent_ahead.borrow().is_some()
        {
            return None;
        }
        let fits = |batch: &KeyBatch| {
            !batch.maybe_unbound && (1..=endpoint.batch_size(self.form_for(batch))).contains(&batch.len())
        };
        self.batch_for(keys).map(|keys| keys.batch).filter(fits)
    }

    /// The batch that was sent ahead, if it has all of these keys.
    pub(super) fn covering(&self, wanted: &KeyBatch) -> Option<KeyBatch> {
        let sent = self.sent_ahead.borrow().as_ref()?.0.clone();
        let wanted =
            wanted.keys.narrowed(&sent.keys.var_set()).filter(|wanted| wanted.vars == sent.keys.vars)?;
        wanted.iter().all(|key| sent.keys.values.find(key).is_some()).then_some(sent)
    }

    /// Subscribes to the rows of a batch. If nothing is reading them, `start` begins to.
    pub(super) fn subscribe(
        &self,
        batch: &KeyBatch,
        start: impl FnOnce(Reader) -> Rc<ResultBuffer>,
    ) -> Rc<Subscription> {
        let start = || start(Reader::new(&self.subquery, Only::All, Rc::default()));
        // Its first rows are of use only to a pattern that wants the same.
        let identity = self.remote().first_rows.as_ref().map_or(Rc::clone(&self.identity), |first| {
            let mut printer = self.subquery.program.query.printer();
            printer.text(&self.identity).select_clause(&first.select).group(&first.select.pattern);
            format!("{} {:?}", printer.modifiers(&first.select).fragment(), first.vouchers.enough).into()
        });
        self.shared.buffers.subscribe(&identity, self.row_choice(batch), start)
    }

    pub(super) async fn read_keyed(
        self: &Rc<Self>,
        keys: SendableKeys,
        params: &ReadParams,
        out: &Output,
    ) -> Result<()> {
        let (batch, endpoint) = (&keys.batch, self.endpoint());
        let (mut running, mut buffers, mut next) = (SelectAll::new(), Vec::new(), 0);
        loop {
            while running.len() <= endpoint.concurrency()
                && (next < batch.len() || (buffers.is_empty() && batch.maybe_unbound))
            {
                let piece = batch.slice(next..batch.len().min(next + self.request_size(batch, next, params)));
                next += piece.len();
                self.form_for(&piece);
                let subscription = self.subscribe(&piece, |reader| reader.start(Some(piece.clone())));
                buffers.push(Rc::clone(&subscription.0));
                let (pattern, params) = (Rc::clone(self), params.clone());
                // Keys that were sent ahead may serve several reads.
                let is_last = params.takes_leases && (params.sole || self.sent_ahead.borrow().is_none());
                let cursor = Cursor::new(&subscription.0, is_last);
                let rows =
                    generate(async move |out| pattern.stream(&subscription.0, cursor, &params, out).await);
                // The `None` at its end wakes the loop, so that the next batch goes out.
                running.push(rows.map(Some).chain(futures::stream::iter([None])));
            }
            match running.next().await {
                Some(Some(rows)) => out.emit(rows?).await,
                None if next >= batch.len() => break,
                _ => {}
            }
        }
        self.emit_blank_rows(&buffers, Some(&keys), params, out).await
    }

    /// How many of the batch's keys, from `first` on, go in the next request.
    fn request_size(&self, batch: &KeyBatch, first: usize, params: &ReadParams) -> usize {
        let endpoint = self.endpoint();
        let most = endpoint.batch_size(self.form_for(&batch.slice(first..batch.len().min(first + 1))));
        if endpoint.options.batch_size == Some(most) || self.covering(batch).is_some() {
            return most;
        }
        let channel = KeyChannel {
            endpoints: params.fan_out,
            terms_per_key: batch.keys.vars.len(),
            keys_per_request: most,
            requests_at_once: endpoint.concurrency(),
            is_filtered: false,
        };
        let size = if params.has_all_keys {
            self.session().model().even_share(batch.len(), &channel).min(most)
        } else {
            most
        };
        // With one row for each key, a round number of keys would look like a cap.
        not_round(size)
    }

    /// Also tells the report if a strategy that was asked for gives way.
    fn form_for(&self, batch: &KeyBatch) -> Strategy {
        let endpoint = &self.subquery.endpoint;
        let (form, objection) = batch.form(&self.subquery, endpoint, &self.session().terms.borrow());
        if let Some(why) = objection {
            let reason = format!("keys go in the {} form, because {why}", form.name());
            self.shared.observed.borrow_mut().explain(self.subquery.node.id, form.name(), reason);
            if endpoint.strategy != Strategy::Auto {
                let what = format!(
                    "was sent keys by the {} strategy instead of {}, because {why}",
                    form.name(),
                    endpoint.strategy.name()
                );
                self.session().warn(Warning::about("strategy-changed", &endpoint.iri, what));
            }
        }
        form
    }

    fn row_choice(&self, batch: &KeyBatch) -> RowChoice {
        let head = [u32::from(batch.owns_unbound), batch.keys.vars.len() as u32]
            .into_iter()
            .chain(self.subquery.columns_of(&batch.keys.vars).map(|column| column as u32));
        RowChoice::Keys(head.chain(batch.keys.values.rows().cells().iter().copied()).collect())
    }
}
