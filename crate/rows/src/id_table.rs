//! Finds a number above 0, such as a term's id, by a hash.
//!
//! A general hash map would do, but it hides where it will look. This one can fetch many places from memory side
//! by side, and waiting for memory is most of what reading a large reply costs.

use crate::term_id::{TermId, UNBOUND};
use std::hint::black_box;

/// How many look-ups are prefetched together, so that their waits for memory overlap.
pub const PREFETCHED: usize = 64;
/// How far past its first slot a search often goes, which may be in the next line of the cache.
const USUAL_STEPS: usize = 4;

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
    pub fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    /// For each hash, the first place that has it or is free, from which `find_from` can go on until the table grows.
    /// The first loop's reads do not depend on each other, so the processor waits for them all at once.
    pub fn prefetch_slots(&self, hashes: &[u32], places: &mut [usize; PREFETCHED]) {
        let touch = |place: usize| self.slots[place & (self.slots.len() - 1)].id;
        black_box(
            hashes
                .iter()
                .fold(0, |sum, hash| sum ^ touch(self.home(*hash)) ^ touch(self.home(*hash) + USUAL_STEPS)),
        );
        for (place, hash) in places.iter_mut().zip(hashes) {
            *place = self.find(*hash, |_| true).unwrap_or_else(|free| free);
        }
    }

    /// The place of the id with this hash that `is_it` accepts, or else the free place where it belongs.
    #[inline(always)]
    pub fn find(&self, hash: u32, is_it: impl Fn(TermId) -> bool) -> Result<usize, usize> {
        self.find_from(self.home(hash), hash, is_it)
    }

    #[inline(always)]
    pub fn find_from(
        &self,
        mut place: usize,
        hash: u32,
        is_it: impl Fn(TermId) -> bool,
    ) -> Result<usize, usize> {
        loop {
            let slot = self.slots[place];
            if slot.id == UNBOUND {
                return Err(place);
            }
            if slot.hash == hash && is_it(slot.id) {
                return Ok(place);
            }
            place = (place + 1) & (self.slots.len() - 1);
        }
    }

    #[inline(always)]
    pub fn at(&self, place: usize) -> TermId {
        self.slots[place].id
    }

    /// Gives the id that was there.
    #[inline(always)]
    pub fn replace(&mut self, place: usize, id: TermId) -> TermId {
        std::mem::replace(&mut self.slots[place].id, id)
    }

    /// Makes room for so many inserts. Places that were found before it no longer hold.
    #[inline(always)]
    pub fn reserve(&mut self, more: usize) {
        while self.filled + more > self.slots.len() / 4 * 3 {
            self.grow();
        }
    }

    /// `place` is what `find` has just given, and room has been reserved.
    #[inline(always)]
    pub fn insert(&mut self, place: usize, hash: u32, id: TermId) {
        self.slots[place] = Slot { hash, id };
        self.filled += 1;
    }

    /// Those after it move back into the gap, if a search for them would otherwise end there.
    pub fn remove(&mut self, hash: u32, id: TermId) {
        let Ok(mut gap) = self.find(hash, |other| other == id) else { return };
        let mask = self.slots.len() - 1;
        let mut place = (gap + 1) & mask;
        while self.slots[place].id != UNBOUND {
            let steps_from = |start: usize| place.wrapping_sub(start) & mask;
            if steps_from(self.home(self.slots[place].hash)) >= steps_from(gap) {
                self.slots[gap] = self.slots[place];
                gap = place;
            }
            place = (place + 1) & mask;
        }
        self.slots[gap] = Slot::default();
        self.filled -= 1;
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
