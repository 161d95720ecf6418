//! Which operand of a group starts.
//!
//! The *lead* is the one that the author wrote first, and is read from the outset. A *rival* overtakes it only on
//! evidence: its size is known, and the lead is so much larger that the rival's keys cost less than reading on.

use super::cardinality::{Basis, Cardinality, Progress};
use super::model::{CostModel, KeyChannel};
use crate::analysis::Anchor;

/// An operand that could start, since it needs no binding from the others.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub anchor: Anchor,
    pub cardinality: Cardinality,
    pub is_local: bool,
    /// Whether, though it is matched here, its rows come from a fragments server a page at a time.
    pub is_paged: bool,
    /// Whether it is one triple pattern with nothing to restrict it.
    pub is_bare_triple: bool,
    /// Whether it shares a variable with the first remote operand as written.
    pub meets_first_remote: bool,
    /// Whether keys from the other operands would spare it any work.
    pub takes_keys: bool,
    /// Whether some of its rows may leave every join variable unbound, and so need all the rows of the others.
    pub may_lack_keys: bool,
    pub channel: KeyChannel,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LeadState {
    Unopened,
    /// With how long ago its first rows came, in milliseconds.
    Reading(Option<f64>),
    Failed,
}

pub struct StartFacts<'a> {
    /// The lead, and then its rivals.
    pub candidates: &'a [Candidate],
    pub lead: LeadState,
    pub progress: Progress,
    pub is_lead_counted: bool,
    pub wants_few: bool,
    /// Whether any other operand is remote. Its keys then go in fewer requests if the lead's rows come together.
    pub has_followers: bool,
    pub elapsed_ms: f64,
    /// When each round of counts was sent.
    pub counted_at_ms: &'a [f64],
}

#[derive(Debug, PartialEq)]
pub enum StartDecision {
    Start(usize, String),
    ReadLead,
    CountLead(usize),
    /// Count the candidates of unknown size, up to this bound.
    Count(usize),
    /// Choose again when more is known, or after this many milliseconds.
    Wait(Option<f64>),
}

/// Which candidates may start, with the lead first. `is_first_remote_startable` says whether the first remote
/// operand as written is among them.
///
/// A small local operand starts, unless the first remote one has a constant and shares no variable with it: that one's
/// keys are then the more selective.
pub fn contenders(
    candidates: &[Candidate],
    is_first_remote_startable: bool,
    model: &CostModel<'_>,
) -> Vec<usize> {
    let first_remote = candidates.iter().find(|candidate| !candidate.is_local);
    let is_anchored =
        is_first_remote_startable && first_remote.is_some_and(|first| first.anchor == Anchor::Constant);
    let is_aside = |candidate: &Candidate| {
        is_anchored && candidate.is_local && !candidate.meets_first_remote && candidate.cardinality.rows > 0
    };
    let mut all: Vec<usize> = (0..candidates.len()).filter(|index| !is_aside(&candidates[*index])).collect();
    let local = all
        .iter()
        .copied()
        .filter(|index| candidates[*index].is_local)
        .min_by_key(|index| candidates[*index].cardinality.rank());
    if let Some(local) =
        local.filter(|local| first_remote.is_none() || model.is_small(&candidates[*local].cardinality))
    {
        return vec![local];
    }
    // An operand at too many endpoints to probe can be judged only by its text.
    let best = all.iter().copied().min_by_key(|index| candidates[*index].anchor);
    if let Some(best) = best.filter(|best| !model.may_speculate(candidates[*best].channel.endpoints)) {
        all.retain(|index| *index != best);
        all.insert(0, best);
    }
    all
}

impl StartFacts<'_> {
    fn first(&self) -> &Candidate {
        &self.candidates[0]
    }

    fn is_unrivalled(&self) -> bool {
        self.candidates.len() == 1 || !self.first().takes_keys
    }

    fn start(&self, why: &str) -> StartDecision {
        StartDecision::Start(0, format!("starts, with {}: {why}", self.first().cardinality))
    }

    /// `None` once the deadline has passed.
    fn wait_until(&self, deadline_ms: f64) -> Option<StartDecision> {
        let left_ms = deadline_ms - self.elapsed_ms;
        (left_ms >= 1.0).then_some(StartDecision::Wait(Some(left_ms)))
    }

    fn await_rivals(&self, deadline_ms: f64) -> Option<StartDecision> {
        self.wait_until(deadline_ms)
            .filter(|_| self.candidates[1..].iter().any(|rival| rival.cardinality.is_awaited()))
    }
}

