//! A hash table from forests to tallies.
//!
//! At large orders nearly every look-up misses the cache. Unlike the standard map, this one can
//! prefetch a key's slot, and lies in huge pages.

use super::steps::Forest;
use crate::sys::{self, Zeroed};

/// The forest's word with all bits flipped, so that 0 can mean free, and then the value's two halves.
type Slot = [u64; 3];

pub(super) struct Memo {
    memory: Zeroed,
    len: usize,
}

impl Memo {
    pub fn new() -> Self {
        Self::with_slots(64)
    }

    fn with_slots(slots: usize) -> Self {
        Self { memory: Zeroed::or_abort(slots * size_of::<Slot>()), len: 0 }
    }

    #[inline(always)]
    pub fn prefetch(&self, forest: Forest) {
        let slots: &[Slot] = self.memory.as_ref();
        let home = home(slots, forest);
        sys::prefetch(&slots[home]);
        // A probe often runs on into the next cache line.
        sys::prefetch(&slots[(home + 2) & (slots.len() - 1)][2]);
    }

    #[inline(always)]
    pub fn get(&self, forest: Forest) -> Option<u128> {
        let slots = self.memory.as_ref();
        value_of(slots[place(slots, forest)])
    }

    /// Returns the forest's value. If it is new, adds it with the value 0 and returns None.
    #[inline(always)]
    pub fn claim(&mut self, forest: Forest) -> Option<u128> {
        let slots = self.memory.as_mut();
        let at = place(slots, forest);
        let known = value_of(slots[at]);
        slots[at][0] = !forest.0;
        self.len += usize::from(known.is_none());
        if self.len > slots.len() / 4 * 3 {
            self.grow();
        }
        known
    }

    /// The forest must have been claimed.
    #[inline(always)]
    pub fn set(&mut self, forest: Forest, value: u128) {
        let slots = self.memory.as_mut();
        slots[place(slots, forest)] = [!forest.0, value as u64, (value >> 64) as u64];
    }

    #[cold]
    fn grow(&mut self) {
        let old: &[Slot] = self.memory.as_ref();
        let mut grown = Self::with_slots(old.len() * 2).memory;
        let slots = grown.as_mut();
        for &slot in old.iter().filter(|slot| slot[0] != 0) {
            slots[place(slots, Forest(!slot[0]))] = slot;
        }
        self.memory = grown;
    }
}

#[inline(always)]
fn value_of([key, low, high]: Slot) -> Option<u128> {
    (key != 0).then_some(u128::from(high) << 64 | u128::from(low))
}

#[inline(always)]
fn home(slots: &[Slot], forest: Forest) -> usize {
    super::home_slot(forest.0, slots.len())
}

/// The forest's slot, or the free one where it would go.
#[inline(always)]
fn place(slots: &[Slot], forest: Forest) -> usize {
    let mut at = home(slots, forest);
    while (slots[at][0] ^ !forest.0).min(slots[at][0]) != 0 {
        at = (at + 1) & (slots.len() - 1);
    }
    at
}
