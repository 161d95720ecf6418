//! Joins that take their keys from the same few rows need not wait for one another.
//!
//! In `A OPTIONAL { SERVICE b … } OPTIONAL { SERVICE c … }` the rows reach the second OPTIONAL only once b has
//! answered, but its keys are known as soon as A ends. They are sent then, and the join finds the reply waiting.

use super::remote::Leaf;
use super::size::PROBE_ROWS;
use super::{Batches, Scope, generate};
use crate::plan::{Join, Node};
use crate::solutions::Keys;
use crate::syntax::Var;
use futures::TryStreamExt;
use std::rc::Rc;

/// Passes on the rows of `first`, and at their end, if they were few, sends their keys for the `later` joins.
pub fn send_keys_ahead<'a>(
    mut input: Batches,
    first: &Node,
    later: impl Iterator<Item = &'a Rc<Join>>,
    scope: &Scope,
) -> Batches {
    let is_tied =
        |join: &&Rc<Join>| join.right.remote().is_some_and(|remote| remote.certain.meets(&first.certain));
    let leaves: Vec<Rc<Leaf>> =
        later.filter(is_tied).filter_map(|join| Leaf::planned(&join.right, scope)).collect();
    if leaves.is_empty() || !scope.sole || !scope.session().options.optimises() {
        return input;
    }
    let (certain, scope) = (first.certain.clone(), scope.clone());
    generate(async move |out| {
        let mut seen = scope.rows();
        while let Some(rows) = input.try_next().await? {
            if seen.len() < PROBE_ROWS {
                seen.append(&rows);
            }
            out.emit(rows).await;
        }
        let columns: Vec<Var> = (0..seen.width()).map(Var).collect();
        let rows = (0..seen.len()).map(|index| seen.row(index));
        if let Some(keys) = (1..PROBE_ROWS)
            .contains(&seen.len())
            .then(|| Keys::new(&columns, rows, |var| certain.contains(var)))
            .flatten()
        {
            leaves.iter().for_each(|leaf| leaf.send_ahead(&keys, &scope));
        }
        Ok(())
    })
}
