//! The property tests are seeded. `TRIBUTARY_CASES=100000` runs more of them, and `TRIBUTARY_SEED=n` only the one that
//! failed.

use std::ops::Range;

pub fn seeds(quick: u64) -> Range<u64> {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().unwrap());
    setting("TRIBUTARY_SEED").map_or(0..setting("TRIBUTARY_CASES").unwrap_or(quick), |seed| seed..seed + 1)
}
