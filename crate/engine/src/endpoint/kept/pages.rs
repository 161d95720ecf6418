//! The pages of a read, kept until it ends so that it can be taken up again.
//!
//! They are no knowledge by themselves. A later read uses them only if the endpoint's count is the same, and must still
//! prove that they join up with the rest.

use super::replay::Replay;
use crate::endpoint::reader::Reader;
use std::rc::Rc;
use tributary_client::Sink;
use tributary_rows::Rows;
use tributary_store::{Entry, Header, Recorder, RunCache};

impl Reader {
    async fn entry_of_page(&self, text: &str, total: u64, cache: &RunCache) -> Option<Rc<Entry>> {
        self.kept.get()?.as_ref().filter(|_| self.subquery.remote().repeatable)?;
        self.subquery.endpoint.entry(&["page", text, &total.to_string()], cache).await
    }

    /// When the page was fetched, if it is kept. `sink` has then been given its rows.
    pub(in crate::endpoint) async fn recall_page(
        &self,
        (text, total): (&str, u64),
        width: usize,
        sink: &mut dyn Sink,
        cache: &RunCache,
    ) -> Option<f64> {
        let entry = self.entry_of_page(text, total, cache).await?;
        let page = entry.whole(&[])?;
        self.kept_pages.borrow_mut().extend(page.paths());
        let is_whole = Replay::new(page, None, (0..width).collect(), &self.subquery.session, cache)
            .into_sink(sink)
            .await;
        is_whole.ok()?.then_some(page.header.fetched_at)
    }

    pub(in crate::endpoint) async fn keep_page(
        &self,
        (text, total): (&str, u64),
        rows: &Rows,
        cache: &Rc<RunCache>,
    ) {
        let Some(entry) = self.entry_of_page(text, total, cache).await else { return };
        let mut writer =
            self.subquery.endpoint.writer(&entry, Header::default(), (0..rows.width()).collect(), cache);
        writer.push(rows, &self.subquery.session.terms.borrow());
        self.kept_pages.borrow_mut().extend(writer.finish());
    }
}
