//! Sorts left rows into partitions, and starts the partitions.

use super::destination::Destination;
use super::joiner::Joiner;
use super::policy::Policy;
use crate::exec::equijoin;
use crate::exec::estimate::{cardinality, probe_facts, remote_patterns};
use crate::exec::kept_joins;
use crate::exec::scope::Scope;
use crate::solutions::Keys;
use tributary_plan::cost::{Access, BatchFacts, JoinFacts, ProbeFacts, Role};
use tributary_rows::{RowSet, Rows, TermId};

/// The left side is read ahead by at most this many keys.
const MOST_UNSENT_KEYS: usize = 1 << 16;

impl Joiner {
    pub(super) fn add_destination(&mut self, scope: Scope) {
        let policy = Policy::new(&self.join, &self.shared_set(), &scope, self.scope.goal, &self.upstream);
        let must_scan = policy.must_scan;
        self.destinations.push(Destination::new(scope, policy, self.shared.len()));
        if let Some(reason) = must_scan {
            self.scan(self.destinations.len() - 1, reason.to_owned());
        }
    }

    pub(super) fn partition_for(
        &mut self,
        destination: usize,
        row: &[TermId],
        scratch: &mut Vec<TermId>,
    ) -> usize {
        let Destination { keys, owners, scan, queue, policy, .. } = &mut self.destinations[destination];
        if let Some(scan) = scan {
            scratch.clear();
            scratch.extend(self.shared.iter().map(|var| row[var.0]));
            return keys.find(scratch).map_or(*scan, |known| owners[known] as usize);
        }
        let (ordinal, is_new) = keys.insert_columns(row, &self.shared, scratch);
        if !is_new {
            return owners[ordinal] as usize;
        }
        self.scope.keep(scratch);
        let partition = match queue.back() {
            Some(last) if self.partitions[*last].keys.len() < policy.batch_size => *last,
            _ => {
                if !queue.is_empty() {
                    policy.grow();
                }
                let partition = self.new_partition(destination);
                self.partitions[partition].keys = ordinal..ordinal;
                self.destinations[destination].queue.push_back(partition);
                partition
            }
        };
        self.partitions[partition].keys.end += 1;
        self.destinations[destination].owners.push(partition as u32);
        partition
    }

    pub(super) fn has_room(&self, destination: &Destination) -> bool {
        match &destination.policy {
            _ if destination.scan.is_some() || self.join.right.once => true,
            _ if self.join.right.local => destination.queue.is_empty() && destination.running == 0,
            // Reading on may cost a request, which is wasted if the first partition is enough.
            Policy { wants_few: true, .. }
                if destination.started < 2
                    && destination.unsent() > self.scope.session().parameters.probe_rows / 2 =>
            {
                false
            }
            Policy { wants_few: true, .. } => destination.queue.len() < 2,
            _ => destination.unsent() < MOST_UNSENT_KEYS,
        }
    }

