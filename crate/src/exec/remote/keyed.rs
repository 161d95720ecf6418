//! Reads a remote pattern for some keys, in batches that run side by side.

use super::Leaf;
use super::readings::{Extent, Subscription};
use crate::dialect::Quirk;
use crate::endpoint::{KeyBatch, Only, Reader, Warning, far_from_round, is_round};
use crate::error::Result;
use crate::exec::{Output, Scope, generate};
use crate::options::Strategy;
use crate::solutions::{Keys, RowSet};
use crate::syntax::{Var, VarSet};
use futures::TryStreamExt;
use futures::stream::SelectAll;
use std::rc::Rc;

/// Fewer keys than this are not worth a request of their own.
const SMALLEST_SHARE: usize = 499;

/// The keys that can be sent.
pub struct Sendable {
    pub batch: KeyBatch,
    /// Whether keys with blank nodes were left out. Sent, they would act as variables (Theorem 1's guard).
    pub had_blanks: bool,
}

impl Leaf {
    /// `None` if the pattern has to be read without keys.
    pub(super) fn batch_for(&self, keys: &Keys, scope: &Scope) -> Option<Sendable> {
        let (remote, endpoint) = (self.remote(), &self.question.endpoint);
        if !endpoint.key_form(endpoint.strategy).sends_keys() && remote.inputs.is_empty() {
            return None;
        }
        let is_misread = |var: &Var| {
            let terms = scope.session().terms.borrow();
            remote.compared_in_union.without(&remote.inputs).contains(*var)
                && endpoint.has(Quirk::MisreadsComparedKeys)
                && keys.values_of(*var).is_some_and(|ids| ids.iter().any(|id| !terms.is_iri(*id)))
        };
        let usable: VarSet =
            keys.var_set().and(&remote.keyable).iter().filter(|var| !is_misread(var)).collect();
        let certain = usable.and(&remote.certain);
        let maybe_unbound = certain.is_empty();
        let keys =
            keys.narrowed(&if maybe_unbound { usable.first().into_iter().collect() } else { certain })?;
        let (terms, mut values) = (scope.session().terms.borrow(), RowSet::new(keys.vars.len()));
        keys.iter()
            .filter(|key| !key.iter().any(|id| terms.has_blank(*id)))
            .for_each(|key| _ = values.insert(key));
        let had_blanks = values.len() < keys.len();
        let batch =
            KeyBatch { keys: Keys { vars: keys.vars, values }, maybe_unbound, owns_unbound: maybe_unbound };
        // Whether a SILENT service fails is part of the answer, so it must be asked something.
        (batch.len() > 0 || maybe_unbound || !remote.silent || !remote.inputs.is_empty())
            .then_some(Sendable { batch, had_blanks })
    }

    /// Sends keys before the join that needs them has its rows.
    pub fn send_ahead(&self, keys: &Keys, scope: &Scope) {
        let endpoint = &self.question.endpoint;
        if endpoint.strategy != Strategy::Auto || self.opened.get() || self.is_being_read() {
            return;
        }
        let fits = |batch: &KeyBatch| {
            !batch.maybe_unbound
                && (1..=endpoint.batch_size(self.form_for(batch, scope))).contains(&batch.len())
        };
        if let Some(batch) = self.batch_for(keys, scope).map(|keys| keys.batch).filter(fits) {
            let subscription = self.subscribe(&batch, scope);
            self.sent_ahead.replace(Some((batch, subscription)));
        }
    }

    /// The batch that was sent ahead, if it has all of these keys.
    pub(super) fn covering(&self, wanted: &KeyBatch) -> Option<KeyBatch> {
        let sent = self.sent_ahead.borrow().as_ref()?.0.clone();
        let wanted =
            wanted.keys.narrowed(&sent.keys.var_set()).filter(|wanted| wanted.vars == sent.keys.vars)?;
        wanted.iter().all(|key| sent.keys.values.find(key).is_some()).then_some(sent)
    }

