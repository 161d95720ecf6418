//! Sorts left rows into parts, and starts the parts.

use super::Joiner;
use super::choice::{Choice, Policy};
use crate::exec::Scope;
use crate::exec::size::PROBE_ROWS;
use crate::solutions::{Keys, RowSet, TermId};
use std::collections::VecDeque;

/// A batch that is not full goes out once the left side has been quiet for this long: briefly if the endpoint
/// has nothing else to do.
const LINGER_WHEN_IDLE_MS: f64 = 3.0;
const LINGER_MS: f64 = 30.0;
/// The left side is read ahead by at most this many keys.
const MOST_UNSENT_KEYS: usize = 1 << 16;

/// The left rows for one endpoint.
pub struct Lane {
    pub scope: Scope,
    pub policy: Policy,
    /// Every distinct key, so that none is sent twice, and the part that each belongs to.
    pub keys: RowSet,
    pub owners: Vec<u32>,
    pub sent: usize,
    /// The parts that have not been started; only the last still takes keys.
    pub queue: VecDeque<usize>,
    /// The part that reads the right side without keys. Once there is one, it takes every new key.
    pub scan: Option<usize>,
    pub started: usize,
    pub running: usize,
}

impl Lane {
    pub fn unsent(&self) -> usize {
        self.keys.len() - self.sent
    }
}

impl Joiner {
    pub(super) fn add_lane(&mut self, scope: Scope) {
        let policy =
            Policy::new(&self.join, &self.shared_set(), &scope, self.scope.goal, self.upstream.expected_rows);
        let reads_all = policy.reads_all;
        let keys = RowSet::new(self.shared.len());
        self.lanes.push(Lane {
            scope,
            policy,
            keys,
            owners: Vec::new(),
            sent: 0,
            queue: VecDeque::new(),
            scan: None,
            started: 0,
            running: 0,
        });
        if let Some(reason) = reads_all {
            self.read_all(self.lanes.len() - 1, reason.to_owned());
        }
    }

    pub(super) fn part_for(&mut self, lane: usize, row: &[TermId], scratch: &mut Vec<TermId>) -> usize {
        let Lane { keys, owners, scan, queue, policy, .. } = &mut self.lanes[lane];
        if let Some(scan) = scan {
            scratch.clear();
            scratch.extend(self.shared.iter().map(|var| row[var.0]));
            return keys.find(scratch).map_or(*scan, |known| owners[known] as usize);
        }
        let (ordinal, is_new) = keys.insert_columns(row, &self.shared, scratch);
        if !is_new {
            return owners[ordinal] as usize;
        }
        let part = match queue.back() {
            Some(last) if self.parts[*last].keys.len() < policy.part_size => *last,
            _ => {
                if !queue.is_empty() {
                    policy.grow();
                }
                let part = self.new_part(lane);
                self.parts[part].keys = ordinal..ordinal;
                self.lanes[lane].queue.push_back(part);
                part
            }
        };
        self.parts[part].keys.end += 1;
        self.lanes[lane].owners.push(part as u32);
        part
    }

    pub(super) fn has_room(&self, lane: &Lane) -> bool {
        match &lane.policy {
            _ if lane.scan.is_some() || self.join.right.once => true,
            _ if self.join.right.local => lane.queue.is_empty() && lane.running == 0,
            // Reading on may cost a request, which is wasted if the first part is enough.
            Policy { frugal: true, .. } if lane.started < 2 && lane.unsent() > PROBE_ROWS / 2 => false,
            Policy { frugal: true, .. } => lane.queue.len() < 2,
            _ => lane.unsent() < MOST_UNSENT_KEYS,
        }
    }

