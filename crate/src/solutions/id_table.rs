//! Finds a term's id by its hash.
//!
//! A general hash map would do, but it hides where it will look. This one can fetch many places from memory side
//! by side, and waiting for memory is most of what reading a large reply costs.

use super::{TermId, UNBOUND};

#[derive(Clone, Copy, Default)]
struct Slot {
    hash: u32,
    id: TermId,
}

/// Open addressing with linear probing. A hash's top bits choose its slot, so growing keeps the slots in order.
pub(super) struct IdTable {
    slots: Vec<Slot>,
    filled: usize,
}

impl Default for IdTable {
    fn default() -> Self {
        Self { slots: vec![Slot::default(); 64], filled: 0 }
    }
}

impl IdTable {
    #[inline(always)]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    /// The id in the first place that `find` would look, whatever its hash.
    #[inline(always)]
    pub fn peek(&self, hash: u32) -> TermId {
        self.slots[self.home(hash)].id
    }

    /// The id with this hash that `is_it` accepts, or else the free place where it belongs.
    #[inline(always)]
    pub fn find(&self, hash: u32, is_it: impl Fn(TermId) -> bool) -> Result<TermId, usize> {
        let mut place = self.home(hash);
        loop {
            let slot = self.slots[place];
            if slot.id == UNBOUND {
                return Err(place);
            }
            if slot.hash == hash && is_it(slot.id) {
                return Ok(slot.id);
            }
            place = (place + 1) & (self.slots.len() - 1);
        }
    }

    /// `place` is what `find` has just given.
    #[inline(always)]
    pub fn insert(&mut self, place: usize, hash: u32, id: TermId) {
        self.slots[place] = Slot { hash, id };
        self.filled += 1;
        if self.filled > self.slots.len() / 4 * 3 {
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        let doubled = vec![Slot::default(); 2 * self.slots.len()];
        for slot in std::mem::replace(&mut self.slots, doubled) {
            if slot.id != UNBOUND
                && let Err(place) = self.find(slot.hash, |_| false)
            {
                self.slots[place] = slot;
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.slots.len() * size_of::<Slot>()
    }
}
