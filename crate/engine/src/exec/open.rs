//! Hands each node of the plan to its operator.

use super::scope::{Opener, Scope};
use super::{closure, equijoin, graph, select, sequence, service, triples, values};
use crate::solutions::{Batches, Keys, from_rewrites, generate};
use futures::{FutureExt, StreamExt};
use std::rc::Rc;
use tributary_base::parts::in_local;
use tributary_plan::planner::{Node, Op};

/// Polling recurses through nested streams. Moving every so many levels to a task of their own bounds the stack.
const LEVELS_PER_TASK: usize = 8;
/// Each open branch of a UNION holds memory, and local ones gain little from running side by side.
const LOCAL_BRANCHES_AT_ONCE: usize = 64;

pub const OPENER: Opener = Opener { node: open, stages: sequence::apply };

fn open(node: &Rc<Node>, scope: &Scope, keys: Option<Rc<Keys>>) -> Batches {
    let (node, scope, id) = (Rc::clone(node), Scope { depth: scope.depth + 1, ..scope.clone() }, node.id);
    let (context, detach) = (Rc::clone(&scope.context), scope.depth % LEVELS_PER_TASK == 0);
    let batches = generate(async move |out| {
        let keys = keys.and_then(|keys| keys_for(&node, &scope, keys));
        let is_whole = keys.is_none() && !scope.has_seed();
        scope.context.observed.borrow_mut().keys[id] += keys.as_ref().map_or(0, |keys| keys.len() as u64);
        // Boxed, or every operator would take as much memory as the largest.
        match &node.op {
            Op::Triples(triples) => {
                in_local(scope.session().load().await?, || {
                    triples::run(id, scope.local_pattern(triples), &scope, keys, out).boxed_local()
                })
                .await
            }
            Op::Values(values) => Box::pin(values::run(values, &scope, out)).await,
            Op::GraphNames(var) => {
                in_local(scope.session().load().await?, || {
                    graph::local_names(*var, &scope, keys.as_deref(), out).boxed_local()
                })
                .await
            }
            Op::Graph(graph) => {
                in_local(scope.session().load().await?, || graph::run(graph, &scope, keys, out).boxed_local())
                    .await
            }
            Op::Closure(closure) => {
                in_local(scope.session().load().await?, || {
                    closure::run(id, closure, &scope, keys.as_deref(), out).boxed_local()
                })
                .await
            }
            Op::Remote(remote) => Box::pin(service::run(&node, remote, &scope, keys, out)).await,
            Op::Sequence(stages) => out.forward(Box::pin(sequence::open(stages, &scope, keys)).await?).await,
            Op::Select(selection) => Box::pin(select::run(id, selection, &scope, keys, out)).await,
            Op::Hashed(hashed) => {
                out.forward(from_rewrites(|| equijoin::open(id, hashed, &scope, keys))).await
            }
            Op::Union(branches) => {
                let at_once = if node.local { LOCAL_BRANCHES_AT_ONCE } else { usize::MAX };
                for some in branches.chunks(at_once) {
                    let opened = some.iter().map(|branch| scope.stream(branch, keys.clone()));
                    out.forward(futures::stream::select_all(opened).boxed_local()).await?;
                }
                Ok(())
            }
        }?;
        scope.context.observed.borrow_mut().is_read_whole[id] |= is_whole;
        Ok(())
    });
    let batches = context.counted(id, batches);
    if detach { context.detached(batches) } else { batches }
}

/// The keys, on those of their variables that the node may bind.
fn keys_for(node: &Node, scope: &Scope, keys: Rc<Keys>) -> Option<Rc<Keys>> {
    match keys.vars.iter().all(|var| node.possible.contains(*var) && !scope.is_seeded(*var)) {
        true => Some(keys),
        false => {
            keys.narrowed(&node.possible.iter().filter(|var| !scope.is_seeded(*var)).collect()).map(Rc::new)
        }
    }
}
