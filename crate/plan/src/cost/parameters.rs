//! Every number that a choice depends on.

/// The network between here and the endpoints. Its speed includes the rate at which they produce rows.
#[derive(Clone, Copy, Debug)]
pub struct Network {
    pub round_trip_ms: f64,
    pub bytes_per_ms: f64,
}

#[derive(Clone, Debug)]
pub struct Parameters {
    /// The LIMIT of a probe: few enough rows to cost little beside the round trip, and not round, so that it is
    /// never taken for a cap. An operand with fewer rows is small.
    pub probe_rows: usize,
    /// Probes that go out together share those rows, down to this many each.
    pub fewest_probe_rows: usize,
    /// The LIMIT for an operand that cannot start, whose probe saves at most one round trip.
    pub follower_probe_rows: usize,
    /// The LIMIT for one that is expected to start, whose probe is likely to be its only read.
    pub favourite_probe_rows: usize,
    /// The LIMIT once an unanchored lead has proved large, and the other operands may well be scanned too.
    pub extended_probe_rows: usize,
    /// Rows of more bytes get no extended probe: keys cost little beside them, so a scan cannot save much.
    pub widest_extended_row: f64,
    /// A probe is broken off after this many bytes…
    pub speculative_bytes: f64,
    /// …and a longer one after this many times as much, plus the same multiple of what needed requests have brought.
    pub long_probe_allowance: f64,
    /// An operand that is spread over more endpoints is not probed: one of them is sure to have too many rows.
    pub most_endpoints_probed: usize,
    /// Up to this many keys go in one round of requests, which no other plan beats by enough to pay for a count.
    pub few_keys: usize,
    /// The most keys that are sent before their join has its rows. An earlier join may yet drop most of them.
    pub most_keys_ahead: usize,
    /// Fewer keys than this are not worth a request of their own.
    pub fewest_keys_in_a_share: usize,
    /// While rows stream in, their keys go in at least this many batches, so that the last is soon answered.
    pub batches_in_a_stream: usize,
    /// Under a LIMIT, the first rows are assumed to be enough if there are this many for each row wanted.
    pub rows_tried_per_row_wanted: usize,
    /// The rows at which each round of counts stops. Counts need only show which operand is the smallest, so a later
    /// round is sent only if the last did not. Counting then costs less than reading any operand.
    pub count_bounds: [usize; 3],
    /// How long the first count is waited for.
    pub patience_ms: f64,
    /// A count that goes eight times as far as the last may take this many times as long…
    pub patience_growth: f64,
    /// …up to this long.
    pub most_patience_ms: f64,
    /// How long the lead waits for a better anchored operand that is written after it.
    pub overtaking_ms: f64,
    /// How much later than the quickest reply a probe's may still be expected, in round trips.
    pub grace: f64,
    /// A batch that is not full goes once the left side has been quiet for this long…
    pub linger_ms: f64,
    /// …or for this long, if it is worth a request, or the endpoint has nothing else to do.
    pub idle_linger_ms: f64,
    /// A server's time to read one key and look it up.
    pub key_ms: f64,
    /// Its time to test one row against a FILTER of keys.
    pub filtered_row_ms: f64,
    /// The rows that such a FILTER is assumed to meet, until they have been counted.
    pub presumed_rows: usize,
    /// The bytes of one term of a key in a request: an IRI, percent-encoded.
    pub key_bytes: f64,
    /// The share of keys that is assumed to match. At a half, being wrong either way costs at most double.
    pub matching_share: f64,
    /// The assumed probability that a count or a probe shows a scan to be cheaper. It weighs the gain from waiting.
    pub scan_odds: f64,
    /// The bytes of a row in a reply, until some have been seen.
    pub usual_row_bytes: f64,
    /// The network, until it has been measured.
    pub usual_network: Network,
    /// How many times slower uploads are than downloads, which cannot be measured.
    pub upload_slowdown: f64,
    /// A stream's terms are freed in steps of this many bytes, and its reply is read ahead by as much.
    pub stream_bytes: usize,
    /// With a cache, a pattern of no more rows is fetched as it is, though the query needs less of it.
    pub most_rows_kept_ahead: usize,
}

impl Parameters {
    pub const SHIPPED: Self = Self {
        probe_rows: 499,
        fewest_probe_rows: 197,
        follower_probe_rows: 317,
        favourite_probe_rows: 997,
        extended_probe_rows: 99_991,
        widest_extended_row: 1000.0,
        speculative_bytes: 70_000.0,
        long_probe_allowance: 3.0,
        most_endpoints_probed: 8,
        few_keys: 2000,
        most_keys_ahead: 499,
        fewest_keys_in_a_share: 499,
        batches_in_a_stream: 8,
        rows_tried_per_row_wanted: 4,
        count_bounds: [60_000, 480_000, 3_840_000],
        patience_ms: 2000.0,
        patience_growth: 12.0,
        most_patience_ms: 20_000.0,
        overtaking_ms: 800.0,
        grace: 0.4,
        linger_ms: 30.0,
        idle_linger_ms: 3.0,
        key_ms: 0.008,
        filtered_row_ms: 0.005,
        presumed_rows: 10_000,
        key_bytes: 50.0,
        matching_share: 0.5,
        scan_odds: 0.5,
        usual_row_bytes: 150.0,
        usual_network: Network { round_trip_ms: 100.0, bytes_per_ms: 6250.0 },
        upload_slowdown: 5.0,
        stream_bytes: 4 << 20,
        most_rows_kept_ahead: 20_000,
    };

    /// For graphs of twenty triples, so that they too fill a probe, get counted and are scanned.
    pub const TINY: Self = Self {
        probe_rows: 5,
        fewest_probe_rows: 3,
        follower_probe_rows: 4,
        favourite_probe_rows: 7,
        extended_probe_rows: 13,
        speculative_bytes: 500.0,
        long_probe_allowance: 1.0,
        most_endpoints_probed: 3,
        few_keys: 4,
        most_keys_ahead: 4,
        fewest_keys_in_a_share: 2,
        count_bounds: [12, 30, 90],
        key_ms: 6.0,
        usual_network: Network { round_trip_ms: 20.0, bytes_per_ms: 20.0 },
        most_rows_kept_ahead: 4,
        ..Self::SHIPPED
    };
}