    /// Starts whatever partitions should be started now.
    pub(super) fn dispatch(&mut self, index: usize) {
        while let Some(&next) = self.destinations[index].queue.front() {
            let destination = &self.destinations[index];
            if self.join.right.once && !self.left_done {
                return;
            }
            let reason = match self.choose(destination) {
                Access::SendKeys(reason) => reason,
                Access::Scan(reason) => return self.scan(index, reason),
                Access::Wait(milliseconds) => return self.alarm.set(self.scope.session(), milliseconds),
                Access::Count(bound) => {
                    self.size_up(destination, bound);
                    continue;
                }
            };
            let is_full = destination.queue.len() > 1
                || self.partitions[next].keys.len() >= destination.policy.batch_size;
            let linger_ms = self.linger_ms(destination) - (self.scope.session().elapsed() - self.left_time);
            if destination.running >= destination.policy.most_running(destination.started) {
                return;
            } else if !(is_full || self.left_done || self.join.right.local || linger_ms <= 0.0) {
                return self.alarm.set(self.scope.session(), linger_ms);
            }
            // With all the keys in one partition, the right side can share them out evenly, and see every blank node.
            let is_goal_met = self.is_goal_met_by_probe(destination);
            let takes_all = self.join.right.once
                || is_goal_met
                || (self.left_done
                    && destination.started == 0
                    && !destination.policy.wants_few
                    && self.is_sure(destination));
            let count = if takes_all { destination.queue.len() } else { 1 };
            let sole = self.left_done && destination.started == 0 && count == destination.queue.len();
            let range =
                self.partitions[next].keys.start..self.partitions[destination.queue[count - 1]].keys.end;
            let Some(keys) = Keys::new(
                &self.shared,
                range.clone().map(|ordinal| destination.keys.rows().row(ordinal)),
                |_| true,
            ) else {
                return self.scan(
                    index,
                    "some rows leave the join variable unbound, and need every row of the other side"
                        .to_owned(),
                );
            };
            if !self.join.right.local {
                self.scope.context.explain(self.join.id, destination.policy.route.form().name(), reason);
            }
            self.take_queued(index, count, next);
            let destination = &mut self.destinations[index];
            destination.sent = range.end;
            destination.scope.params.goal = self.scope.goal.filter(|_| is_goal_met);
            if self.join.right.local && destination.queue.is_empty() {
                // Looking a key up again costs less than remembering it.
                (destination.keys, destination.owners, destination.sent) =
                    (RowSet::new(self.shared.len()), Vec::new(), 0);
                self.partitions[next].reusable = false;
            }
            if self.destinations[index].queue.is_empty() && !self.are_more_rows_expected() {
                self.stop_speculating();
            }
            self.start(next, Some(keys), sole);
        }
    }

    fn choose(&self, destination: &Destination) -> Access {
        let Destination { policy, scope, sent, .. } = destination;
        if let Some(reason) = policy.must_send_keys {
            return Access::SendKeys(reason.to_owned());
        }
        let wants_few = policy.wants_few && *sent < scope.session().parameters.few_keys;
        let keys = if wants_few {
            destination.unsent().min(policy.batch_size)
        } else {
            self.keys_to_come(destination)
        };
        let unsent = (*sent..destination.keys.len()).map(|ordinal| destination.keys.rows().row(ordinal));
        let lacking = |_| kept_joins::share_not_kept(&self.join.right, &self.shared, unsent, scope);
        let share = scope.session().with_cache(lacking).flatten().unwrap_or(1.0);
        if share == 0.0 {
            return Access::SendKeys("the cache has the rows of these keys".to_owned());
        }
        let facts = policy.route.join_facts(&self.join.right, (keys as f64 * share) as usize, scope);
        scope.session().model().choose_access(&JoinFacts {
            keys_sent: (*sent as f64 * share) as usize,
            is_left_size_known: self.left_done
                || self.upstream.expected_rows.is_some_and(|rows| rows >= self.left_rows),
            wants_few,
            ..facts
        })
    }

    /// Whether the rows that are here from both sides are enough for a LIMIT, so that no key may have to be sent.
    fn is_goal_met_by_probe(&self, destination: &Destination) -> bool {
        let Destination { policy, keys, scope, .. } = destination;
        let matches = || {
            let pattern = scope.context.remotes.planned(&self.join.right, scope)?;
            let keys = Keys::new(&self.shared, (0..keys.len()).map(|at| keys.rows().row(at)), |_| true)?;
            Some(pattern.probed_rows_for(&keys).len())
        };
        policy.wants_few && destination.started == 0 && matches() >= self.scope.goal
    }

    /// A join with so many keys that it counts its right side may as well begin to read it.
    fn size_up(&self, destination: &Destination, bound: usize) {
        let endpoints = destination.policy.channel.endpoints;
        for pattern in remote_patterns(&self.join.right, &destination.scope) {
            let facts = ProbeFacts {
                is_host_probed: true,
                role: Role::Scanned,
                ..probe_facts(&pattern, self.upstream.anchor, endpoints)
            };
            if let Some(limit) = self.scope.session().model().probe_rows(&facts) {
                pattern.probe(limit);
            }
            pattern.count(bound);
        }
    }

