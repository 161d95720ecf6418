//! Gathers the facts about an operand that `cost` chooses by.

use super::scope::Scope;
use crate::endpoint::Endpoint;
use crate::solutions::BATCH_ROWS;
use crate::source::{Relation, RemotePattern};
use std::rc::Rc;
use tributary_base::parts::{Loaded, in_local};
use tributary_base::{DEFAULT_CONCURRENCY, Strategy};
use tributary_plan::analysis::Anchor;
use tributary_plan::cost::{Basis, Cardinality, JoinFacts, KeyChannel, ProbeFacts, Role};
use tributary_plan::planner::{Node, Op, Remote, Stage};
use tributary_syntax::{Target, VarSet};

/// What a path or a GRAPH over local data is taken to have, so that any small operand goes before it.
pub const PRESUMED_LOCAL_ROWS: usize = 8000;

pub fn cardinality(node: &Rc<Node>, scope: &Scope) -> Cardinality {
    match &node.op {
        Op::Triples(triples) => Loaded::check().map_or(Cardinality::UNKNOWN, |loaded| {
            in_local(loaded, || scope.local_pattern(triples).cardinality())
        }),
        Op::Values(values) => Cardinality::in_hand(values.rows.len()),
        Op::GraphNames(_) => Cardinality::in_hand(scope.context.data.merge.known_graph_count()),
        Op::Remote(_) => {
            scope.context.remotes.planned(node, scope).map_or(Cardinality::UNKNOWN, |it| it.cardinality())
        }
        Op::Closure(_) | Op::Graph(_) if node.local => Cardinality::in_hand(PRESUMED_LOCAL_ROWS),
        Op::Closure(_) | Op::Graph(_) => Cardinality::UNKNOWN,
        Op::Hashed(hashed) => cardinality(&hashed.input, scope),
        Op::Union(branches) => {
            branches.iter().fold(Cardinality::in_hand(0), |sum, branch| sum.plus(cardinality(branch, scope)))
        }
        Op::Select(selection) => {
            let input = cardinality(&selection.input, scope);
            let limited = selection
                .limit
                .filter(|_| selection.per.is_empty())
                .and_then(|limit| usize::try_from(limit).ok())
                .map(Cardinality::about);
            limited
                .filter(|limited| input.basis != Basis::InHand && scope.session().model().is_small(limited))
                .unwrap_or(input)
        }
        Op::Sequence(stages) => of_group(stages, scope),
    }
}

/// A group is in hand only if all of it is, and known to be small only if an operand that may start it is.
fn of_group(stages: &[Stage], scope: &Scope) -> Cardinality {
    let all: Vec<Cardinality> =
        stages.iter().flat_map(Stage::joins).map(|join| cardinality(&join.right, scope)).collect();
    let leading = if let Some(Stage::Joins(joins)) = stages.first() { &all[..joins.len()] } else { &[] };
    let best = leading.iter().copied().min_by_key(Cardinality::rank).unwrap_or(Cardinality::in_hand(1));
    let total = all.iter().copied().fold(Cardinality::in_hand(0), Cardinality::plus);
    match total.basis {
        _ if all.len() == 1 && leading.len() == 1 => best,
        Basis::InHand => best,
        _ if scope.session().model().is_small(&best) => Cardinality { basis: Basis::Estimate, ..best },
        _ => Cardinality { basis: Basis::LowerBound, pending: total.pending, ..best },
    }
}

/// The remote patterns whose sizes bear on a node's.
pub fn remote_patterns(node: &Rc<Node>, scope: &Scope) -> Vec<Rc<RemotePattern>> {
    let of = |child| remote_patterns(child, scope);
    match &node.op {
        _ if node.local => Vec::new(),
        Op::Remote(_) => scope.context.remotes.planned(node, scope).into_iter().collect(),
        Op::Union(branches) => branches.iter().flat_map(of).collect(),
        Op::Select(selection) => of(selection.guess.as_ref().map_or(&selection.input, |guess| &guess.input)),
        Op::Hashed(hashed) => of(&hashed.input),
        Op::Sequence(stages) => {
            stages.iter().flat_map(Stage::joins).flat_map(|join| of(&join.right)).collect()
        }
        _ => Vec::new(),
    }
}