impl CostModel<'_> {
    /// Whether to probe the lead before reading it, since a LIMIT or a better anchored rival may make a scan needless.
    pub fn probes_lead(&self, candidates: &[Candidate], wants_few: bool) -> bool {
        let is_threat = |rival: &Candidate| {
            rival.anchor < candidates[0].anchor
                && (rival.cardinality.is_awaited() || self.is_small(&rival.cardinality))
        };
        candidates.len() > 1
            && candidates[0].takes_keys
            && (wants_few || candidates[1..].iter().any(is_threat))
    }

    pub fn choose_start(&self, facts: &StartFacts<'_>) -> StartDecision {
        let rivals = facts.candidates.iter().enumerate().skip(1);
        let smallest = rivals
            .filter(|(_, rival)| rival.cardinality.is_known())
            .min_by_key(|(_, rival)| rival.cardinality.rank());
        if let Some((index, rival)) = smallest
            && let Some(reason) = self.why_overtake(facts, rival)
        {
            return StartDecision::Start(index, reason);
        }
        let lead = facts.first();
        let is_large = lead.cardinality.rows >= self.parameters.few_keys;
        match facts.lead {
            _ if facts.is_unrivalled()
                && (lead.is_local || is_large || facts.wants_few || !facts.has_followers) =>
            {
                facts.start("no other pattern could spare it any work")
            }
            LeadState::Unopened if facts.is_unrivalled() => StartDecision::ReadLead,
            LeadState::Failed => facts
                .await_rivals(self.parameters.patience_ms)
                .unwrap_or_else(|| facts.start("it failed, and nothing else proved small")),
            _ if lead.is_paged => facts
                .await_rivals(self.parameters.patience_ms)
                .unwrap_or_else(|| facts.start("nothing else proved smaller")),
            // The more local rows there are, the more their keys would cost, and the longer a rival's probe is awaited.
            _ if lead.is_local => {
                let Candidate { channel, cardinality, .. } = &facts.candidates[1];
                let worth_ms =
                    self.reply_due_ms() + self.key_overhead_ms(lead.cardinality.rows, channel, cardinality);
                facts
                    .await_rivals(worth_ms.min(self.parameters.patience_ms))
                    .filter(|_| is_large)
                    .unwrap_or_else(|| facts.start("they are here already"))
            }
            _ if lead.cardinality.basis == Basis::InHand || self.is_small(&lead.cardinality) => {
                facts.start("it is written first, and nothing smaller had come")
            }
            LeadState::Unopened => self.before_reading(facts),
            LeadState::Reading(_) if is_large => {
                self.count_or_start(facts).unwrap_or_else(|| facts.start("nothing else proved much smaller"))
            }
            LeadState::Reading(Some(streaming_ms)) => self.while_rows_trickle(facts, streaming_ms),
            // Some servers buffer the whole reply. An unrestricted triple is slow only if it is large, so count.
            LeadState::Reading(None)
                if lead.is_bare_triple && !facts.is_unrivalled() && facts.elapsed_ms >= self.overdue_ms() =>
            {
                facts
                    .wait_until(self.parameters.patience_ms)
                    .or_else(|| self.count_or_start(facts))
                    .unwrap_or(StartDecision::Wait(None))
            }
            LeadState::Reading(None) => self.wait_for_lead(facts),
        }
    }

    /// Decides while the lead's full read has not begun. It may have been probed.
    fn before_reading(&self, facts: &StartFacts<'_>) -> StartDecision {
        let lead = facts.first();
        let is_favourite = |rival: &Candidate| rival.anchor < lead.anchor && rival.cardinality.is_awaited();
        if facts.candidates[1..].iter().any(is_favourite) {
            facts.wait_until(self.parameters.overtaking_ms).unwrap_or(StartDecision::ReadLead)
        } else if lead.cardinality.is_awaited() {
            self.wait_for_lead(facts)
        } else if facts.wants_few {
            let has_rows = lead.cardinality.rows > 0;
            facts
                .await_rivals(self.reply_due_ms())
                .filter(|_| has_rows)
                .unwrap_or_else(|| facts.start("a LIMIT needs few of them"))
        } else {
            StartDecision::ReadLead
        }
    }

    /// Slow rows should not be held back from the caller. But the join order cannot change once rows are emitted, so
    /// wait longer when another operand might still prove the better start.
    fn while_rows_trickle(&self, facts: &StartFacts<'_>, streaming_ms: f64) -> StartDecision {
        let (lead, parameters) = (facts.first(), self.parameters);
        let is_small_so_far = lead.cardinality.rows < parameters.probe_rows;
        let is_in_doubt = !(facts.is_unrivalled() || (lead.anchor == Anchor::Constant && is_small_so_far));
        let patience_ms =
            if is_in_doubt { parameters.patience_ms } else { self.reply_due_ms().max(parameters.linger_ms) };
        facts
            .wait_until(facts.elapsed_ms - streaming_ms + patience_ms)
            .or_else(|| (is_in_doubt && !is_small_so_far).then(|| self.count_or_start(facts)).flatten())
            .unwrap_or_else(|| facts.start("it is written first, and its rows come slowly"))
    }

    /// Waits for the lead's first rows, but only until its reply is overdue, since a rival may overtake it then.
    fn wait_for_lead(&self, facts: &StartFacts<'_>) -> StartDecision {
        StartDecision::Wait(Some(self.overdue_ms() - facts.elapsed_ms).filter(|left_ms| *left_ms > 0.0))
    }

    fn overdue_ms(&self) -> f64 {
        self.reply_due_ms() + self.network.round_trip_ms
    }

    fn why_overtake(&self, facts: &StartFacts<'_>, rival: &Candidate) -> Option<String> {
        let (Candidate { cardinality: lead, channel, anchor, is_local, takes_keys, .. }, own) =
            (&facts.candidates[0], &rival.cardinality);
        let is_ready = own.basis == Basis::InHand || self.is_small(own);
        let has_few_keys = is_ready && own.rows < self.parameters.few_keys;
        let is_silent = !lead.is_known() && lead.rows == 0;
        let is_cut_off = !lead.is_known() && lead.pending.is_none() && lead.rows > 0;
        let why = match facts.lead {
            LeadState::Failed if is_ready => "failed without keys".to_owned(),
            _ if !takes_keys || (lead.basis == Basis::InHand && !is_local) => return None,
            _ if rival.may_lack_keys && !is_ready => return None,
            _ if *is_local && is_ready && own.rows < lead.rows => format!("has {lead}"),
            LeadState::Unopened if has_few_keys && (is_cut_off || rival.anchor < *anchor) => {
                if lead.rows == 0 { "is less restricted".to_owned() } else { format!("has {lead}") }
            }
            // However slow a pattern with a constant is, keys would only make the endpoint do it all again.
            _ if is_silent
                && is_ready
                && (rival.anchor < *anchor || *anchor == Anchor::None)
                && facts.elapsed_ms >= self.overdue_ms() =>
            {
                format!("had sent nothing after {:.0} ms", facts.elapsed_ms)
            }
            _ if !is_local
                && lead.rows
                    >= self.parameters.probe_rows.max(self.break_even_rows(own.rows, channel, lead)) =>
            {
                format!(
                    "has {lead}, and these keys would take only about {:.0} ms",
                    self.keys_ms(own.rows, channel, lead)
                )
            }
            _ => return None,
        };
        Some(format!("starts, with {own}: the pattern that is written first {why}"))
    }

    /// When the lead is large, counts with rising bounds until one candidate proves the smallest. `None` starts the lead.
    fn count_or_start(&self, facts: &StartFacts<'_>) -> Option<StartDecision> {
        let (parameters, lead) = (self.parameters, &facts.candidates[0].cardinality);
        // A rival has to be counted and read before its keys can go, and the lead may have ended by then.
        let rounds = if facts.counted_at_ms.is_empty() { 2.0 } else { 1.0 };
        let unread = Cardinality { rows: lead.rows.saturating_sub(facts.progress.rows), ..*lead };
        if lead.is_known() && self.scan_ms(&unread) <= rounds * self.network.round_trip_ms {
            return None;
        }
        // While its keys are few, only its own length speaks against the lead, so the others are spared a count.
        if facts.counted_at_ms.is_empty()
            && lead.rows >= parameters.few_keys
            && facts.progress.keys < parameters.few_keys
        {
            match lead.pending.map(|count| parameters.patience_ms - count.age_ms) {
                _ if !facts.is_lead_counted => {
                    return Some(StartDecision::CountLead(parameters.count_bounds[0]));
                }
                Some(left_ms) if left_ms >= 1.0 => return Some(StartDecision::Wait(Some(left_ms))),
                _ => {}
            }
        }
        // A rival wins only if it is much the smaller, so it need not be counted further.
        let highest = if lead.is_known() { lead.rows / 2 } else { usize::MAX };
        let next_count = parameters
            .count_bounds
            .get(facts.counted_at_ms.len())
            .map(|bound| StartDecision::Count(highest.min(*bound)));
        let patience_ms = match facts.counted_at_ms {
            [] => return next_count,
            [_] => parameters.patience_ms,
            [.., before, last] => (parameters.patience_growth * (last - before))
                .clamp(parameters.patience_ms, parameters.most_patience_ms),
        };
        let may_win = |rival: &Candidate| {
            !lead.is_known()
                || self.break_even_rows(rival.cardinality.rows, &facts.candidates[0].channel, lead)
                    <= lead.rows
        };
        let hopeful = || facts.candidates[1..].iter().filter(|rival| may_win(rival));
        let left_ms = facts.counted_at_ms.last()? + patience_ms - facts.elapsed_ms;
        if hopeful().next().is_none() {
            None
        } else if lead.is_awaited() || hopeful().any(|rival| rival.cardinality.is_awaited()) {
            (left_ms >= 1.0).then_some(StartDecision::Wait(Some(left_ms)))
        } else {
            let last_bound = parameters.count_bounds[facts.counted_at_ms.len() - 1];
            next_count.filter(|_| !lead.is_known() && lead.rows >= last_bound)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Candidate, LeadState, StartDecision, StartFacts, contenders};
    use crate::analysis::Anchor;
    use crate::cost::cardinality::{Cardinality, Progress};
    use crate::cost::model::fixtures::{MODEL, VALUES, awaited};

    fn remote(anchor: Anchor, cardinality: Cardinality) -> Candidate {
        Candidate {
            anchor,
            cardinality,
            is_local: false,
            is_paged: false,
            is_bare_triple: false,
            meets_first_remote: true,
            takes_keys: true,
            may_lack_keys: false,
            channel: VALUES,
        }
    }

    /// Each of the lead's rows so far has had a key of its own.
    fn facts(candidates: &[Candidate], lead: LeadState, elapsed_ms: f64) -> StartFacts<'_> {
        let rows = candidates[0].cardinality.rows.min(2000);
        StartFacts {
            candidates,
            lead,
            progress: Progress { rows, keys: rows },
            is_lead_counted: false,
            wants_few: false,
            has_followers: true,
            elapsed_ms,
            counted_at_ms: &[],
        }
    }

    /// With the rival's anchor as weak as can be.
    fn next(
        anchor: Anchor,
        [lead, rival]: [Cardinality; 2],
        elapsed_ms: f64,
        counted_at_ms: &[f64],
    ) -> StartDecision {
        let candidates = [remote(anchor, lead), remote(Anchor::None, rival)];
        let lead = LeadState::Reading((lead.rows > 0).then_some(0.0));
        MODEL.choose_start(&StartFacts { counted_at_ms, ..facts(&candidates, lead, elapsed_ms) })
    }

    #[test]
    fn a_lead_with_few_keys_is_counted_alone_and_starts_if_it_will_soon_have_ended() {
        let next = |lead, is_lead_counted| {
            let candidates = [remote(Anchor::None, lead), remote(Anchor::None, Cardinality::at_least(499))];
            let usual = facts(&candidates, LeadState::Reading(Some(0.0)), 300.0);
            MODEL.choose_start(&StartFacts {
                progress: Progress { rows: 3000, keys: 90 },
                is_lead_counted,
                ..usual
            })
        };
        assert_eq!(next(Cardinality::at_least(3000), false), StartDecision::CountLead(60_000));
        assert!(matches!(next(Cardinality::about(10_000), true), StartDecision::Start(0, _)));
        assert_eq!(next(Cardinality::about(20_000), true), StartDecision::Count(10_000));
    }

    #[test]
    fn a_silent_lead_is_waited_for_unless_nothing_restricts_it() {
        let after_a_minute =
            |anchor| next(anchor, [Cardinality::UNKNOWN, Cardinality::in_hand(7)], 60_000.0, &[]);
        assert_eq!(
            [Anchor::Constant, Anchor::Restriction].map(after_a_minute),
            [StartDecision::Wait(None), StartDecision::Wait(None)]
        );
        assert!(matches!(after_a_minute(Anchor::None), StartDecision::Start(1, _)));
    }

    #[test]
    fn a_rival_overtakes_once_its_keys_cost_less_than_the_rows_that_the_lead_has_shown() {
        let starts = |lead, rival| {
            matches!(
                next(
                    Anchor::Constant,
                    [Cardinality::at_least(lead), Cardinality::in_hand(rival)],
                    110.0,
                    &[]
                ),
                StartDecision::Start(1, _)
            )
        };
        assert_eq!(
            [starts(400, 2), starts(600, 2), starts(600, 400), starts(1500, 400)],
            [false, true, false, true]
        );
    }

    #[test]
    fn a_large_rival_that_may_lack_keys_does_not_overtake() {
        let overtakes = |may_lack_keys| {
            let rival = Candidate { may_lack_keys, ..remote(Anchor::None, Cardinality::about(600)) };
            let candidates = [remote(Anchor::None, Cardinality::about(1_000_000)), rival];
            let facts = StartFacts {
                counted_at_ms: &[100.0],
                ..facts(&candidates, LeadState::Reading(Some(0.0)), 300.0)
            };
            matches!(MODEL.choose_start(&facts), StartDecision::Start(1, _))
        };
        assert_eq!([overtakes(false), overtakes(true)], [true, false]);
    }

    #[test]
    fn counts_begin_behind_a_large_lead_and_go_further_only_while_they_settle_nothing() {
        let (at_least, about) = (Cardinality::at_least, Cardinality::about);
        let next = |sizes, counted_at_ms| next(Anchor::None, sizes, 300.0, counted_at_ms);
        assert!(matches!(next([at_least(1999), at_least(499)], &[]), StartDecision::Wait(_)));
        assert_eq!(next([at_least(2000), at_least(499)], &[]), StartDecision::Count(60_000));
        assert!(matches!(next([about(30_000), awaited(499, 50.0)], &[200.0]), StartDecision::Wait(_)));
        assert!(matches!(next([about(30_000), about(20_000)], &[200.0]), StartDecision::Start(0, _)));
        assert!(matches!(next([at_least(60_000), about(9000)], &[200.0]), StartDecision::Start(1, _)));
        assert_eq!(next([at_least(60_000), at_least(60_000)], &[200.0]), StartDecision::Count(480_000));
    }

    #[test]
    fn a_lead_whose_rows_trickle_in_starts_soon_only_if_it_is_anchored() {
        let after = |anchor, rows, streaming_ms| {
            let candidates = [
                remote(anchor, Cardinality::at_least(rows)),
                remote(Anchor::None, Cardinality::at_least(499)),
            ];
            MODEL.choose_start(&facts(&candidates, LeadState::Reading(Some(streaming_ms)), 5000.0))
        };
        assert!(matches!(after(Anchor::Constant, 300, 200.0), StartDecision::Start(0, _)));
        assert!(matches!(after(Anchor::None, 300, 200.0), StartDecision::Wait(_)));
        assert!(matches!(after(Anchor::None, 300, 2000.0), StartDecision::Start(0, _)));
        assert_eq!(after(Anchor::None, 900, 2000.0), StartDecision::Count(60_000));
    }

    #[test]
    fn an_anchored_pattern_that_is_written_later_holds_the_lead_up_only_briefly() {
        let candidates =
            [remote(Anchor::None, Cardinality::at_least(499)), remote(Anchor::Constant, awaited(0, 0.0))];
        let after = |elapsed_ms| MODEL.choose_start(&facts(&candidates, LeadState::Unopened, elapsed_ms));
        assert_eq!([300.0, 800.0].map(after), [StartDecision::Wait(Some(500.0)), StartDecision::ReadLead]);
    }

    #[test]
    fn a_few_local_rows_start_unless_they_bypass_an_anchored_pattern() {
        let starters = |anchor, meets_first_remote| {
            let values = Candidate {
                is_local: true,
                meets_first_remote,
                ..remote(Anchor::Constant, Cardinality::in_hand(2))
            };
            contenders(&[remote(anchor, Cardinality::UNKNOWN), values], true, &MODEL)
        };
        assert_eq!(
            [
                starters(Anchor::Constant, true),
                starters(Anchor::None, false),
                starters(Anchor::Constant, false)
            ],
            [[1], [1], [0]]
        );
    }
}
