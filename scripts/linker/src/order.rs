//! Orders functions so that gzip, which looks back only 32 KB, finds like code together.

use std::collections::VecDeque;

/// Bodies are compared by their runs of this many bytes.
const RUN_BYTES: usize = 6;
const HASH_BITS: u32 = 22;
/// Less than gzip's own, since a nearer match takes fewer bits.
const WINDOW_BYTES: usize = 20_000;
/// A run that more bodies have is in the window anyway.
const MOST_OWNERS: usize = 60;
/// Added to each body's count of runs, so that a tiny one is not chosen for a match or two.
const HANDICAP: usize = 200;

fn runs_of(body: &[u8]) -> Vec<usize> {
    let hash = |run: &[u8]| {
        let number = run.iter().fold(0, |number, byte| number << 8 | u64::from(*byte));
        (number.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - HASH_BITS)) as usize
    };
    let mut runs: Vec<usize> = body.windows(RUN_BYTES).map(hash).collect();
    runs.sort_unstable();
    runs.dedup();
    runs
}

/// The bodies' positions. Next always comes the one of which the largest share is in the last few.
pub fn by_likeness(bodies: &[Vec<u8>]) -> Vec<usize> {
    let runs: Vec<Vec<usize>> = bodies.iter().map(|body| runs_of(body)).collect();
    let mut owners = vec![Vec::new(); 1 << HASH_BITS];
    for (body, own) in runs.iter().enumerate() {
        own.iter().for_each(|run| owners[*run].push(body));
    }
    owners.iter_mut().filter(|all| all.len() > MOST_OWNERS).for_each(Vec::clear);

    // How many bodies in the window have each run, and how many of each body's runs are in the window.
    let (mut copies, mut shared) = (vec![0; owners.len()], vec![0; bodies.len()]);
    let (mut left, mut order): (Vec<usize>, _) = ((0..bodies.len()).collect(), Vec::new());
    let (mut window, mut window_bytes) = (VecDeque::new(), 0);
    while !left.is_empty() {
        let share = |at: &usize| (shared[left[*at]] << 16) / (runs[left[*at]].len() + HANDICAP);
        let next = left.remove((0..left.len()).rev().max_by_key(share).unwrap_or(0));
        order.push(next);
        window.push_back(next);
        window_bytes += bodies[next].len();
        for run in &runs[next] {
            copies[*run] += 1;
            owners[*run].iter().filter(|_| copies[*run] == 1).for_each(|body| shared[*body] += 1);
        }
        while window_bytes > WINDOW_BYTES.max(bodies[next].len())
            && let Some(oldest) = window.pop_front()
        {
            window_bytes -= bodies[oldest].len();
            for run in &runs[oldest] {
                copies[*run] -= 1;
                owners[*run].iter().filter(|_| copies[*run] == 0).for_each(|body| shared[*body] -= 1);
            }
        }
    }
    order
}
