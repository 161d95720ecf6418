//! The first rows of a stream, read to decide how all of it is to be joined.

use super::scope::Scope;
use crate::solutions::{Batches, generate};
use futures::{StreamExt, TryStreamExt};
use tributary_base::{Held, Result};
use tributary_rows::Rows;

pub struct LookAhead {
    pub rows: Rows,
    held: Held,
    rest: Batches,
}

impl LookAhead {
    /// Reads until the stream ends, or no more is wanted than the number of rows so far.
    pub async fn read(mut rest: Batches, wants_more: &dyn Fn(usize) -> bool, scope: &Scope) -> Result<Self> {
        let (mut rows, held) = (scope.rows(), scope.session().budget.share());
        while wants_more(rows.len()) {
            let Some(batch) = rest.try_next().await? else {
                return Ok(Self { rows, held, rest: futures::stream::empty().boxed_local() });
            };
            rows.append(&batch);
            held.set(rows.bytes())?;
        }
        Ok(Self { rows, held, rest })
    }

    /// The whole stream, from its first row.
    pub fn replay(self, scope: &Scope) -> Batches {
        let (Self { rows, held, rest }, size) = (self, scope.batch_rows());
        generate(async move |out| {
            out.emit_in_batches(&rows, size).await;
            drop((rows, held));
            out.forward(rest).await
        })
    }
}