    /// The keys that are still to be sent, those of rows that are only expected included.
    fn keys_to_come(&self, destination: &Destination) -> usize {
        let expected =
            self.upstream.expected_rows.filter(|_| !self.left_done && self.destinations.len() == 1);
        let coming = expected.unwrap_or(0).saturating_sub(self.left_rows);
        destination.unsent().saturating_add(
            (coming as f64 * destination.keys.len() as f64 / self.left_rows.max(1) as f64) as usize,
        )
    }

    /// Whether nothing that is still to be learnt could turn the join from sending keys.
    fn is_sure(&self, destination: &Destination) -> bool {
        destination.policy.must_send_keys.is_some()
            || destination.unsent() <= self.scope.session().parameters.few_keys
            || !cardinality(&self.join.right, &destination.scope).is_awaited()
    }

    /// The left side may have given all its rows and yet not have ended, while its reply is checked for a cap.
    pub(super) fn are_more_rows_expected(&self) -> bool {
        !(self.left_done || (self.upstream.is_start && self.upstream.expected_rows == Some(self.left_rows)))
    }

    fn linger_ms(&self, destination: &Destination) -> f64 {
        self.scope.session().model().linger_ms(&BatchFacts {
            keys: destination.unsent(),
            endpoints: destination.policy.channel.endpoints,
            prefers_one_batch: equijoin::would_filter(
                &self.join.right,
                &self.shared,
                &destination.keys,
                &self.scope,
            ),
            is_any_request_out: destination.running > 0,
            are_more_rows_expected: self.are_more_rows_expected(),
        })
    }

    /// An endpoint that computes its answers gives none without keys. If a scan has ended so, takes its left rows
    /// back, to be sent as keys after all.
    pub(super) fn recall_if_keys_are_awaited(&mut self, index: usize) -> Option<Rows> {
        let (shared, partition) = (self.shared_set(), &mut self.partitions[index]);
        let (right, destination) = (&self.join.right, &mut self.destinations[partition.destination]);
        let is_awaited = destination.scan == Some(index)
            && !partition.has_right_rows
            && destination.owners.is_empty()
            && destination.policy.must_send_keys != Some(Policy::EMPTY_WITHOUT_KEYS)
            && right.is_restricted_by(&shared, false)
            && remote_patterns(right, &destination.scope).iter().any(|pattern| pattern.awaits_keys());
        if !is_awaited {
            return None;
        }
        destination.policy.send_keys_after_all();
        (destination.scan, destination.started) = (None, 0);
        let rows = partition.waiting.rows().clone();
        partition.waiting.clear();
        partition.matched.clear();
        Some(rows)
    }

    /// Takes partitions off the queue, and gives their keys and rows to `heir`.
    fn take_queued(&mut self, destination: usize, count: usize, heir: usize) {
        let destination = &mut self.destinations[destination];
        for partition in destination.queue.drain(..count).filter(|partition| *partition != heir) {
            let Ok([from, to]) = self.partitions.get_disjoint_mut([partition, heir]) else { continue };
            destination.owners[from.keys.clone()].fill(heir as u32);
            to.waiting.append(from.waiting.rows());
            to.matched.append(&mut from.matched);
            from.waiting.clear();
            let _ = from.account();
        }
    }

    /// Turns to a hash join for every key that has not been sent.
    fn scan(&mut self, index: usize, mut reason: String) {
        let partition = self.new_partition(index);
        self.take_queued(index, self.destinations[index].queue.len(), partition);
        let destination = &mut self.destinations[index];
        let sole = destination.started == 0;
        if sole {
            (destination.keys, destination.owners) = (RowSet::new(self.shared.len()), Vec::new());
        } else {
            reason = format!("changed course after {} keys: {reason}", destination.sent);
        }
        (destination.scan, destination.sent) = (Some(partition), destination.keys.len());
        if !self.join.right.local {
            self.scope.context.explain(self.join.id, destination.policy.scan_name(), reason);
        }
        self.start(partition, None, sole);
    }
}
