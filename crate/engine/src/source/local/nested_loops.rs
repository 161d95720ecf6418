//! Matches a basic graph pattern in memory: nested loops over the indexes, once for each key.

use super::search::Search;
use super::visited::Visited;
use crate::solutions::{Keys, Output};
use crate::source::relation::ReadParams;
use std::cell::Cell;
use tributary_base::Result;
use tributary_rows::{TermId, UNBOUND, Var};

/// How many triples are tried between looks at the clock.
const STEPS_BETWEEN_YIELDS: u64 = 1 << 14;
/// Where a few rows may be enough, each batch is this many times the last.
const GROWTH: usize = 4;

/// A test counts as so many steps, since a regular expression can be slow.
const STEPS_IN_A_TEST: u64 = 64;

/// Once a row has these variables, this says whether it is not worth extending.
pub type Test = (Vec<Var>, Box<dyn Fn(&[TermId]) -> bool>);

/// With `needed`, it leaves out solutions that differ from an earlier one only in other variables, where that saves work.
pub async fn solve(
    mut search: Search<'_>,
    needed: Option<&[Var]>,
    tests: &[Test],
    params: &ReadParams,
    keys: Option<&Keys>,
    tried: &Cell<u64>,
    out: &Output,
) -> Result<()> {
    let unmatched =
        params.unmatched.as_deref().filter(|unmatched| keys.is_some_and(|keys| unmatched.is_about(keys)));
    // The row as it stands before each triple that is entered.
    let (mut partial, mut found, mut row) = (params.rows(), params.rows(), params.seed.to_vec());
    let (full, mut steps) = (params.batch_rows(), 0);
    let mut batch_rows = params.goal.map_or(full, |goal| goal.clamp(1, full));
    let keyed = keys.map_or(&[][..], |keys| &keys.vars);
    let mut visited = needed.map(|vars| Visited::new(&search, vars.iter().chain(keyed).copied().collect()));
    for key in 0..keys.map_or(1, Keys::len) {
        row.copy_from_slice(&params.seed);
        keys.inspect(|keys| keys.bind(key, &mut row));
        // The join above is shown a key's first rows early, and then says whether it wants more.
        let (mut of_key, mut shown_at) = (0, if unmatched.is_some() { GROWTH } else { usize::MAX });
        let mut is_wanted = unmatched.is_none_or(|unmatched| unmatched.has_key(key));
        let mut matched = is_wanted;
        loop {
            let is_solution = matched && !search.enter(&row);
            if is_solution {
                found.push(&row);
                of_key += 1;
            } else if matched {
                partial.push(&row);
            }
            steps += 1;
            if found.len() >= batch_rows || of_key == shown_at || steps >= STEPS_BETWEEN_YIELDS {
                steps = 0;
                batch_rows = full.min(batch_rows * GROWTH);
                shown_at = shown_at.max(of_key.saturating_mul(GROWTH));
                out.emit(found.take()).await;
                search.session().yield_if_due().await?;
                is_wanted = unmatched.is_none_or(|unmatched| unmatched.has_key(key));
            }
            let is_settled = |before: &[_]| {
                is_solution && needed.is_some_and(|vars| vars.iter().all(|var| before[var.0] != UNBOUND))
            };
            let next = loop {
                let Some(depth) = partial.len().checked_sub(1) else { break None };
                if is_wanted
                    && !is_settled(partial.row(depth))
                    && let Some(quad) = search.next_match()
                {
                    row.copy_from_slice(partial.row(depth));
                    break Some(quad);
                }
                search.leave();
                partial.pop();
            };
            let Some(quad) = next else { break };
            tried.set(tried.get() + 1);
            matched = search.unify(quad, &mut row);
            for (vars, rejects) in tests {
                let has_them = |row: &[TermId]| vars.iter().all(|var| row[var.0] != UNBOUND);
                if matched && has_them(&row) && !has_them(partial.row(partial.len() - 1)) {
                    (matched, steps) = (!rejects(&row), steps + STEPS_IN_A_TEST);
                }
            }
            matched = matched && !visited.as_mut().is_some_and(|visited| visited.is_repeat(&search, &row));
        }
    }
    out.emit(found).await;
    Ok(())
}
