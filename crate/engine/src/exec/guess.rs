//! A request that is exact only over some data: its reply is held until its own columns have vouched for it.

use super::compute;
use super::scope::Scope;
use crate::endpoint::is_vouched_for;
use crate::solutions::{Batches, Keys, generate};
use futures::TryStreamExt;
use std::rc::Rc;
use tributary_plan::planner::{Fallback, FallbackCause, Node, Remote};
use tributary_rows::Rows;

/// The reply, or else the rows of the node's fallback.
pub fn checked(mut reply: Batches, node: &Rc<Node>, scope: &Scope, keys: Option<Rc<Keys>>) -> Batches {
    let voucher = node.remote().map(|remote| remote.voucher.as_slice()).unwrap_or_default();
    let done = if voucher.is_empty() {
        "the rows were read and it was done here"
    } else {
        "it was sent its FILTERs"
    };
    if !voucher.is_empty() {
        reply = compute::bind(reply, voucher, scope);
    }
    let (node, scope) = (Rc::clone(node), scope.clone());
    generate(async move |out| {
        let (mut rows, held) = (scope.rows(), scope.session().budget.share());
        while let Some(batch) = reply.try_next().await? {
            rows.append(&batch);
            held.set(rows.bytes())?;
        }
        let Some((reason, fallback)) = doubt(&rows, &node, &scope, keys.as_deref()) else {
            out.emit_in_batches(&rows, scope.batch_rows()).await;
            return Ok(());
        };
        scope.context.fall_back(node.id, format!("{reason}, so {done}"));
        out.forward(scope.open(fallback, keys)).await
    })
}

fn doubt<'n>(
    rows: &Rows,
    node: &'n Node,
    scope: &Scope,
    keys: Option<&Keys>,
) -> Option<(&'static str, &'n Rc<Node>)> {
    let (terms, Remote { select, fallback, .. }) = (scope.session().terms.borrow(), node.remote()?);
    let Fallback { node, cause: FallbackCause::Guess(vouchers) } = fallback.as_ref()? else {
        return None;
    };
    let has_blanks = terms.any_has_blank(rows.cells())
        || keys.is_some_and(|keys| terms.any_has_blank(keys.values.rows().cells()));
    if has_blanks && (!scope.sole || scope.context.remotes.shares_blank_nodes(node)) {
        return Some(("its blank nodes have to be matched with those of other replies", node));
    }
    let columns: Vec<usize> = vouchers.columns.iter().map(|column| column.0).collect();
    let is_exact = is_vouched_for(rows, &columns, select, vouchers.enough, &terms);
    (!is_exact)
        .then_some(("the reply showed values that the endpoint may not treat as the standard does", node))
}
