//! Fetched documents, as their bytes. One is kept only once it has been read without an error.

use crate::endpoint::link::Link;
use std::rc::Rc;
use tributary_client::{Download, Freshness};
use tributary_store::{Cache, EntryKind, Header, Recorder, RunCache};

impl Link {
    /// An address that is written to a file has this in place of what may be secret in the endpoint's own.
    fn concealed(&self) -> (String, &'static str) {
        (tributary_base::credentials::split_login(&self.endpoint.iri).1.into_owned(), "\0")
    }

    pub(in crate::endpoint) async fn recall(
        &self,
        accept: Option<&str>,
        cache: &RunCache,
    ) -> Option<Download> {
        let entry = self.endpoint.entry(&["document", &self.url, accept.unwrap_or_default()], cache).await?;
        let (kept, mut bytes, (own, mark)) = (entry.whole(&[])?, Vec::new(), self.concealed());
        let [media_type, url, links, reach] = &kept.header.notes[..] else { return None };
        for number in 0..kept.pieces() {
            bytes.extend_from_slice(kept.piece(number, cache).await?.bytes());
        }
        kept.note_use(0, cache);
        cache.note_read(&kept.header, 0, bytes.len());
        self.endpoint.note_answer();
        Some(Download {
            media_type: media_type.clone(),
            bytes,
            url: url.replace(mark, &own),
            links: links.replace(mark, &own),
            freshness: Freshness::unknown(),
            is_unchanged: true,
            is_private: reach == "private",
        })
    }

    pub(in crate::endpoint) async fn record(
        &self,
        download: &Download,
        accept: Option<&str>,
        cache: &Rc<RunCache>,
    ) {
        let entry = self.endpoint.entry(&["document", &self.url, accept.unwrap_or_default()], cache).await;
        let Some(entry) = entry.filter(|_| !download.is_unchanged) else { return };
        let ((own, mark), reach) = (self.concealed(), if download.is_private { "private" } else { "public" });
        let notes = [&download.media_type, &download.url, &download.links, reach]
            .map(|note| note.replace(&own, mark));
        let header = Header {
            kind: EntryKind::Document,
            text: Cache::label(&download.url),
            notes: notes.into(),
            ..Header::default()
        };
        let mut writer = self.endpoint.writer(&entry, header, Vec::new(), cache);
        writer.push_bytes(&download.bytes);
        writer.commit();
    }
}
