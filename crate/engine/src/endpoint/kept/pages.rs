//! The pages of a read, kept until it ends so that it can be taken up again.
//!
//! They are no knowledge by themselves. A later read uses them only if the endpoint's count is the same, and must still
//! prove that they join up with the rest.

use super::replay::Replay;
use crate::endpoint::reader::Reader;
use crate::endpoint::subquery::{Page, Restriction};
use std::rc::Rc;
use tributary_client::Sink;
use tributary_rows::Rows;
use tributary_store::{Entry, Header, Recorder, RunCache};

impl Reader {
    async fn paging_entry(
        &self,
        restriction: Restriction<'_>,
        name: &str,
        cache: &RunCache,
    ) -> Option<Rc<Entry>> {
        self.kept.get()?.as_ref().filter(|_| self.subquery.remote().repeatable)?;
        self.subquery.endpoint.entry(&["page", &self.subquery.rows(restriction, None), name], cache).await
    }

    async fn entry_of(
        &self,
        restriction: Restriction<'_>,
        page: &Page,
        total: u64,
        cache: &RunCache,
    ) -> Option<Rc<Entry>> {
        let by_hash = self.subquery.endpoint.found.sorts_by_hash.get();
        self.paging_entry(restriction, &format!("{} {} {total} {by_hash}", page.offset, page.limit), cache)
            .await
    }

    /// The size of the pages of an earlier read without keys, if that did not end.
    pub(in crate::endpoint) async fn unfinished_pages(&self, cache: &RunCache) -> Option<u64> {
        let entry = self.paging_entry(Restriction::default(), "size", cache).await?;
        let size = entry.whole(&[])?;
        self.kept_pages.borrow_mut().extend(size.paths());
        size.header.notes.first()?.parse().ok()
    }

    /// When the page was fetched, if it is kept. `sink` has then been given its rows.
    pub(in crate::endpoint) async fn recall_page(
        &self,
        restriction: Restriction<'_>,
        page: &Page,
        total: u64,
        sink: &mut dyn Sink,
        cache: &RunCache,
    ) -> Option<f64> {
        let entry = self.entry_of(restriction, page, total, cache).await?;
        let (kept, columns) = (entry.whole(&[])?, (0..self.subquery.columns(restriction).len()).collect());
        self.kept_pages.borrow_mut().extend(kept.paths());
        let is_whole = Replay::new(kept, None, columns, &self.subquery.session, cache).into_sink(sink).await;
        is_whole.ok()?.then_some(kept.header.fetched_at)
    }

    /// Ends when it is written, so that no page is fetched again whose rows have been seen.
    pub(in crate::endpoint) async fn keep_page(
        &self,
        restriction: Restriction<'_>,
        page: &Page,
        total: u64,
        rows: &Rows,
        cache: &Rc<RunCache>,
    ) -> Option<()> {
        let keep = |entry: &Rc<Entry>, notes, rows: &Rows| {
            let (header, columns) = (Header { notes, ..Header::default() }, (0..rows.width()).collect());
            let mut writer = self.subquery.endpoint.writer(entry, header, columns, cache);
            writer.push(rows, &self.subquery.session.terms.borrow());
            self.kept_pages.borrow_mut().extend(writer.finish());
        };
        keep(&self.entry_of(restriction, page, total, cache).await?, Vec::new(), rows);
        if page.offset == 0 && restriction.keys.is_none() {
            keep(
                &self.paging_entry(restriction, "size", cache).await?,
                vec![page.limit.to_string()],
                &Rows::default(),
            );
        }
        cache.flush().await;
        Some(())
    }
}
