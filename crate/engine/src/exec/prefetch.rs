//! Joins that take their keys from the same few rows need not wait for one another.
//!
//! In `A OPTIONAL { SERVICE b … } OPTIONAL { SERVICE c … }` the rows reach the second OPTIONAL only once b has
//! answered, but its keys are known as soon as A ends. They are sent then, and the join finds the reply waiting.

use super::scope::Scope;
use crate::solutions::{Batches, Keys, generate};
use crate::source::{RemotePattern, send_keys_ahead};
use futures::TryStreamExt;
use std::rc::Rc;
use tributary_plan::planner::{Node, Op, Stage};
use tributary_rows::{RowSet, UNBOUND, Var};
use tributary_syntax::VarSet;

/// A join that is still to come: its right side, and the variables that it will be joined on.
pub type Upcoming<'a> = (&'a Rc<Node>, VarSet);

/// The patterns that wait for keys on the same variables.
struct KeyConsumers {
    vars: Vec<Var>,
    patterns: Vec<Rc<RemotePattern>>,
    /// How many of them belong to the very next join.
    imminent: usize,
    most_keys: usize,
    keys: RowSet,
}

/// Passes on rows that may bind `bound`. At their end, sends their keys for the joins that need no other variable.
pub fn after(mut input: Batches, bound: &VarSet, upcoming: &[Upcoming<'_>], scope: &Scope) -> Batches {
    let mut all: Vec<KeyConsumers> = Vec::new();
    for (position, (right, shared)) in
        upcoming.iter().enumerate().filter(|(_, (_, shared))| !shared.is_empty() && shared.is_subset(bound))
    {
        let (vars, patterns): (Vec<Var>, _) = (shared.iter().collect(), keyed_patterns(right, shared, scope));
        let most_keys = scope.session().model().most_keys_ahead(patterns.len());
        match all.iter_mut().find(|consumers| consumers.vars == vars) {
            Some(consumers) => {
                consumers.most_keys = consumers.most_keys.min(most_keys);
                consumers.patterns.extend(patterns);
            }
            None => {
                let imminent = if position == 0 { patterns.len() } else { 0 };
                all.push(KeyConsumers { keys: RowSet::new(vars.len()), vars, patterns, imminent, most_keys });
            }
        }
    }
    all.retain(|consumers| consumers.patterns.len() > consumers.imminent);
    if all.is_empty() {
        return input;
    }
    let scope = scope.clone();
    generate(async move |out| {
        let mut scratch = Vec::new();
        while let Some(rows) = input.try_next().await? {
            all.retain_mut(|KeyConsumers { vars, keys, most_keys, .. }| {
                rows.iter().all(|row| {
                    vars.iter().all(|var| row[var.0] != UNBOUND)
                        && keys.insert_columns(row, vars, &mut scratch).0 < *most_keys
                })
            });
            all.iter().for_each(|consumers| scope.keep(consumers.keys.rows().cells()));
            out.emit(rows).await;
        }
        for KeyConsumers { vars, patterns, imminent, keys, .. } in all {
            send_keys_ahead(&patterns, imminent, &Keys { vars, values: keys });
        }
        Ok(())
    })
}

/// Sends keys ahead to those operands that will be joined on their variables, with no other values than these.
pub fn for_each_of(operands: &[&Rc<Node>], keys: &Keys, scope: &Scope) {
    let vars = keys.var_set();
    let consumers = operands.iter().filter(|operand| vars.is_subset(&operand.certain));
    let patterns: Vec<_> = consumers.flat_map(|operand| keyed_patterns(operand, &vars, scope)).collect();
    if keys.len() <= scope.session().model().most_keys_ahead(1) {
        send_keys_ahead(&patterns, 0, keys);
    }
}

/// The remote patterns that would be given a node's keys as they are.
fn keyed_patterns(node: &Rc<Node>, vars: &VarSet, scope: &Scope) -> Vec<Rc<RemotePattern>> {
    match &node.op {
        _ if node.local => Vec::new(),
        Op::Remote(_) => scope.context.remotes.planned(node, scope).into_iter().collect(),
        Op::Union(branches) => {
            branches.iter().flat_map(|branch| keyed_patterns(branch, vars, scope)).collect()
        }
        Op::Select(selection) if vars.is_subset(&selection.keyable) => {
            keyed_patterns(&selection.input, vars, scope)
        }
        Op::Sequence(stages) => match stages.first() {
            Some(Stage::Joins(joins)) if joins.len() == 1 => keyed_patterns(&joins[0].right, vars, scope),
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}
