//! One reader's place in a [`ResultBuffer`].

use super::result_buffer::{Readers, ResultBuffer};
use std::rc::Rc;
use tributary_rows::Rows;

pub struct Cursor {
    buffer: Rc<ResultBuffer>,
    /// How many rows it has taken.
    pub position: usize,
}

impl Cursor {
    /// `is_last` says that the reader can take leased rows, and that no other is expected to want them.
    pub fn new(buffer: &Rc<ResultBuffer>, is_last: bool) -> Self {
        let is_sole = is_last && buffer.readers.get() == Readers::None;
        buffer.readers.set(if is_sole { Readers::Sole } else { Readers::Many });
        Self { buffer: Rc::clone(buffer), position: 0 }
    }

    /// About `most` of the rows that have come.
    pub fn take(&mut self, most: usize) -> Rows {
        let kept = self.buffer.rows.borrow();
        let mut rows = kept.slice(self.position.min(kept.len())..kept.len().min(self.position + most));
        if let Some(relay) = &mut *self.buffer.relay.borrow_mut() {
            relay.take(&mut rows, most);
            self.buffer.changed.notify();
        }
        self.position += rows.len();
        rows
    }
}

impl Drop for Cursor {
    fn drop(&mut self) {
        self.buffer.readers.set(Readers::Many);
        if let Some(relay) = &mut *self.buffer.relay.borrow_mut() {
            *relay = relay.ended();
            _ = self.buffer.held.set(self.buffer.rows.borrow().bytes());
            self.buffer.cancel();
        }
    }
}
