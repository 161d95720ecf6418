//! How keys are cut into requests, and when a batch goes.

use super::model::{CostModel, KeyChannel};

/// Under a LIMIT, the first batch has at least this many keys: they cost nothing beside the round trip.
const SPARE_KEYS: usize = 61;

/// A join whose next batch is not full.
pub struct BatchFacts {
    pub keys: usize,
    pub endpoints: usize,
    /// Whether the right side makes best use of its keys if it gets them all at once.
    pub prefers_one_batch: bool,
    pub is_any_request_out: bool,
    pub are_more_rows_expected: bool,
}

impl CostModel<'_> {
    pub fn most_keys_in_a_batch(&self, channel: &KeyChannel, expected_rows: Option<usize>) -> usize {
        let share =
            |rows: usize| (rows / self.parameters.batches_in_a_stream).max(self.parameters.few_keys / 2);
        let shared_out =
            expected_rows.filter(|_| channel.endpoints == 1).map(|rows| far_from_round(share(rows)));
        shared_out.unwrap_or(usize::MAX).min(channel.keys_per_request)
    }

    pub fn first_batch_for_goal(&self, goal: usize) -> usize {
        self.parameters.rows_tried_per_row_wanted * goal + SPARE_KEYS
    }

    /// Shares keys out evenly over as few rounds of requests as will hold them, so that a server's cores all work.
    pub fn even_share(&self, keys: usize, channel: &KeyChannel) -> usize {
        if !self.may_speculate(channel.endpoints) {
            return channel.keys_per_request;
        }
        let rounds = keys.div_ceil(channel.keys_per_request.saturating_mul(channel.requests_at_once)).max(1);
        let requests =
            (rounds * channel.requests_at_once).min(keys / self.parameters.fewest_keys_in_a_share).max(1);
        if requests == 1 { channel.keys_per_request } else { far_from_round(keys.div_ceil(requests) + 2) }
    }

    /// How long the left side must be idle before a partial batch is sent. One more batch costs a request to each endpoint.
    pub fn linger_ms(&self, facts: &BatchFacts) -> f64 {
        let parameters = self.parameters;
        match facts.endpoints {
            _ if facts.prefers_one_batch => self.reply_due_ms().max(parameters.linger_ms),
            _ if !facts.are_more_rows_expected => parameters.idle_linger_ms,
            0 | 1 if !facts.is_any_request_out || facts.keys >= parameters.fewest_keys_in_a_share => {
                parameters.idle_linger_ms
            }
            endpoints => (parameters.linger_ms * endpoints.max(1) as f64).min(parameters.patience_ms),
        }
    }

    /// The most keys that go out before their join has its rows. Sources take those of several joins in one request.
    pub fn most_keys_ahead(&self, endpoints: usize) -> usize {
        if endpoints > 1 { self.parameters.few_keys } else { self.parameters.most_keys_ahead }
    }
}

/// Whether a reply of this length may have been cut at a row cap. Caps are numbers that people configure:
/// 50, 100, 750, 2,500, 10,000, 2,048, 65,535 and the like.
pub fn is_round(rows: usize) -> bool {
    let significant =
        std::iter::successors(Some(rows), |n| (*n > 0 && n % 10 == 0).then(|| n / 10)).last().unwrap_or(0);
    let near = |n: usize| n >= 1000 && (n.is_power_of_two() || n == 10usize.pow(n.ilog10()));
    rows >= 50
        && ((rows.is_multiple_of(50) && significant < 1000)
            || rows.is_power_of_two()
            || near(rows + 1)
            || near(rows - 1))
}

/// A number of rows, at most `rows`, that would not be taken for a cap.
pub fn not_round(rows: usize) -> usize {
    if is_round(rows) { rows - 3 } else { rows }
}

/// A batch size near `keys` whose reply is not round even if some keys have no row, and so needs no check.
fn far_from_round(keys: usize) -> usize {
    keys / 50 * 50 + 47
}

#[cfg(test)]
mod tests {
    use super::is_round;
    use crate::cost::model::KeyChannel;
    use crate::cost::model::fixtures::{MODEL, VALUES};

    #[test]
    fn keys_are_shared_out_only_if_they_are_many_and_the_endpoints_few() {
        assert_eq!([900, 4000, 11_000].map(|keys| MODEL.even_share(keys, &VALUES)), [2539, 1047, 1397]);
        assert_eq!(MODEL.even_share(4000, &KeyChannel { endpoints: 50, ..VALUES }), 2539);
    }

    #[test]
    fn the_caps_that_servers_use_are_round_and_few_other_lengths_are() {
        for cap in [
            50, 100, 200, 250, 500, 750, 1000, 1024, 2000, 2048, 2500, 9999, 10_000, 40_000, 65_535, 100_000,
            1_048_576,
        ] {
            assert!(is_round(cap), "{cap}");
        }
        assert!((0..100_000).filter(|rows| is_round(*rows)).count() < 1200);
        assert!(![0, 1, 10, 47, 199, 2039].into_iter().any(is_round));
    }
}
