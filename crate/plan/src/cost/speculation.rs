//! What may be asked about an operand before its keys are known.
//!
//! A probe is the operand's own query with a LIMIT. If the LIMIT is not reached, the probe was the whole read, and
//! saves the round trip that keys would take. If it is, its rows are the first of a scan, and show how wide they are.

use super::batching::not_round;
use super::cardinality::{Cardinality, Progress};
use super::model::CostModel;
use crate::analysis::Anchor;

/// An operand's position in the join order that is expected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It is better anchored than the lead.
    Favourite,
    /// The lead, whose read is put off. Under a small LIMIT its first rows may be all that is needed.
    Lead { wants_few: bool },
    /// It would start if it proved small.
    Rival,
    /// It comes later, and its keys are not known yet.
    Follower,
    /// The same, but its join will probably read it whole.
    Scanned,
    /// The start's rows are here, and their keys go to it at once.
    Keyed,
}

#[derive(Clone, Copy)]
pub struct ProbeFacts {
    pub role: Role,
    /// The best anchor among the operands that could start.
    pub anchor: Anchor,
    pub own_anchor: Anchor,
    pub cardinality: Cardinality,
    /// How many endpoints the operand is spread over.
    pub endpoints: usize,
    /// How many remote patterns follow the start, and may be probed with it.
    pub followers: usize,
    pub is_host_probed: bool,
    /// Whether a LIMIT may not bound the endpoint's work, as with a `*` path between two variables.
    pub is_open_ended: bool,
}

impl CostModel<'_> {
    /// The LIMIT of the probe to send, if any. An anchored query costs each host at most one for its other patterns.
    pub fn probe_rows(&self, facts: &ProbeFacts) -> Option<usize> {
        let parameters = self.parameters;
        let share =
            not_round((parameters.probe_rows / facts.followers.max(1)).max(parameters.fewest_probe_rows));
        let rows = match facts.role {
            _ if !self.may_speculate(facts.endpoints) => return None,
            // Its first probe was full, and so was the lead's. It is read on beside the lead.
            Role::Favourite if facts.cardinality.rows > 0 => {
                return Some(8 * parameters.favourite_probe_rows);
            }
            Role::Favourite => return Some(parameters.favourite_probe_rows),
            Role::Lead { wants_few: true } => return Some(parameters.probe_rows),
            Role::Lead { wants_few: false } => return Some(parameters.fewest_probe_rows),
            Role::Keyed => return None,
            Role::Rival => share,
            Role::Scanned if facts.anchor != Anchor::Constant || facts.own_anchor == Anchor::Constant => {
                return (self.row_bytes(&facts.cardinality) <= parameters.widest_extended_row)
                    .then_some(parameters.extended_probe_rows);
            }
            Role::Scanned | Role::Follower => share.min(parameters.follower_probe_rows),
        };
        (facts.anchor == Anchor::None || !(facts.is_host_probed || facts.is_open_ended)).then_some(rows)
    }

    /// Many keys cost about as much as a scan. If an OPTIONAL binds them, one row of many is likely to lack its key,
    /// and that row needs all of the other side.
    pub fn expects_scan(&self, lead: Progress, are_keys_optional: bool) -> bool {
        lead.keys >= self.parameters.few_keys
            || (are_keys_optional && lead.rows >= self.parameters.probe_rows)
    }

    /// Whether an operand at so many endpoints may be probed or counted before its keys are known.
    pub fn may_speculate(&self, endpoints: usize) -> bool {
        endpoints <= self.parameters.most_endpoints_probed
    }

    /// How long the reply to a probe with this LIMIT may grow.
    pub fn speculative_bytes(&self, limit: usize, needed_bytes: f64) -> f64 {
        match self.parameters {
            usual if limit <= usual.probe_rows => usual.speculative_bytes,
            long => long.long_probe_allowance * (long.speculative_bytes + needed_bytes),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{ProbeFacts, Role};
    use crate::analysis::Anchor;
    use crate::cost::cardinality::{Cardinality, Progress};
    use crate::cost::model::fixtures::MODEL;

    const FOLLOWER: ProbeFacts = ProbeFacts {
        role: Role::Follower,
        anchor: Anchor::Constant,
        cardinality: Cardinality::UNKNOWN,
        endpoints: 1,
        own_anchor: Anchor::None,
        followers: 1,
        is_host_probed: false,
        is_open_ended: false,
    };

    #[test]
    fn an_anchored_query_costs_a_host_one_cheap_probe_however_large_it_proves() {
        assert_eq!(MODEL.probe_rows(&ProbeFacts { role: Role::Scanned, ..FOLLOWER }), Some(317));
        assert_eq!(MODEL.probe_rows(&ProbeFacts { is_host_probed: true, ..FOLLOWER }), None);
        assert_eq!(MODEL.probe_rows(&ProbeFacts { is_open_ended: true, ..FOLLOWER }), None);
    }

    #[test]
    fn a_long_probe_waits_until_an_unanchored_lead_has_proved_large() {
        let limit = |(rows, keys, are_keys_optional)| {
            let is_scanned = MODEL.expects_scan(Progress { rows, keys }, are_keys_optional);
            let role = if is_scanned { Role::Scanned } else { Role::Follower };
            MODEL.probe_rows(&ProbeFacts { anchor: Anchor::Restriction, role, ..FOLLOWER })
        };
        assert_eq!([(9000, 1999, false), (498, 50, true)].map(limit), [Some(317); 2]);
        assert_eq!([(2000, 2000, false), (499, 50, true)].map(limit), [Some(99_991); 2]);
    }
}
