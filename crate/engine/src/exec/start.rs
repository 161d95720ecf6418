//! Starts a group of joins: probes its operands, reads the lead, and does what `cost` says until one is chosen.

use super::alarm::Alarm;
use super::estimate::{Route, cardinality, probe_facts, remote_patterns};
use super::lead::LeadReader;
use super::scope::Scope;
use crate::solutions::{Batches, Keys};
use futures::future::poll_fn;
use std::rc::Rc;
use std::task::Poll;
use tributary_base::Result;
use tributary_plan::analysis::Anchor;
use tributary_plan::cost::{
    Access, Candidate, Cardinality, LeadState, ProbeFacts, Role, StartDecision, StartFacts, contenders,
};
use tributary_plan::planner::{Join, Node, Stage};
use tributary_syntax::VarSet;

/// In a generated query, probes for thousands of operands would only queue for the same few slots.
const MOST_FOLLOWERS_PROBED: usize = 64;

pub struct Start {
    /// Its place among the leading joins.
    pub index: usize,
    pub rows: Batches,
    pub expected_rows: Option<usize>,
    /// The best anchor among the operands that could have started.
    pub anchor: Anchor,
}

pub struct Group<'a> {
    /// The right sides of all its joins. Only the first `leading` may change places.
    operands: Vec<&'a Rc<Node>>,
    leading: usize,
    /// The variables that more than one operand binds.
    shared: VarSet,
    /// How many remote patterns there are after the first operand.
    followers: usize,
    scope: &'a Scope,
}

