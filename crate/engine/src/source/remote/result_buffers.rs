//! Makes sure that nothing is asked twice, and that what nobody waits for is cancelled.

use crate::endpoint::ResultBuffer;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::{Rc, Weak};

/// Keeps the read that fills a buffer going.
pub struct Subscription(pub Rc<ResultBuffer>);

impl Drop for Subscription {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

#[derive(PartialEq, Eq, Hash)]
pub enum RowChoice {
    All,
    /// The keys' columns, flags and values.
    Keys(Vec<u32>),
}

/// By the endpoint and the text of the subquery, and which of its rows are read.
#[derive(Default)]
pub struct ResultBuffers(RefCell<FxHashMap<(Rc<str>, RowChoice), Entry>>);

struct Entry {
    buffer: Rc<ResultBuffer>,
    subscription: Weak<Subscription>,
}

impl ResultBuffers {
    /// Takes over those of an abandoned plan that were read to their end.
    pub fn inherit(&self, earlier: &Self) {
        self.0.borrow_mut().extend(earlier.0.take().into_iter().filter(|(_, entry)| entry.buffer.is_whole()));
    }

    pub fn subscribe(
        &self,
        subquery: &Rc<str>,
        choice: RowChoice,
        start: impl FnOnce() -> Rc<ResultBuffer>,
    ) -> Rc<Subscription> {
        let (key, mut entries) = ((Rc::clone(subquery), choice), self.0.borrow_mut());
        let known = entries.get(&key).filter(|entry| !entry.buffer.is_relayed());
        if let Some(subscription) = known.and_then(|entry| entry.subscription.upgrade()) {
            return subscription;
        }
        let buffer = known
            .map(|entry| Rc::clone(&entry.buffer))
            .filter(|buffer| buffer.is_done())
            .unwrap_or_else(start);
        let subscription = Rc::new(Subscription(Rc::clone(&buffer)));
        entries.insert(key, Entry { buffer, subscription: Rc::downgrade(&subscription) });
        subscription
    }
}