    /// Starts whatever parts should be started now.
    pub(super) fn dispatch(&mut self, index: usize) {
        while let Some(&next) = self.lanes[index].queue.front() {
            let lane = &self.lanes[index];
            if self.join.right.once && !self.left_done {
                return;
            }
            let reason = match self.choose(lane) {
                Choice::ReadAll(reason) => return self.read_all(index, reason),
                Choice::Wait(milliseconds) => return self.wake_after(milliseconds),
                Choice::SendKeys(reason) => reason,
            };
            let is_full = lane.queue.len() > 1 || self.parts[next].keys.len() >= lane.policy.part_size;
            let quiet_for = self.scope.session().elapsed() - self.left_time;
            let is_all_here = self.upstream.expected_rows == Some(self.left_rows);
            let linger = if lane.running == 0 || is_all_here { LINGER_WHEN_IDLE_MS } else { LINGER_MS };
            if lane.running >= lane.policy.most_running(lane.started) {
                return;
            } else if !(is_full || self.left_done || self.join.right.local || quiet_for >= linger) {
                return self.wake_after(linger - quiet_for);
            }
            // With all the keys in one part, the right side can share them out evenly, and see every blank node.
            let takes_all = self.join.right.once
                || (self.left_done && lane.started == 0 && !lane.policy.frugal && self.is_sure(lane));
            let count = if takes_all { lane.queue.len() } else { 1 };
            let sole = self.left_done && lane.started == 0 && count == lane.queue.len();
            let range = self.parts[next].keys.start..self.parts[lane.queue[count - 1]].keys.end;
            let Some(keys) =
                Keys::new(&self.shared, range.clone().map(|ordinal| lane.keys.rows().row(ordinal)), |_| true)
            else {
                return self.read_all(
                    index,
                    "some rows leave the join variable unbound, and need every row of the other side"
                        .to_owned(),
                );
            };
            if !self.join.right.local {
                self.scope.context.explain(self.join.id, lane.policy.strategy.name(), reason);
            }
            self.take_queued(index, count, next);
            let lane = &mut self.lanes[index];
            lane.sent = range.end;
            if self.join.right.local && lane.queue.is_empty() {
                // Looking a key up again costs less than remembering it.
                (lane.keys, lane.owners, lane.sent) = (RowSet::new(self.shared.len()), Vec::new(), 0);
                self.parts[next].reusable = false;
            }
            self.start(next, Some(keys), sole);
        }
    }

    fn wake_after(&mut self, milliseconds: f64) {
        let session = self.scope.session();
        let due = session.elapsed() + milliseconds;
        if self.timer.is_none() || due + 1.0 < self.timer_due {
            (self.timer, self.timer_due) = (Some(session.transport.sleep(milliseconds.max(1.0))), due);
        }
    }

    /// Takes parts off the queue, and gives their keys and rows to `heir`.
    fn take_queued(&mut self, lane: usize, count: usize, heir: usize) {
        let lane = &mut self.lanes[lane];
        for part in lane.queue.drain(..count).filter(|part| *part != heir) {
            let Ok([from, to]) = self.parts.get_disjoint_mut([part, heir]) else { continue };
            lane.owners[from.keys.clone()].fill(heir as u32);
            to.waiting.append(from.waiting.rows());
            to.matched.append(&mut from.matched);
            from.waiting.clear();
            let _ = from.account();
        }
    }

    /// Turns to a hash join for every key that has not been sent.
    fn read_all(&mut self, index: usize, mut reason: String) {
        let part = self.new_part(index);
        self.take_queued(index, self.lanes[index].queue.len(), part);
        let lane = &mut self.lanes[index];
        let sole = lane.started == 0;
        if sole {
            (lane.keys, lane.owners) = (RowSet::new(self.shared.len()), Vec::new());
        } else {
            reason = format!("changed course after {} keys: {reason}", lane.sent);
        }
        (lane.scan, lane.sent) = (Some(part), lane.keys.len());
        if !self.join.right.local {
            self.scope.context.explain(self.join.id, lane.policy.scan_name(), reason);
        }
        self.start(part, None, sole);
    }
}
