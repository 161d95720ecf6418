//! Turns the rows of a reply into rows of the query.

use super::pattern::RemotePattern;
use crate::endpoint::{Cursor, Extent, ResultBuffer};
use crate::solutions::Output;
use crate::source::relation::ReadParams;
use futures::future::select;
use std::pin::pin;
use tributary_base::Result;
use tributary_rows::{Kind, Rows, TermId, Var};
use tributary_syntax::Origin;

impl RemotePattern {
    /// Emits a buffer's rows as they come. If it pauses after a probe, it is resumed only when those are used up.
    pub(super) async fn stream(
        &self,
        buffer: &ResultBuffer,
        mut cursor: Cursor,
        params: &ReadParams,
        out: &Output,
    ) -> Result<()> {
        loop {
            let next = cursor.position;
            if self.subquery.select().limit.is_some_and(|limit| next as u64 >= limit) && !buffer.is_done() {
                // The reply should end here. A moment's wait keeps the connection for the next request.
                select(pin!(buffer.finished()), self.session().transport.sleep(50.0)).await;
                return Ok(());
            }
            let available = buffer
                .changed
                .until(|| {
                    Some(buffer.delivered())
                        .filter(|rows| *rows > next || buffer.is_done() || buffer.extent() == Extent::Paused)
                })
                .await;
            if available <= next && !buffer.is_done() {
                self.require_all(buffer);
                continue;
            }
            if available <= next {
                return Ok(buffer.finished().await?);
            }
            let mut rows = cursor.take(params.batch_rows());
            // Its end shows whether rows are let go, and so whether freeing terms is of any use.
            if params.takes_leases && !self.session().terms.borrow().is_freeing() {
                rows.lease.cover(&self.session().terms.borrow_mut().lease());
            }
            self.emit(&rows, buffer.owner, params, out).await;
        }
    }

    /// Emits rows of a reply, with a column for every variable. `owner` is the node that the reply was for.
    pub(super) async fn emit(&self, rows: &Rows, owner: usize, params: &ReadParams, out: &Output) {
        let remote = self.remote();
        let columns: Vec<Var> = remote.select.projected().collect();
        let relabels = matches!(remote.origin, Origin::Merged(_))
            || (remote.origin == Origin::Written && owner != self.subquery.node.id);
        let own = (relabels && self.session().terms.borrow().any_has_blank(rows.cells())).then(|| {
            let mut own = rows.clone();
            for number in 0..own.len() {
                own.row_mut(number)
                    .iter_mut()
                    .zip(&columns)
                    .for_each(|(id, var)| *id = self.own_term(*id, *var));
            }
            own
        });
        let (rows, full) = (own.as_ref().unwrap_or(rows), params.batch_rows());
        for start in (0..rows.len()).step_by(full) {
            let mut wide = params.rows();
            wide.push_widened(&params.seed, &columns, rows, start..rows.len().min(start + full));
            out.emit(wide).await;
        }
    }

    /// Each SERVICE clause has blank nodes of its own, even when one reply serves several.
    fn own_term(&self, id: TermId, var: Var) -> TermId {
        let mut terms = self.subquery.session.terms.borrow_mut();
        if terms.kind(id) != Kind::Blank {
            return id;
        }
        let parts = if let Origin::Merged(parts) = &self.remote().origin { &parts[..] } else { &[] };
        let clause = parts.iter().position(|part| part.contains(&var)).map_or(0, |later| later + 1);
        *self.relabelled.borrow_mut().entry((clause, id)).or_insert_with(|| terms.blank(true))
    }
}