impl<'a> Group<'a> {
    pub fn new(joins: &'a [Rc<Join>], later: &'a [Stage], scope: &'a Scope) -> Self {
        let operands: Vec<_> =
            joins.iter().chain(later.iter().flat_map(Stage::joins)).map(|join| &join.right).collect();
        let (mut seen, mut shared) = (VarSet::default(), VarSet::default());
        for operand in &operands {
            shared.add_all(&seen.and(&operand.possible));
            seen.add_all(&operand.possible);
        }
        let mut followers = 0;
        operands
            .iter()
            .skip(1)
            .for_each(|operand| operand.each(&mut |node| followers += usize::from(node.remote().is_some())));
        Self { operands, leading: joins.len(), shared, followers, scope }
    }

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
            None => return self.choose(&startable).await,
        };
        let anchor = if keyed.is_some() { Anchor::Constant } else { operands[0].anchor };
        self.speculate(&[index], anchor, 0);
        Ok(Start { index, rows: scope.stream(operands[index], keys), expected_rows: None, anchor })
    }

    fn candidate(&self, index: usize) -> Candidate {
        let operand = self.operands[index];
        let first_remote = self.operands.iter().find(|operand| !operand.local);
        let size = cardinality(operand, self.scope);
        Candidate {
            anchor: match operand.local {
                true if self.scope.session().model().is_small(&size) => Anchor::Constant,
                true => Anchor::Restriction,
                false => operand.anchor,
            },
            cardinality: size,
            is_local: operand.local,
            is_paged: operand.local && self.scope.context.data.merge.is_paged(),
            is_bare_triple: operand.anchor == Anchor::None
                && operand.remote().is_some_and(|remote| remote.select.is_plain() && remote.is_one_triple()),
            meets_first_remote: first_remote.is_some_and(|first| first.possible.meets(&operand.possible)),
            takes_keys: operand.is_restricted_by(&self.shared, false)
                && self.route(index).strategy.sends_keys(),
            may_lack_keys: operand.possible.meets(&self.shared) && !operand.certain.meets(&self.shared),
            channel: self.route(index).channel(),
        }
    }

    fn route(&self, index: usize) -> Route {
        Route::to(self.operands[index], &self.shared, self.scope)
    }

    async fn choose(&self, startable: &[usize]) -> Result<Start> {
        let (scope, session) = (self.scope, self.scope.session());
        let all: Vec<Candidate> = startable.iter().map(|index| self.candidate(*index)).collect();
        let first_remote = self.operands.iter().position(|operand| !operand.local);
        let places =
            contenders(&all, first_remote.is_some_and(|first| startable.contains(&first)), &session.model());
        let (indexes, mut candidates): (Vec<usize>, Vec<Candidate>) =
            places.iter().map(|at| (startable[*at], all[*at])).unzip();
        let node = self.operands[indexes[0]];
        let mut lead = LeadReader::new(node, node.possible.and(&self.shared).iter().collect(), scope);
        let anchor = candidates.iter().map(|candidate| candidate.anchor).min().unwrap_or(Anchor::None);
        let is_contender =
            |at: &usize| *at == 0 || candidates[0].is_local || candidates[*at].anchor < candidates[0].anchor;
        let favourites: Vec<usize> = (0..indexes.len()).filter(is_contender).map(|at| indexes[at]).collect();
        self.speculate(&favourites, anchor, 0);

        let (began_ms, wants_few) = (session.elapsed(), session.model().wants_few(scope.goal));
        let (mut counted_at_ms, mut alarm, mut has_many_keys) = (Vec::new(), Alarm::default(), false);
        loop {
            self.refresh(&mut candidates, &indexes, &lead);
            if lead.state() == LeadState::Unopened && session.model().probes_lead(&candidates, wants_few) {
                self.probe(indexes[0], Role::Contender, anchor, 0);
                candidates[0].cardinality = lead.cardinality();
            }
            if lead.distinct_keys() >= session.parameters.few_keys
                && !std::mem::replace(&mut has_many_keys, true)
            {
                self.speculate(&indexes[..1], anchor, lead.distinct_keys());
            }
            let elapsed_ms = session.elapsed() - began_ms;
            let facts = StartFacts {
                candidates: &candidates,
                lead: lead.state(),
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
                StartDecision::ReadLead => lead.open(),
                StartDecision::Count(bound) => {
                    self.count(
                        bound,
                        if counted_at_ms.is_empty() { self.operands.len() } else { self.leading },
                    );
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
                    let rows = if at == 0 {
                        lead.into_batches()
                    } else {
                        lead.abandon();
                        scope.stream(self.operands[index], None)
                    };
                    if !counted_at_ms.is_empty() {
                        self.stop_needless_probes(index, &size);
                    }
                    return Ok(Start {
                        index,
                        rows,
                        expected_rows: size.is_known().then_some(size.rows),
                        anchor,
                    });
                }
            }
        }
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
        self.scope.session().yield_if_due().await
    }

    /// Sends the first requests for all but the first of `favourites`, the operands that are most likely to start.
    fn speculate(&self, favourites: &[usize], anchor: Anchor, lead_keys: usize) {
        let start = self.operands[favourites[0]];
        favourites[1..].iter().for_each(|index| self.probe(*index, Role::Contender, anchor, lead_keys));
        let followers = (0..self.operands.len())
            .filter(|index| !favourites.contains(index) && !self.operands[*index].local);
        for (rank, index) in followers.take(MOST_FOLLOWERS_PROBED).enumerate() {
            let is_keyed = start.local
                && favourites.len() == 1
                && (rank == 0 || start.possible.meets(&self.operands[index].possible));
            self.probe(index, if is_keyed { Role::Keyed } else { Role::Follower }, anchor, lead_keys);
        }
    }

    /// What takes no keys has to be read whole whichever operand starts, and so is read from now on.
    fn probe(&self, index: usize, role: Role, anchor: Anchor, lead_keys: usize) {
        let (patterns, model) =
            (remote_patterns(self.operands[index], self.scope), self.scope.session().model());
        let endpoints = self.route(index).endpoints.len();
        for pattern in &patterns {
            match model.probe_rows(&ProbeFacts {
                role,
                followers: self.followers,
                ..probe_facts(pattern, anchor, endpoints, lead_keys)
            }) {
                _ if !pattern.takes_keys() => pattern.scan_ahead(),
                Some(limit) => pattern.probe(limit),
                None => {}
            }
        }
    }

    fn count(&self, bound: usize, operands: usize) {
        let model = self.scope.session().model();
        for index in (0..operands).filter(|index| model.may_speculate(self.route(*index).endpoints.len())) {
            remote_patterns(self.operands[index], self.scope).iter().for_each(|pattern| pattern.count(bound));
        }
    }

    /// With the counts in, stops reading what the start's keys would spare.
    fn stop_needless_probes(&self, start: usize, size: &Cardinality) {
        for (index, operand) in
            self.operands.iter().enumerate().filter(|(index, _)| *index != start && size.is_known())
        {
            let (facts, patterns) = (
                self.route(index).join_facts(operand, size.rows, self.scope),
                remote_patterns(operand, self.scope),
            );
            let is_counted = facts.right.rows > facts.right.pending.map_or(0, |pending| pending.rows);
            if is_counted && matches!(self.scope.session().model().choose_access(&facts), Access::SendKeys(_))
            {
                patterns.iter().for_each(|pattern| pattern.stop_speculating());
            }
        }
    }
}
