//! Whether to send keys to the right side, or to read all of it.

use super::Joiner;
use super::lane::Lane;
use crate::endpoint::{Endpoint, far_from_round};
use crate::exec::Scope;
use crate::exec::remote::endpoint_iri;
use crate::exec::size::{Grade, PROBE_ROWS, ROWS_PER_KEY, each_leaf, size};
use crate::options::{DEFAULT_CONCURRENCY, Strategy};
use crate::plan::Join;
use crate::solutions::BATCH_ROWS;
use crate::syntax::VarSet;
use std::rc::Rc;

/// Up to this many keys go in one round of requests, which no other plan can beat by much.
const FEW_KEYS: usize = if cfg!(test) { 24 } else { 2000 };
/// While rows stream in, their keys go in at least this many parts, so that the last is soon answered.
const PARTS_IN_A_STREAM: usize = 8;

pub enum Choice {
    SendKeys(String),
    ReadAll(String),
    /// For at most this long, as an answer is due that may make keys needless.
    Wait(f64),
}

/// What is settled before any row is seen.
pub struct Policy {
    /// The form of the keys, or the kind of hash join that was asked for.
    pub strategy: Strategy,
    forced: bool,
    pub reads_all: Option<&'static str>,
    /// Under a small LIMIT the first parts are small and go one at a time, as they may be all that is needed.
    pub frugal: bool,
    pub part_size: usize,
    largest_part: usize,
    concurrency: usize,
    /// Whether keys can only be tested after the endpoint has evaluated the whole pattern.
    filters_only: bool,
    endpoints: Vec<Rc<Endpoint>>,
}

impl Policy {
    pub fn new(
        join: &Join,
        shared: &VarSet,
        scope: &Scope,
        goal: Option<usize>,
        expected_rows: Option<usize>,
    ) -> Self {
        let (right, session) = (&join.right, scope.session());
        let (mut wanted, mut endpoints, mut filters_only) = (Vec::new(), Vec::new(), false);
        right.each(&mut |node| {
            if let Some(remote) = node.remote() {
                let iri = endpoint_iri(remote, scope);
                wanted.push(session.options.strategy_for(iri.as_deref()));
                endpoints.extend(iri.and_then(|iri| {
                    if remote.endpoint().is_some() {
                        session.endpoint(&iri).ok()
                    } else {
                        session.known_endpoint(&iri)
                    }
                }));
                filters_only |= remote.keyable.meets(shared) && !remote.certain.meets(shared);
            }
        });
        let has_inputs = !right.keyed_inputs().is_empty();
        let asked =
            if has_inputs { Strategy::Values } else { wanted.iter().copied().min().unwrap_or_default() };
        let strategy = match endpoints.first() {
            Some(endpoint) if asked.sends_keys() => endpoint.key_form(asked),
            _ if asked == Strategy::Auto => Strategy::Values,
            _ => asked,
        };
        let reads_all = if has_inputs && !shared.is_empty() {
            None
        } else if !asked.sends_keys() {
            Some("set in the options")
        } else if shared.is_empty() {
            Some("the two sides share no variable")
        } else if !right.is_restricted_by(shared, right.local) {
            Some(if shared.is_subset(&right.needs) {
                "the two sides share only the endpoint, so each is read once"
            } else {
                "keys would not spare the other side any work, or would change what its LIMIT picks"
            })
        } else {
            None
        };
        let largest_part =
            endpoints.iter().map(|endpoint| endpoint.batch_size(strategy)).min().unwrap_or(BATCH_ROWS);
        let is_set = endpoints.iter().any(|endpoint| endpoint.options.batch_size.is_some());
        let share = expected_rows
            .filter(|_| !is_set)
            .map_or(usize::MAX, |rows| far_from_round((rows / PARTS_IN_A_STREAM).max(FEW_KEYS / 2)));
        let largest_part = largest_part.min(share);
        let frugal = !right.local && goal.is_some_and(|goal| goal < PROBE_ROWS);
        Self {
            strategy: if filters_only && matches!(strategy, Strategy::Values | Strategy::Nested) {
                Strategy::Filter
            } else {
                strategy
            },
            forced: asked != Strategy::Auto,
            reads_all,
            part_size: if right.local {
                usize::MAX
            } else {
                goal.filter(|_| frugal).map_or(largest_part, |goal| (4 * goal + 61).min(largest_part))
            },
            concurrency: endpoints
                .iter()
                .map(|endpoint| endpoint.concurrency())
                .max()
                .unwrap_or(DEFAULT_CONCURRENCY),
            frugal,
            largest_part,
            filters_only,
            endpoints,
        }
    }

