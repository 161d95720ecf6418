//! A SELECT: grouping, computed columns, order, projection, DISTINCT and the slice.

use super::estimate::remote_patterns;
use super::scope::Scope;
use super::{aggregate, order, sequence};
use crate::solutions::{Batches, Keys, Output};
use crate::source::Relation;
use futures::{FutureExt, StreamExt, TryStreamExt};
use std::rc::Rc;
use tributary_base::Result;
use tributary_base::parts::in_sorting;
use tributary_plan::planner::{Node, Selection, TopRowsGuess};
use tributary_rows::RowSet;

pub async fn run(
    id: usize,
    selection: &Selection,
    scope: &Scope,
    keys: Option<Rc<Keys>>,
    out: &Output,
) -> Result<()> {
    let (skip, left) = (selection.offset, selection.limit.unwrap_or(u64::MAX));
    if left == 0 {
        return Ok(());
    }
    let is_per_key = !selection.per.is_empty();
    let wanted =
        usize::try_from(skip.saturating_add(left)).ok().filter(|_| !is_per_key).unwrap_or(usize::MAX);
    let reads_all = is_per_key || selection.grouping.is_some() || !selection.order.is_empty();
    let goal = selection.limit.map(|_| wanted).into_iter().chain(scope.goal).min().filter(|_| !reads_all);
    let scope = &scope.with(|params| params.goal = goal);

    let keys = keys.and_then(|keys| keys.narrowed(&selection.keyable)).map(Rc::new);
    let guessed = match &selection.guess {
        Some(guess) if scope.sole && !scope.has_seed() => {
            let rows = || try_top_rows(id, guess, &selection.input, wanted, scope).boxed_local();
            in_sorting(scope.session().load().await?, rows).await?
        }
        _ => None,
    };
    if guessed.is_none() && selection.guess.is_some() {
        scope.context.observed.borrow_mut().fallbacks.push(id);
    }
    let mut batches = guessed.unwrap_or_else(|| scope.stream(&selection.input, keys));
    let mut possible = selection.input.possible.clone();
    if let Some(grouping) = &selection.grouping {
        let (groups, size) = (
            in_sorting(scope.session().load().await?, || {
                aggregate::group(batches, grouping, scope).boxed_local()
            })
            .await?,
            scope.batch_rows(),
        );
        let slices = (0..groups.len())
            .step_by(size)
            .map(move |start| Ok(groups.slice(start..groups.len().min(start + size))));
        batches = futures::stream::iter(slices).boxed_local();
        possible = grouping.keys.iter().filter_map(|(_, var)| *var).collect();
    }
    batches = sequence::apply(batches, possible, &selection.stages, scope);
    if !selection.order.is_empty() {
        let kept = if selection.distinct { usize::MAX } else { wanted };
        batches =
            in_sorting(scope.session().load().await?, || order::sort(batches, &selection.order, kept, scope));
    }

    // The columns that are not projected can stay: they are variables that nothing outside can name.
    if !selection.distinct && selection.offset == 0 && selection.limit.is_none() {
        return out.forward(batches).await;
    }
    let (mut seen, mut scratch, held) =
        (RowSet::new(selection.projection.len()), Vec::new(), scope.session().budget.share());
    // How many rows each key has had. Without `per` there is one key.
    let (mut keys, mut counts, end) = (RowSet::new(selection.per.len()), vec![0], skip.saturating_add(left));
    while let Some(mut rows) = batches.try_next().await? {
        let (remembered, known_keys) = (seen.rows().cells().len(), keys.rows().cells().len());
        rows.retain(|row| {
            let key = if is_per_key { keys.insert_columns(row, &selection.per, &mut scratch).0 } else { 0 };
            counts.resize(counts.len().max(key + 1), 0);
            let is_counted = counts[key] < end
                && (!selection.distinct || seen.insert_columns(row, &selection.projection, &mut scratch).1);
            counts[key] += u64::from(is_counted);
            is_counted && counts[key] > skip
        });
        scope.keep(&seen.rows().cells()[remembered..]);
        scope.keep(&keys.rows().cells()[known_keys..]);
        held.set(seen.bytes() + keys.bytes() + size_of_val(&counts[..]))?;
        if !is_per_key && counts[0] == end {
            // Cancel what is still under way before the reader takes its time over the last rows.
            drop(batches);
            out.emit(rows).await;
            break;
        }
        out.emit(rows).await;
    }
    Ok(())
}

/// The input's rows for only the top rows of its first operand, if no other row of that could be among those `wanted`.
async fn try_top_rows(
    id: usize,
    guess: &TopRowsGuess,
    input: &Rc<Node>,
    wanted: usize,
    scope: &Scope,
) -> Result<Option<Batches>> {
    if guess.needs_large_operands && has_small_operand(input, scope).await {
        return Ok(None);
    }
    // If the guess fails, its rows are evaluated again.
    let trial = Scope { type_errors: Rc::default(), ..scope.clone() };
    let (mut batches, mut found, mut count, held) =
        (trial.open(&guess.input, None), Vec::new(), 0, scope.session().budget.share());
    while let Some(rows) = batches.try_next().await? {
        held.add(rows.bytes())?;
        count += rows.len();
        found.push(Ok(rows));
    }
    let is_enough = count >= wanted || scope.context.observed.borrow().rows[guess.first] < guess.rows;
    let verdict = if is_enough { "which settles it" } else { "too few, so all were joined" };
    let reason = format!(
        "the top {} rows of the first pattern gave {count} for the {wanted} wanted, {verdict}",
        guess.rows
    );
    scope.context.explain(id, "", reason);
    if is_enough {
        scope.type_errors.adopt(&trial.type_errors);
    }
    Ok(is_enough.then(|| futures::stream::iter(found).boxed_local()))
}

/// Probes the operands. One that cannot be probed is taken to be small.
async fn has_small_operand(input: &Rc<Node>, scope: &Scope) -> bool {
    let (patterns, rows) = (remote_patterns(input, scope), scope.session().parameters.probe_rows);
    patterns.iter().for_each(|pattern| pattern.probe(rows));
    let verdict = || {
        let sizes = || patterns.iter().map(|pattern| pattern.cardinality());
        let is_small = sizes().any(|size| size.pending.is_none() && size.rows < rows / 2);
        (is_small || sizes().all(|size| size.pending.is_none())).then_some(is_small)
    };
    scope.context.remotes.changed().until(verdict).await
}
