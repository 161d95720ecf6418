//! What keeps the terms of a stream alive while its rows are on their way.

use std::collections::VecDeque;
use std::rc::{Rc, Weak};

/// The stamp of a term that is never freed.
pub(super) const FOR_EVER: u32 = u32::MAX;

/// While it lives, no term is freed that was interned under it or under a later lease. The default protects nothing, and
/// goes with terms that are kept for ever.
#[derive(Clone, Debug, Default)]
pub struct Lease(Option<Rc<u32>>);

impl Lease {
    pub fn is_some(&self) -> bool {
        self.0.is_some()
    }

    #[inline(always)]
    pub(super) fn stamp(&self) -> u32 {
        self.0.as_deref().copied().unwrap_or(FOR_EVER)
    }

    /// Makes it protect what the other does too.
    #[inline(always)]
    pub fn cover(&mut self, other: &Self) {
        if other.stamp() < self.stamp() {
            self.clone_from(other);
        }
    }
}

/// The leases of one dictionary, oldest first.
#[derive(Default)]
pub(super) struct Leases {
    given: VecDeque<Weak<u32>>,
    /// The stamp of the next.
    pub next: u32,
}

impl Leases {
    pub fn give(&mut self) -> Lease {
        let stamp = Rc::new(self.next);
        self.next = self.next.saturating_add(1);
        self.given.push_back(Rc::downgrade(&stamp));
        Lease(Some(stamp))
    }

    /// No lease protects a term with a lower stamp.
    pub fn oldest(&mut self) -> u32 {
        while let Some(lease) = self.given.front() {
            match lease.upgrade() {
                Some(stamp) => return *stamp,
                None => _ = self.given.pop_front(),
            }
        }
        self.next
    }
}