/// The endpoint's IRI, if it is known in this scope.
pub fn endpoint_iri(remote: &Remote, scope: &Scope) -> Option<String> {
    match &remote.target {
        Target::Iri(iri) => Some(iri.as_str().to_owned()),
        Target::Var(name) => {
            let (id, terms) = (scope.endpoint_named_by(name.var), scope.session().terms.borrow());
            terms.is_iri(id).then(|| terms.text(id).to_owned())
        }
    }
}

/// The endpoints of an operand, and how keys on some variables would reach them.
pub struct Route {
    pub endpoints: Vec<Rc<Endpoint>>,
    /// What the options ask for.
    pub strategy: Strategy,
    /// Whether the keys can only be tested after an endpoint has evaluated its whole pattern.
    pub filters_only: bool,
    terms_per_key: usize,
}

impl Route {
    pub fn to(node: &Rc<Node>, vars: &VarSet, scope: &Scope) -> Self {
        let (session, mut endpoints, mut strategies) =
            (scope.session(), Vec::<Rc<Endpoint>>::new(), Vec::new());
        let mut filters_only = false;
        node.each(&mut |node| {
            filters_only |=
                matches!(&node.op, Op::Hashed(hashed) if hashed.lookup.is_none() && vars.contains(hashed.hash_key.column));
            let Some(remote) = node.remote() else { return };
            let iri = endpoint_iri(remote, scope);
            strategies.push(session.options.strategy_for(iri.as_deref()));
            // An endpoint that data names has to be admitted first.
            let find = |iri: String| {
                if remote.endpoint().is_some() {
                    session.endpoint(&iri).ok()
                } else {
                    session.known_endpoint(&iri)
                }
            };
            let endpoint =
                iri.and_then(find).filter(|found| !endpoints.iter().any(|known| Rc::ptr_eq(known, found)));
            endpoints.extend(endpoint);
            filters_only |= remote.keyable.meets(vars) && !remote.certain.meets(vars);
        });
        Self {
            endpoints,
            strategy: strategies.into_iter().min().unwrap_or_default(),
            filters_only,
            terms_per_key: node.possible.and(vars).iter().count().max(1),
        }
    }

    /// The form that the keys will go in, or the kind of hash join that was asked for.
    pub fn form(&self) -> Strategy {
        let form = match self.endpoints.first() {
            Some(endpoint) if self.strategy.sends_keys() => endpoint.key_form(self.strategy),
            _ if self.strategy == Strategy::Auto => Strategy::Values,
            _ => self.strategy,
        };
        if self.filters_only && matches!(form, Strategy::Values | Strategy::Nested) {
            Strategy::Filter
        } else {
            form
        }
    }

    pub fn channel(&self) -> KeyChannel {
        let (form, endpoints) = (self.form(), self.endpoints.iter());
        KeyChannel {
            endpoints: endpoints.len().max(1),
            terms_per_key: self.terms_per_key,
            keys_per_request: endpoints
                .clone()
                .map(|endpoint| endpoint.batch_size(form))
                .min()
                .unwrap_or(BATCH_ROWS),
            requests_at_once: endpoints
                .clone()
                .map(|endpoint| endpoint.concurrency())
                .max()
                .unwrap_or(DEFAULT_CONCURRENCY),
            is_filtered: self.filters_only
                || endpoints.clone().any(|endpoint| endpoint.key_form(Strategy::Auto) != Strategy::Values),
        }
    }

    /// For a join that has all its keys, and has sent none.
    pub fn join_facts(&self, right: &Rc<Node>, keys: usize, scope: &Scope) -> JoinFacts {
        let patterns = remote_patterns(right, scope);
        JoinFacts {
            keys,
            keys_sent: 0,
            is_left_size_known: true,
            wants_few: false,
            right: cardinality(right, scope),
            channel: self.channel(),
            cap: self.endpoints.iter().filter_map(|endpoint| endpoint.cap()).min(),
            is_being_scanned: !patterns.is_empty()
                && patterns.iter().all(|pattern| pattern.is_being_scanned()),
            counted_to: patterns.iter().map(|pattern| pattern.counted_to()).min().unwrap_or(usize::MAX),
        }
    }
}

/// For a follower that will probably be sent keys.
pub fn probe_facts(pattern: &RemotePattern, anchor: Anchor, endpoints: usize) -> ProbeFacts {
    ProbeFacts {
        role: Role::Follower,
        own_anchor: pattern.anchor(),
        cardinality: pattern.cardinality(),
        followers: 1,
        is_host_probed: pattern.endpoint().is_host_probed.get(),
        is_open_ended: pattern.is_open_ended(),
        anchor,
        endpoints,
    }
}
