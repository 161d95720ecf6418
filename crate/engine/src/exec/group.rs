//! The operands of a group of joins: which of them could start it, and what is asked about them meanwhile.

use super::estimate::{Route, cardinality, probe_facts, remote_patterns};
use super::scope::Scope;
use super::semi_join;
use crate::source::RemotePattern;
use std::rc::Rc;
use tributary_plan::analysis::Anchor;
use tributary_plan::cost::{Access, Basis, Candidate, Cardinality, ProbeFacts, Progress, Role, contenders};
use tributary_plan::planner::{Join, JoinKind, Node, Stage};
use tributary_syntax::{Expr, VarSet};

/// In a generated query, probes for thousands of operands would only queue for the same few slots.
const MOST_PROBED: usize = 64;

pub struct Group<'a> {
    /// Only the first `leading` may change places.
    joins: Vec<&'a Rc<Join>>,
    /// Their right sides.
    pub operands: Vec<&'a Rc<Node>>,
    pub leading: usize,
    /// The variables that more than one operand binds.
    pub shared: VarSet,
    /// How many remote patterns there are after the first operand.
    later_patterns: usize,
    pub scope: &'a Scope,
}

/// An earlier run has then found it too large to read whole, and a probe would show no more.
fn was_read_in_part(pattern: &RemotePattern) -> bool {
    pattern.kept().is_some_and(|kept| !kept.entry.views.is_empty())
}

impl<'a> Group<'a> {
    pub fn new(joins: &'a [Rc<Join>], later: &'a [Stage], scope: &'a Scope) -> Self {
        let leading = joins.len();
        let joins: Vec<_> = joins.iter().chain(later.iter().flat_map(Stage::joins)).collect();
        let operands: Vec<_> = joins.iter().map(|join| &join.right).collect();
        let (mut seen, mut shared) = (VarSet::default(), VarSet::default());
        for operand in &operands {
            shared.add_all(&seen.and(&operand.possible));
            seen.add_all(&operand.possible);
        }
        let mut later_patterns = 0;
        for operand in &operands[1..] {
            operand.each(&mut |node| later_patterns += usize::from(node.remote().is_some()));
        }
        Self { joins, operands, leading, shared, later_patterns, scope }
    }

