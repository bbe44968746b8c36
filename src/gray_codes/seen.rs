//! The valid piles that have occurred in a list.
//!
//! The length of a list is not known in advance. So the piles are first kept in a hash set, which changes to one bit
//! for each rank once that takes less memory. If the bits would never fit, the piles are not ranked at all.

use crate::base::error::{Error, Result, rough_size};
use crate::base::sys::{MemoryLimit, Zeroed};
use crate::forest::{MAX_QUICK_ORDER, Ranker, SharedRanker};
use crate::jobs::Options;
use crate::listing::Listing;
use crate::pile::{Family, Pile};
use rustc_hash::FxHashSet;
use std::hash::Hash;

pub(super) struct Seen {
    /// At most one of these three is in use.
    piles: FxHashSet<Pile>,
    ranks: FxHashSet<u64>,
    bits: Option<Zeroed>,
    /// The size of `bits`, whether or not they exist yet.
    bit_bytes: u64,
    limit: MemoryLimit,
}

/// Returns the memory that a full set takes while it doubles, with its old and its new table.
fn bytes_to_grow<T>(set: &FxHashSet<T>) -> Option<u64> {
    (set.len() == set.capacity()).then(|| 3 * set.capacity() as u64 * 8 / 7 * (size_of::<T>() as u64 + 1))
}

fn grow<T: Eq + Hash>(set: &mut FxHashSet<T>, bytes: u64) -> Result<()> {
    set.try_reserve(1).map_err(|_| Error::OutOfMemory { bytes })
}

impl Seen {
    /// Returns an empty set. If it comes with a ranker, piles must be added by their ranks.
    pub fn new(family: Family, options: &Options) -> Result<(Self, Option<SharedRanker>)> {
        let monitor = options.monitor.only_stopping();
        let filled = || Ranker::new(family.kind, family.n)?.fill(&options.with_monitor(&monitor));
        let ranker = (family.n <= MAX_QUICK_ORDER).then(filled).transpose()?;
        let bit_bytes = ranker.as_ref().map_or(u64::MAX, |ranker| 8 * ranker.total().div_ceil(64) as u64);
        let limit = MemoryLimit::of_work(None);
        let seen = Self { piles: FxHashSet::default(), ranks: FxHashSet::default(), bits: None, bit_bytes, limit };
        // The set of ranks still exists while the bits are filled from it, and may take a fifth as much memory.
        Ok((seen, ranker.filter(|_| bit_bytes <= limit.bytes / 5 * 4)))
    }

    /// Adds a pile, and returns whether it is new.
    pub fn add_pile(&mut self, pile: Pile) -> Result<bool> {
        if let Some(bytes) = bytes_to_grow(&self.piles) {
            if bytes > self.limit.bytes {
                return Err(Error::OutOfReach(format!(
                    "the list is too long: finding repeats among more than {} piles of this order takes {}, but {}",
                    self.piles.len(),
                    rough_size(bytes.into()),
                    self.limit
                )));
            }
            grow(&mut self.piles, bytes)?;
        }
        Ok(self.piles.insert(pile))
    }

    /// Adds the pile that has some rank, and returns whether it is new.
    #[inline]
    pub fn add_rank(&mut self, rank: u64) -> Result<bool> {
        if let Some(bits) = &mut self.bits {
            let word = &mut bits.as_mut::<u64>()[(rank / 64) as usize];
            return Ok(std::mem::replace(word, *word | 1 << (rank % 64)) >> (rank % 64) & 1 == 0);
        }
        self.add_rank_to_set(rank)
    }

    fn add_rank_to_set(&mut self, rank: u64) -> Result<bool> {
        match bytes_to_grow(&self.ranks) {
            Some(bytes) if bytes > self.bit_bytes / 4 => {
                self.bits = Some(Zeroed::new(self.bit_bytes as usize)?);
                for earlier in std::mem::take(&mut self.ranks) {
                    self.add_rank(earlier)?;
                }
                return self.add_rank(rank);
            }
            Some(bytes) => grow(&mut self.ranks, bytes)?,
            None => {}
        }
        Ok(self.ranks.insert(rank))
    }

    /// Returns the first pile in Gray order that has not been added. There must be one.
    pub fn first_missing(&self, family: Family, ranker: Option<&SharedRanker>, options: &Options) -> Result<Pile> {
        let Some(ranker) = ranker else {
            let monitor = options.monitor.only_stopping();
            let mut piles = Listing::of(family).piles_with(&options.with_monitor(&monitor))?;
            return piles
                .find(|pile| !pile.as_ref().is_ok_and(|pile| self.piles.contains(pile)))
                .expect("one is missing");
        };
        let rank = match &self.bits {
            Some(bits) => {
                let mut words = (0..).step_by(64).zip(bits.as_ref::<u64>());
                words.find(|(_, word)| **word != u64::MAX).map(|(first, word)| first + u64::from(word.trailing_ones()))
            }
            None => (0..).find(|rank| !self.ranks.contains(rank)),
        };
        ranker.unrank(rank.expect("one is missing").into())
    }
}
