//! Turns a kept segment back into rows, a batch at a time.

use crate::endpoint::session::Session;
use crate::solutions::BATCH_ROWS;
use futures::future::poll_fn;
use std::rc::Rc;
use std::task::Poll;
use tributary_base::Result;
use tributary_client::Sink;
use tributary_rows::{Lease, Rows};
use tributary_store::{Block, Key, Record, RowDecoder, RunCache, Segment};

pub struct Replay<'a> {
    segment: &'a Segment,
    /// If set, only the rows of these keys are read.
    keys: Option<&'a [&'a Key]>,
    width: usize,
    decoder: RowDecoder,
    session: &'a Session,
    cache: &'a RunCache,
    pieces_read: u32,
    /// The latest piece, and where in it the records are that are still to come.
    piece: Option<(Rc<Block>, std::vec::IntoIter<usize>)>,
    /// Whether the latest batch was the last of its reply.
    ends_reply: bool,
    /// Set at the end, unless a part of the segment could not be read.
    pub is_whole: bool,
}

impl<'a> Replay<'a> {
    /// `columns` says where each stored cell goes.
    pub fn new(
        segment: &'a Segment,
        keys: Option<&'a [&'a Key]>,
        columns: Vec<usize>,
        session: &'a Session,
        cache: &'a RunCache,
    ) -> Self {
        let (width, decoder) = (columns.len(), RowDecoder::new(columns));
        Self {
            segment,
            keys,
            width,
            decoder,
            session,
            cache,
            pieces_read: 0,
            piece: None,
            ends_reply: false,
            is_whole: false,
        }
    }

    pub async fn next(&mut self, takes_leases: bool) -> Option<Rows> {
        while self.piece.as_ref().is_none_or(|(_, places)| places.len() == 0) {
            if self.pieces_read == self.segment.pieces() {
                self.cache.note_read(&self.segment.header, 0, 0);
                self.segment.note_use(self.keys.map_or(0, <[_]>::len), self.cache);
                self.is_whole = true;
                return None;
            }
            let piece = self.segment.piece(self.pieces_read, self.cache).await?;
            let places = piece.places(self.keys).into_iter();
            (self.piece, self.pieces_read) = (Some((piece, places)), self.pieces_read + 1);
        }
        let ((piece, places), mut terms) = (self.piece.as_mut()?, self.session.terms.borrow_mut());
        let (mut rows, mut bytes) = (Rows::new(self.width), 0);
        let lease = if takes_leases { terms.lease() } else { Lease::default() };
        self.ends_reply = terms.under(&lease, |terms| {
            for place in places.take(BATCH_ROWS) {
                let Record::Row { cells, .. } = piece.record(place)? else { return Some(true) };
                self.decoder.decode(cells, &mut rows, terms)?;
                bytes += cells.len();
            }
            Some(false)
        })?;
        self.cache.note_read(&self.segment.header, rows.len(), bytes);
        rows.lease = lease;
        Some(rows)
    }

    /// False if a part of the segment could not be read.
    pub async fn into_sink(mut self, sink: &mut dyn Sink) -> Result<bool> {
        while let Some(rows) = self.next(sink.takes_leases()).await {
            sink.accept(rows)?;
            if self.ends_reply {
                sink.next_reply();
            }
            self.session.yield_if_due().await?;
            poll_fn(|context| if sink.has_room(context) { Poll::Ready(()) } else { Poll::Pending }).await;
        }
        Ok(self.is_whole)
    }
}