    fn candidate(&self, index: usize) -> Candidate {
        let operand = self.operands[index];
        let first_remote = self.operands.iter().find(|operand| !operand.local);
        let size = cardinality(operand, self.scope);
        Candidate {
            anchor: match operand.local {
                true if self.scope.session().model().is_small(&size) => Anchor::Constant,
                true => Anchor::Restriction,
                // An author expects more of a required pattern than of an optional one.
                false if index > 0 && self.joins[0].kind == JoinKind::Optional => {
                    operand.anchor.min(Anchor::Restriction)
                }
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

    /// The operand that a later join's keys could narrow.
    pub fn narrowed_by(&self, later: usize, startable: &[usize]) -> Option<usize> {
        let can_narrow = |start: &usize| {
            semi_join::can_narrow(self.joins[later], self.operands[*start], self.scope)
                && self.route(*start).strategy.sends_keys()
        };
        startable.iter().copied().take(MOST_PROBED).find(can_narrow)
    }

    /// The lead, and then the operands that could overtake it.
    pub fn contenders(&self, startable: &[usize]) -> (Vec<usize>, Vec<Candidate>) {
        let model = self.scope.session().model();
        let is_sized_cheaply = |candidate: &Candidate| match candidate.is_local {
            true => model.is_small(&candidate.cardinality),
            false => model.may_speculate(candidate.channel.endpoints),
        };
        let later = (self.leading..self.joins.len())
            .take(MOST_PROBED)
            .filter(|later| self.narrowed_by(*later, startable).is_some())
            .map(|later| (later, self.candidate(later)))
            .filter(|(_, candidate)| is_sized_cheaply(candidate));
        let (indexes, all): (Vec<usize>, Vec<Candidate>) =
            startable.iter().map(|index| (*index, self.candidate(*index))).chain(later).unzip();
        let first_remote = self.operands.iter().position(|operand| !operand.local);
        let mut places =
            contenders(&all, first_remote.is_some_and(|first| startable.contains(&first)), &model);
        // An operand that nothing links to the lead would spare it no work, and put a cross product first.
        let (lead, linked) = (places[0], self.linked_to(indexes[places[0]]));
        places.retain(|at| *at == lead || self.operands[indexes[*at]].possible.meets(&linked));
        places.iter().map(|at| (indexes[*at], all[*at])).unzip()
    }

    /// The variables that the leading joins, and the conditions on them, connect with an operand's.
    fn linked_to(&self, index: usize) -> VarSet {
        let conditions =
            self.joins[..self.leading].iter().flat_map(|join| &join.two_sided).map(Expr::mentioned);
        let operands = self.operands[..self.leading].iter().map(|operand| operand.possible.clone());
        let links: Vec<VarSet> = operands.chain(conditions).collect();
        let mut linked = self.operands[index].possible.clone();
        for link in links.iter().cycle().take(links.len() * links.len().min(MOST_PROBED)) {
            if link.meets(&linked) {
                linked.add_all(link);
            }
        }
        linked
    }

    /// The remote operands that are not among `others`.
    fn followers(&self, others: &[usize]) -> impl Iterator<Item = usize> {
        let is_follower = move |index: &usize| !others.contains(index) && !self.operands[*index].local;
        (0..self.operands.len()).filter(is_follower).take(MOST_PROBED)
    }

    /// Sends the first requests for all but the first of `favourites`, the operands that are most likely to start.
    pub fn speculate(&self, favourites: &[usize], rivals: &[usize], anchor: Anchor) {
        let start = self.operands[favourites[0]];
        favourites[1..].iter().for_each(|index| self.probe(*index, Role::Favourite, anchor));
        for (rank, index) in self.followers(favourites).enumerate() {
            let is_keyed = start.local
                && favourites.len() == 1
                && (rank == 0 || start.possible.meets(&self.operands[index].possible));
            let role = match is_keyed {
                true => Role::Keyed,
                false if rivals.contains(&index) => Role::Rival,
                false => Role::Follower,
            };
            self.probe(index, role, anchor);
        }
    }

    /// Begins to read the operands that will probably be scanned, after a lead that has come so far.
    pub fn extend_probes(&self, lead: usize, progress: Progress, anchor: Anchor) {
        let model = self.scope.session().model();
        self.followers(&[lead])
            .filter(|index| model.expects_scan(progress, self.are_keys_optional(*index)))
            .for_each(|index| self.probe(index, Role::Scanned, anchor));
    }

    /// Whether only OPTIONALs bind the variables that an operand is joined on.
    fn are_keys_optional(&self, index: usize) -> bool {
        let (earlier, vars) = (&self.joins[..index], &self.operands[index].possible);
        let binds = |kind| earlier.iter().any(|join| join.kind == kind && join.right.possible.meets(vars));
        self.joins[0].kind == JoinKind::Inner && binds(JoinKind::Optional) && !binds(JoinKind::Inner)
    }

    /// What takes no keys has to be read whole whichever operand starts, and so is read from now on.
    pub fn probe(&self, index: usize, role: Role, anchor: Anchor) {
        let (model, endpoints) = (self.scope.session().model(), self.route(index).endpoints.len());
        let is_in_hand = |operand: &&Rc<Node>| cardinality(operand, self.scope).basis == Basis::InHand;
        let is_only_way_in = matches!(role, Role::Lead { .. }) && !self.operands.iter().any(is_in_hand);
        for pattern in &remote_patterns(self.operands[index], self.scope) {
            // The lead may also get keys from an EXISTS.
            let is_narrowed = matches!(role, Role::Lead { .. }) && pattern.takes_keys_on(&self.shared);
            match model.probe_rows(&ProbeFacts {
                role,
                followers: self.later_patterns,
                ..probe_facts(pattern, anchor, endpoints)
            }) {
                _ if !pattern.takes_keys() && !is_narrowed => pattern.scan_ahead(),
                Some(_) if role != Role::Scanned && !is_only_way_in && was_read_in_part(pattern) => {}
                Some(limit) => pattern.probe(limit),
                None => {}
            }
        }
    }

    pub fn count(&self, index: usize, bound: usize) {
        if self.scope.session().model().may_speculate(self.route(index).endpoints.len()) {
            remote_patterns(self.operands[index], self.scope).iter().for_each(|pattern| pattern.count(bound));
        }
    }

    /// With the counts in, stops reading what the start's keys would spare.
    pub fn stop_needless_probes(&self, start: usize, size: &Cardinality) {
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