    pub fn grow(&mut self) {
        self.part_size = self.part_size.saturating_mul(4).min(self.largest_part);
    }

    /// One more than the endpoint takes, so that the next request is ready when a slot comes free.
    pub fn most_running(&self, started: usize) -> usize {
        if self.frugal { started.clamp(1, self.concurrency) } else { self.concurrency + 1 }
    }

    pub fn scan_name(&self) -> &'static str {
        if self.strategy == Strategy::Symhashp { "symhashp" } else { "symhash" }
    }

    fn takes_values(&self) -> bool {
        !self.filters_only
            && self.endpoints.iter().all(|endpoint| endpoint.key_form(Strategy::Auto) == Strategy::Values)
    }
}

impl Joiner {
    /// The keys that are still to be sent, those of rows that have yet to come included.
    fn keys_ahead(&self, lane: &Lane) -> usize {
        let coming = self
            .upstream
            .expected_rows
            .filter(|_| !self.left_done && self.lanes.len() == 1)
            .unwrap_or(0)
            .saturating_sub(self.left_rows);
        lane.unsent() + (coming as u64 * lane.keys.len() as u64 / self.left_rows.max(1) as u64) as usize
    }

    /// Whether nothing that is still to be learnt could turn the join from sending keys.
    pub(super) fn is_sure(&self, lane: &Lane) -> bool {
        lane.policy.forced
            || lane.unsent() <= FEW_KEYS
            || size(&self.join.right, &lane.scope).grade != Grade::Awaited
    }

    pub(super) fn choose(&self, lane: &Lane) -> Choice {
        let (right, policy, scope) = (&self.join.right, &lane.policy, &lane.scope);
        if !self.inputs.is_empty() {
            return Choice::SendKeys("a service in the pattern reads them".to_owned());
        }
        if right.local || policy.forced {
            return Choice::SendKeys("set in the options".to_owned());
        }
        let keys = if policy.frugal && lane.sent < FEW_KEYS {
            lane.unsent().min(policy.part_size)
        } else {
            self.keys_ahead(lane)
        };
        // Each request with a FILTER may cost the endpoint as much as reading the whole pattern.
        let weight =
            if policy.takes_values() { keys + lane.sent } else { (keys + lane.sent).saturating_mul(16) };
        if weight > FEW_KEYS {
            each_leaf(right, scope, &mut |leaf| {
                leaf.scout(scope);
                leaf.count(2 * ROWS_PER_KEY * weight, scope);
            });
        }
        let known = size(right, scope);
        let is_capped =
            policy.endpoints.iter().any(|endpoint| endpoint.cap().is_some_and(|cap| known.rows > cap));
        let (mut due, mut being_read, mut is_unsized) = (0.0f64, Vec::new(), lane.started == 0);
        each_leaf(right, scope, &mut |leaf| {
            due = due.max(leaf.worth_waiting(weight > FEW_KEYS));
            being_read.push(leaf.is_being_read());
            is_unsized |= leaf.awaits_first_count();
        });
        match known.grade {
            Grade::InHand => {
                Choice::ReadAll(format!("all {} rows of the other side had already come", known.rows))
            }
            _ if known.is_known() && !being_read.is_empty() && !being_read.contains(&false) => {
                Choice::ReadAll(format!(
                    "at about {} rows it seemed cheaper to read than to send keys to, so it was read meanwhile",
                    known.rows
                ))
            }
            // The keys that have gone count too: a stream that has brought so many is likely to bring as many more.
            _ if !is_capped
                && known.is_cheaper_than(if self.left_done { weight - lane.sent } else { weight }) =>
            {
                Choice::ReadAll(format!(
                    "reading about {} rows costs less than sending about {keys} keys",
                    known.rows
                ))
            }
            Grade::Awaited if due > 0.0 && is_unsized => Choice::Wait(due),
            Grade::Counted => {
                Choice::SendKeys(format!("{} keys against about {} rows", lane.keys.len(), known.rows))
            }
            _ if policy.frugal => {
                Choice::SendKeys("a LIMIT needs few rows, so keys go a few at a time".to_owned())
            }
            _ if known.rows > PROBE_ROWS => {
                Choice::SendKeys(format!("{} keys against over {} rows", lane.keys.len(), known.rows - 1))
            }
            _ => Choice::SendKeys(format!(
                "only {} keys, which one round of requests can carry",
                lane.keys.len()
            )),
        }
    }
}
