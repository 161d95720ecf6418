//! Rows on their way from one operator to the next.

use async_fn_stream::{TryStreamEmitter, try_fn_stream};
use futures::stream::LocalBoxStream;
use futures::{StreamExt, TryStreamExt};
use tributary_base::parts::{Loaded, in_rewrites};
use tributary_base::{Error, Result};
use tributary_rows::Rows;

/// No batch is empty.
pub type Batches = LocalBoxStream<'static, Result<Rows>>;

pub struct Output(TryStreamEmitter<Rows, Error>);

impl Output {
    pub async fn emit(&self, rows: Rows) {
        if !rows.is_empty() {
            self.0.emit(rows).await;
        }
    }

    pub async fn emit_in_batches(&self, rows: &Rows, size: usize) {
        for start in (0..rows.len()).step_by(size) {
            self.emit(rows.slice(start..rows.len().min(start + size))).await;
        }
    }

    pub async fn forward(&self, mut batches: Batches) -> Result<()> {
        while let Some(rows) = batches.try_next().await? {
            self.emit(rows).await;
        }
        Ok(())
    }
}

/// Opens an operator of a part that the plan has had loaded.
pub fn from_rewrites(open: impl FnOnce() -> Batches) -> Batches {
    match Loaded::check() {
        Ok(loaded) => in_rewrites(loaded, open),
        Err(error) => futures::stream::iter([Err(error)]).boxed_local(),
    }
}

/// A stream written as a function. Nothing runs until it is polled.
pub fn generate(body: impl AsyncFnOnce(&Output) -> Result<()> + 'static) -> Batches {
    try_fn_stream(|emitter| async move { body(&Output(emitter)).await }).fuse().boxed_local()
}
