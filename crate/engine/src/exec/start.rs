//! Starts a group of joins: reads its lead, and does what `cost` says until an operand is chosen.

use super::alarm::Alarm;
use super::estimate::cardinality;
use super::group::Group;
use super::lead::LeadReader;
use super::{kept_joins, prefetch, semi_join};
use crate::solutions::{Batches, Keys};
use futures::StreamExt;
use futures::future::poll_fn;
use std::rc::Rc;
use std::task::Poll;
use tributary_base::Result;
use tributary_plan::analysis::Anchor;
use tributary_plan::cost::{Candidate, LeadState, Role, StartDecision, StartFacts};

pub struct Start {
    /// Its place among the leading joins.
    pub index: usize,
    pub rows: Batches,
    pub expected_rows: Option<usize>,
    /// The best anchor among the operands that could have started.
    pub anchor: Anchor,
}

impl Group<'_> {
    pub async fn start(&self, keys: Option<Rc<Keys>>) -> Result<Start> {
        let (scope, operands) = (self.scope, &self.operands);
        let is_given = |var| scope.is_seeded(var) || scope.endpoints.iter().any(|(known, _)| *known == var);
        let startable: Vec<usize> =
            (0..self.leading).filter(|index| operands[*index].needs.iter().all(is_given)).collect();
        let vars = keys.as_ref().map(|keys| keys.var_set()).unwrap_or_default();
        let keyed = startable.iter().copied().filter(|index| operands[*index].is_restricted_by(&vars, false));
        let keyed = keyed.min_by_key(|index| !operands[*index].certain.meets(&vars));
        let index = match keyed {
            _ if !scope.session().options.optimises() || startable.is_empty() => 0,
            Some(index) => index,
            None => match scope.session().with_cache(|_| kept_joins::start(&operands[..self.leading], scope))
            {
                Some(Some(index)) => index,
                _ => return self.choose(&startable).await,
            },
        };
        let anchor = if keyed.is_some() { Anchor::Constant } else { operands[0].anchor };
        self.speculate(&[index], &[], anchor);
        Ok(Start { index, rows: scope.stream(operands[index], keys), expected_rows: None, anchor })
    }

    async fn choose(&self, startable: &[usize]) -> Result<Start> {
        let (scope, session) = (self.scope, self.scope.session());
        let (indexes, mut candidates) = self.contenders(startable);
        let node = self.operands[indexes[0]];
        let mut lead = LeadReader::new(node, node.possible.and(&self.shared).iter().collect(), scope);
        let anchor = candidates.iter().map(|candidate| candidate.anchor).min().unwrap_or(Anchor::None);
        let is_favourite =
            |at: &usize| *at == 0 || candidates[0].is_local || candidates[*at].anchor < candidates[0].anchor;
        let favourites: Vec<usize> = (0..indexes.len()).filter(is_favourite).map(|at| indexes[at]).collect();
        let (began_ms, wants_few) = (session.elapsed(), session.model().wants_few(scope.goal));
        let rivals = if anchor == Anchor::Constant && !wants_few { &[] } else { &indexes[1..] };
        self.speculate(&favourites, rivals, anchor);

        let (mut counted_at_ms, mut is_lead_counted, mut alarm) = (Vec::new(), false, Alarm::default());
        loop {
            self.refresh(&mut candidates, &indexes, &lead);
            if lead.state() == LeadState::Unopened && session.model().probes_lead(&candidates, wants_few) {
                self.probe(indexes[0], Role::Lead { wants_few }, anchor);
                candidates[0].cardinality = lead.cardinality();
            }
            let progress = lead.progress();
            self.extend_probes(indexes[0], progress, anchor);
            let elapsed_ms = session.elapsed() - began_ms;
            let facts = StartFacts {
                candidates: &candidates,
                lead: lead.state(),
                progress,
                is_lead_counted,
                wants_few,
                has_followers: self
                    .operands
                    .iter()
                    .enumerate()
                    .any(|(index, operand)| index != indexes[0] && !operand.local),
                elapsed_ms,
                counted_at_ms: &counted_at_ms,
            };
            match session.model().choose_start(&facts) {
                StartDecision::ReadLead => {
                    if candidates[0].cardinality.rows > 0 {
                        favourites[1..].iter().for_each(|index| self.probe(*index, Role::Favourite, anchor));
                    }
                    lead.open();
                }
                StartDecision::CountLead(bound) => {
                    self.count(indexes[0], bound);
                    is_lead_counted = true;
                }
                StartDecision::Count(bound) => {
                    (0..self.operands.len())
                        .filter(|index| counted_at_ms.is_empty() || indexes.contains(index))
                        .for_each(|index| self.count(index, bound));
                    counted_at_ms.push(elapsed_ms);
                }
                StartDecision::Wait(milliseconds) => {
                    milliseconds.into_iter().for_each(|milliseconds| alarm.set(session, milliseconds));
                    // The lead's rows are held until the start is chosen.
                    let is_paused = milliseconds.is_some() && session.is_much_leased();
                    self.next_event((!is_paused).then_some(&mut lead), &mut alarm).await?;
                }
                StartDecision::Start(at, reason) => {
                    let (index, size) = (indexes[at], candidates[at].cardinality);
                    if indexes.len() > 1 && self.operands.iter().any(|operand| !operand.local) {
                        scope.context.explain(self.operands[index].id, "", reason);
                    }
                    if !counted_at_ms.is_empty() {
                        self.stop_needless_probes(index, &size);
                    }
                    let expected_rows = size.is_known().then_some(size.rows);
                    if at == 0 && index < self.leading {
                        return Ok(Start { index, rows: lead.into_batches(), expected_rows, anchor });
                    }
                    lead.abandon();
                    let narrowed = (index >= self.leading).then(|| self.narrowed_by(index, startable));
                    let (index, rows, expected_rows) = match narrowed.flatten() {
                        Some(start) => (start, self.open_narrowed(start, index).await?, None),
                        None => (index, scope.stream(self.operands[index], None), expected_rows),
                    };
                    return Ok(Start { index, rows, expected_rows, anchor });
                }
            }
        }
    }

    /// Opens an operand with the keys of a later one.
    async fn open_narrowed(&self, start: usize, later: usize) -> Result<Batches> {
        let keys = semi_join::keys_for(self.operands[start], self.operands[later], self.scope).await?;
        match &keys {
            Some(keys) if keys.is_empty() => return Ok(futures::stream::empty().boxed_local()),
            Some(keys) => prefetch::for_each_of(&self.operands[self.leading..later], keys, self.scope),
            None => {}
        }
        Ok(self.scope.stream(self.operands[start], keys))
    }

    fn refresh(&self, candidates: &mut [Candidate], indexes: &[usize], lead: &LeadReader<'_>) {
        for (at, candidate) in candidates.iter_mut().enumerate().filter(|(_, candidate)| !candidate.is_local)
        {
            candidate.cardinality = if at == 0 {
                lead.cardinality()
            } else {
                cardinality(self.operands[indexes[at]], self.scope)
            };
        }
    }

    async fn next_event(&self, mut lead: Option<&mut LeadReader<'_>>, alarm: &mut Alarm) -> Result<()> {
        let mut is_listening = false;
        poll_fn(|context| match lead.as_mut().map_or(Poll::Pending, |lead| lead.poll(context)) {
            Poll::Pending if alarm.has_rung(context) || std::mem::replace(&mut is_listening, true) => {
                Poll::Ready(Ok(()))
            }
            Poll::Pending => {
                self.scope.context.remotes.changed().listen(context);
                Poll::Pending
            }
            taken => taken,
        })
        .await?;
        self.scope.session().yield_if_due().await?;
        // Rows that came meanwhile count towards the lead's size, so their keys must count too.
        match poll_fn(|context| Poll::Ready(lead.as_mut().map(|lead| lead.poll(context)))).await {
            Some(Poll::Ready(taken)) => taken,
            _ => Ok(()),
        }
    }
}
