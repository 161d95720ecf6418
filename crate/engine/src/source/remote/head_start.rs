//! Under a LIMIT, the rows that a probe has brought go ahead of a read with keys, which may then never be needed.

use super::blank_nodes::SendableKeys;
use super::pattern::RemotePattern;
use crate::solutions::{Keys, Output, generate};
use crate::source::relation::ReadParams;
use futures::TryStreamExt;
use std::rc::Rc;
use tributary_base::Result;
use tributary_rows::{RowSet, Rows, Var};

impl RemotePattern {
    /// The probe's rows that have one of the keys, with the columns of a reply.
    pub fn probed_rows_for(&self, keys: &Keys) -> Rows {
        let mut rows = self.keyless_buffer().map(|buffer| buffer.rows.borrow().clone()).unwrap_or_default();
        let (columns, mut key): (Vec<usize>, _) =
            (self.subquery.columns_of(&keys.vars).collect(), Vec::new());
        rows.retain(|row| {
            key.clear();
            key.extend(columns.iter().map(|column| row[*column]));
            key.len() == keys.vars.len() && keys.values.find(&key).is_some()
        });
        rows
    }

    /// The replies will hold the probe's rows again, so those are subtracted.
    pub(super) async fn read_with_head_start(
        self: &Rc<Self>,
        keys: SendableKeys,
        params: &ReadParams,
        out: &Output,
    ) -> Result<()> {
        let (probed, mut known) = (self.probed_rows_for(&keys.batch.keys), params.rows());
        let columns: Vec<Var> = self.remote().select.projected().collect();
        known.push_widened(&params.seed, &columns, &probed, 0..probed.len());
        let (mut given, mut copies) = (RowSet::new(known.width()), vec![0; known.len()]);
        known.iter().for_each(|row| copies[given.insert(row).0] += 1);
        out.emit(known).await;
        let (pattern, params) = (Rc::clone(self), params.clone());
        let mut all = generate(async move |out| pattern.read_keyed(keys, &params, out).await);
        while let Some(mut rows) = all.try_next().await? {
            rows.retain(|row| {
                let repeated = given.find(row).filter(|number| copies[*number] > 0);
                repeated.inspect(|number| copies[*number] -= 1).is_none()
            });
            out.emit(rows).await;
        }
        Ok(())
    }
}
