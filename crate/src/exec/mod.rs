//! Runs a plan as streams of row batches that are pulled from the top, on one thread.
//!
//! Opening an operator takes a [`Scope`] and, from a join above it, perhaps `Keys`. Requests run as tasks
//! beside the operators, so that one operator waiting never holds up another's reply.

mod aggregate;
mod closure;
mod compute;
mod context;
mod describe;
mod driver;
mod expression;
mod graph;
mod join;
mod labels;
mod local;
mod order;
mod output;
mod prefetch;
mod prober;
mod remote;
mod run;
mod select;
mod sequence;
mod size;
mod sources;

pub use run::{Execution, Report};

use crate::error::Result;
use crate::plan::{Node, Op};
use crate::solutions::{Keys, Rows};
use async_fn_stream::{TryStreamEmitter, try_fn_stream};
use context::{Context, Scope};
use futures::stream::LocalBoxStream;
use futures::{SinkExt, StreamExt, TryStreamExt};
use std::rc::Rc;

/// No batch is empty.
type Batches = LocalBoxStream<'static, Result<Rows>>;

struct Output(TryStreamEmitter<Rows, crate::Error>);

impl Output {
    async fn emit(&self, rows: Rows) {
        if !rows.is_empty() {
            self.0.emit(rows).await;
        }
    }

    async fn forward(&self, mut batches: Batches) -> Result<()> {
        while let Some(rows) = batches.try_next().await? {
            self.emit(rows).await;
        }
        Ok(())
    }
}

/// A stream written as a function. Nothing runs until it is polled.
fn generate(body: impl AsyncFnOnce(&Output) -> Result<()> + 'static) -> Batches {
    try_fn_stream(|emitter| async move { body(&Output(emitter)).await }).fuse().boxed_local()
}

fn open(node: &Rc<Node>, scope: &Scope, keys: Option<Rc<Keys>>) -> Batches {
    let (node, scope, id) = (Rc::clone(node), Scope { depth: scope.depth + 1, ..scope.clone() }, node.id);
    let (context, detach) = (Rc::clone(&scope.context), scope.depth % 8 == 0);
    let batches = generate(async move |out| {
        let keys = keys.and_then(|keys| {
            match keys.vars.iter().all(|var| node.possible.contains(*var) && !scope.is_seeded(*var)) {
                true => Some(keys),
                false => keys
                    .narrowed(&node.possible.iter().filter(|var| !scope.is_seeded(*var)).collect())
                    .map(Rc::new),
            }
        });
        // Boxed, or every operator would take as much memory as the largest.
        match &node.op {
            Op::Triples(triples) => Box::pin(local::triples(triples, &scope, keys.as_deref(), out)).await,
            Op::Values(values) => Box::pin(local::values(values, &scope, out)).await,
            Op::GraphNames(var) => Box::pin(graph::local_names(*var, &scope, keys.as_deref(), out)).await,
            Op::Graph(graph) => Box::pin(graph::run(graph, &scope, keys, out)).await,
            Op::Closure(closure) => {
                Box::pin(closure::run(node.id, closure, &scope, keys.as_deref(), out)).await
            }
            Op::Remote(remote) => Box::pin(remote::run(&node, remote, &scope, keys, out)).await,
            Op::Sequence(stages) => out.forward(Box::pin(sequence::open(stages, &scope, keys)).await).await,
            Op::Select(selection) => Box::pin(select::run(selection, &scope, keys, out)).await,
            Op::Union(branches) => {
                out.forward(
                    futures::stream::select_all(
                        branches.iter().map(|branch| open(branch, &scope, keys.clone())),
                    )
                    .boxed_local(),
                )
                .await
            }
        }
    });
    let batches = counted(id, &context, batches);
    if detach { detached(&context, batches) } else { batches }
}

/// Counts an operator's rows for the plan.
fn counted(id: usize, context: &Rc<Context>, batches: Batches) -> Batches {
    let context = Rc::clone(context);
    batches.inspect_ok(move |rows| context.observed.borrow_mut().rows[id] += rows.len() as u64).boxed_local()
}

/// Moves a stream to a task of its own. Polling recurses through nested streams, and this bounds how deeply.
fn detached(context: &Context, mut batches: Batches) -> Batches {
    let (mut sender, receiver) = futures::channel::mpsc::channel(0);
    let (alive, dropped) = futures::channel::oneshot::channel::<()>();
    let pump = async move {
        while let Some(batch) = batches.next().await {
            if sender.send(batch).await.is_err() {
                break;
            }
        }
    };
    context.session.spawn(async move { _ = futures::future::select(dropped, std::pin::pin!(pump)).await });
    receiver.inspect(move |_| _ = &alive).boxed_local()
}