    fn subscribe(&self, batch: &KeyBatch, scope: &Scope) -> Rc<Subscription> {
        let remotes = &scope.context.remotes;
        let start = || {
            Reader::new(&self.question, Only::All).start(
                Some(batch.clone()),
                self.sampled_for(batch),
                Rc::clone(&remotes.changed),
            )
        };
        remotes.readings.subscribe(&self.identity, self.extent_of(batch), start)
    }

    pub(super) async fn read_keyed(
        self: &Rc<Self>,
        keys: Sendable,
        scope: &Scope,
        out: &Output,
    ) -> Result<()> {
        let (batch, endpoint) = (&keys.batch, &self.question.endpoint);
        let (mut running, mut readings, mut next) = (SelectAll::new(), Vec::new(), 0);
        let share = self.fair_share(batch, scope);
        loop {
            while running.len() <= endpoint.concurrency()
                && (next < batch.len() || (readings.is_empty() && batch.maybe_unbound))
            {
                let size = share.min(
                    endpoint.batch_size(self.form_for(&batch.slice(next..batch.len().min(next + 1)), scope)),
                );
                let size =
                    if is_round(size) && endpoint.options.batch_size != Some(size) { size - 3 } else { size };
                let piece = batch.slice(next..batch.len().min(next + size));
                next += piece.len();
                self.form_for(&piece, scope);
                let subscription = self.subscribe(&piece, scope);
                readings.push(Rc::clone(&subscription.0));
                let (leaf, scope) = (Rc::clone(self), scope.clone());
                running.push(generate(async move |out| {
                    leaf.stream(&subscription.0, 0, &scope, out).await?;
                    // Wakes the loop, so that the next batch goes out.
                    out.0.emit(scope.rows()).await;
                    Ok(())
                }));
            }
            match running.try_next().await? {
                Some(rows) => out.emit(rows).await,
                None if next >= batch.len() => break,
                None => {}
            }
        }
        self.emit_blank_rows(&readings, Some(&keys), scope, out).await
    }

    /// Shares the keys out evenly over as few rounds of requests as will hold them.
    fn fair_share(&self, batch: &KeyBatch, scope: &Scope) -> usize {
        let endpoint = &self.question.endpoint;
        let most = endpoint.batch_size(endpoint.key_form(endpoint.strategy));
        if endpoint.options.batch_size.is_some() || !scope.sole {
            return most;
        }
        let rounds = batch.len().div_ceil(most.saturating_mul(endpoint.concurrency())).max(1);
        far_from_round(batch.len().div_ceil(rounds * endpoint.concurrency()) + 2).max(SMALLEST_SHARE)
    }

    /// Also tells the report if a strategy that was asked for gives way.
    fn form_for(&self, batch: &KeyBatch, scope: &Scope) -> Strategy {
        let endpoint = &self.question.endpoint;
        let (form, objection) = batch.form(&self.question, endpoint, &scope.session().terms.borrow());
        if let Some(why) = objection {
            scope.context.explain(
                self.question.node.id,
                form.name(),
                format!("keys go in the {} form, because {why}", form.name()),
            );
            if endpoint.strategy != Strategy::Auto {
                let what = format!(
                    "was sent keys by the {} strategy instead of {}, because {why}",
                    form.name(),
                    endpoint.strategy.name()
                );
                scope.session().warn(Warning::about("strategy-changed", &endpoint.iri, what));
            }
        }
        form
    }

    fn extent_of(&self, batch: &KeyBatch) -> Extent {
        let head = [u32::from(batch.owns_unbound), batch.keys.vars.len() as u32]
            .into_iter()
            .chain(self.question.columns_of(&batch.keys.vars).map(|column| column as u32));
        Extent::Keys(head.chain(batch.keys.values.rows().cells().iter().copied()).collect())
    }
}
